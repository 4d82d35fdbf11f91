"""Does the best reply differ between styles? Whole matches of `pair:` coaches against each style.

Every play for the ball is paired with every play against it, and a play's figure is the mean goal
difference of its pairs. The best of several noisy figures flatters it, so `--duel` compares a few
pairs again, on other seeds and in any scenario.
"""

import argparse
import itertools
from collections.abc import Sequence

import numpy as np

from agents.styles import load_styles
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.settings import load_settings
from ssl_gym.evaluation.results import Result
from ssl_gym.evaluation.series import Series, play_series
from training.backend import LocalBackend

STYLES = [name for name in load_styles() if name != "scripted"]
WITH_BALL = [
    "shoot_on_sight",
    "short_passing",
    "wing_attack",
    "long_chip",
    "counter",
    "keep_ball",
    "all_out_attack",
]
WITHOUT_BALL = ["counter", "high_press", "man_marking", "zonal_block", "deep_block", "clear"]
DUEL_SEED = 10**6


def play(
    coaches: Sequence[str], style: str, matches: int, seed: int, scenario: str
) -> list[Result]:
    """Each coach against the style, on seeds of its own."""
    settings, opponent = load_settings(scenario=scenario), load_coach(style)
    series = [
        Series(settings, load_coach(name), opponent, matches, seed + index * matches)
        for index, name in enumerate(coaches)
    ]
    return play_series(series, LocalBackend())


def print_table(title: str, plays: Sequence[str], styles: Sequence[str], means: np.ndarray) -> None:
    """`means` is by play and style. Each style's best reply is bold."""
    print(f"\n| {title} | {' | '.join(styles)} |\n|{'---|' * (len(styles) + 1)}")
    for name, row in zip(plays, means, strict=True):
        cells = (
            f"**{value:+.1f}**" if value == best else f"{value:+.1f}"
            for value, best in zip(row, means.max(axis=0), strict=True)
        )
        print(f"| `{name}` | {' | '.join(cells)} |")


def print_replies(styles: Sequence[str], matches: int) -> None:
    """Each play's goal difference against each style, with the ball and without."""
    pairs = [f"pair:{a},{b}" for a, b in itertools.product(WITH_BALL, WITHOUT_BALL)]
    results = [play(pairs, style, matches, 0, "match") for style in styles]
    played = np.stack([[one.goal_differences for one in column] for column in results], axis=-1)
    played = played.reshape(len(WITH_BALL), len(WITHOUT_BALL), matches, len(styles))
    error = np.sqrt(played.var(axis=2, ddof=1).mean() / (matches * len(WITHOUT_BALL)))
    print(f"Goal difference a match, with a standard error of about {error:.1f}")
    print_table("With the ball", WITH_BALL, styles, played.mean(axis=(1, 2)))
    print_table("Without it", WITHOUT_BALL, styles, played.mean(axis=(0, 2)))


def print_duel(coaches: Sequence[str], styles: Sequence[str], matches: int, scenario: str) -> None:
    """Each coach's goal difference and score share against each style, with standard errors."""
    for style in styles:
        for result in play(coaches, style, matches, DUEL_SEED, scenario):
            goals, share = _with_error(result.goal_differences), _with_error(result.points)
            print(f"{result.coach} against {style}: goals {goals}, score share {share}", flush=True)


def _with_error(values: np.ndarray) -> str:
    return f"{values.mean():.3f} ± {values.std(ddof=1) / len(values) ** 0.5:.3f}"


def main() -> None:
    """Print both tables, or one duel."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--styles", nargs="+", default=STYLES)
    parser.add_argument("--duel", nargs="+", metavar="COACH", help="only compare these")
    parser.add_argument("--scenario", default="match", help="for --duel")
    parser.add_argument("--matches", type=int, help="default: 6 a pair, or 200 in a duel")
    args = parser.parse_args()
    if args.duel:
        print_duel(args.duel, args.styles, args.matches or 200, args.scenario)
    else:
        print_replies(args.styles, args.matches or 6)


if __name__ == "__main__":
    main()
