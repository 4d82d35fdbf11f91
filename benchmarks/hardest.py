"""A policy against the fixed pair of plays that suits it least, and against every style.

The search plays the policy itself. Its winner is then played on fresh seeds, like the styles.
"""

import argparse

from agents.coaching.styles import style_names
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.settings import load_settings
from ssl_gym.evaluation.baselines import pairs, strongest
from ssl_gym.evaluation.display import as_markdown, result_rows
from ssl_gym.evaluation.seeds import Purpose, first_seed
from ssl_gym.evaluation.series import Series, ThreadRunner, play_series


def main() -> None:
    """Search, and print the results from the hardest down."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("policy", nargs="?", default="champion")
    parser.add_argument("--world", default="standard")
    parser.add_argument("--round-matches", type=int, default=600, help="for each of five rounds")
    parser.add_argument("--pair-matches", type=int, default=600)
    parser.add_argument("--style-matches", type=int, default=150)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    settings, coach = load_settings(world=args.world), load_coach(args.policy)
    runner, start = ThreadRunner(), first_seed(Purpose.EVALUATION, args.seed)
    pair = strongest(pairs(settings), coach, settings, runner, args.round_matches, args.seed)
    series = [Series(settings, coach, pair, args.pair_matches, start)]
    for style in map(load_coach, style_names()):
        series.append(Series(settings, coach, style, args.style_matches, start))
    results = sorted(play_series(series, runner), key=lambda result: result.points.mean())
    print(as_markdown(result_rows(results)))


if __name__ == "__main__":
    main()
