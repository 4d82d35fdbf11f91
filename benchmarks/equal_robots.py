"""A coach against `scripted` in `robocup`, but with one draw of robots for both teams.

In that world each team draws its own, which is half of the variance of a match's result.
"""

import argparse
from typing import Any

import numpy as np

from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.settings import load_settings
from ssl_gym.evaluation.display import as_markdown, result_rows
from ssl_gym.evaluation.results import Result
from ssl_gym.evaluation.seeds import Purpose, first_seed
from ssl_gym.evaluation.series import Series, ThreadRunner, play_series

WORLD = "robocup"
TEAM_CHANCES = ("chipper_chance", "dribbler_chance", "one_power_chance")
MATCHES_A_DRAW = 4  # both colours, from both ends


def drawn_team(rng: np.random.Generator) -> dict[str, Any]:
    """The `[robots]` of one team of that world. Single robots still wear and stop by chance."""
    robots = load_settings(world=WORLD).robots
    team: dict[str, Any] = {
        key: rng.uniform(*value)
        for key, value in robots
        if isinstance(value, tuple) and value[0] < value[1] and key != "breakdown_after"
    }
    team["count"] = int(rng.integers(*robots.count, endpoint=True))
    return team | {key: float(rng.random() < getattr(robots, key)) for key in TEAM_CHANCES}


def main() -> None:
    """Print the result over all draws."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("coach", nargs="?", default="champion_robocup")
    parser.add_argument("--draws", type=int, default=150)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng, start = np.random.default_rng(args.seed), first_seed(Purpose.EVALUATION, args.seed)
    coaches, series = (load_coach(args.coach), load_coach("scripted")), []
    for draw in range(args.draws):
        settings = load_settings({"world": WORLD, "robots": drawn_team(rng)})
        series.append(Series(settings, *coaches, MATCHES_A_DRAW, start, draw * MATCHES_A_DRAW))
    result = Result.joined(play_series(series, ThreadRunner()))
    print(as_markdown(result_rows([result])))
    print(f"\nThe goal difference has a standard deviation of {result.goal_differences.std():.1f}.")


if __name__ == "__main__":
    main()
