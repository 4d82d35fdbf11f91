"""Fit the striker's chances and values to our own matches, and write them to a data file.

Each round plays matches with the ratings as they stand and fits new ones, which changes the
football that the next round sees. At the end fresh matches show how well they predict.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

from ssl_gym.cli.common import checked_output, whole_number
from training.options import run_alone

# One set of ratings serves all worlds. Few teams of `robocup` chip, so more are given chippers.
WORLDS: list[dict[str, Any]] = [
    {"world": "standard"},
    {"world": "robocup"},
    {"world": "erforce"},
    {"world": "robocup", "robots": {"chipper_chance": 1}},
]
CHECKED_WORLDS = ("standard", "robocup")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("--rounds", type=whole_number(0), default=6, metavar="N", help="default: 6; 0 only checks")
    add("--matches", type=whole_number(1), default=120, metavar="N", help="a round; default: 120")
    add("--out", type=Path, metavar="FILE.toml", help="default: the file that the team reads")
    add("--picture", type=Path, metavar="FILE.png", help="of predicted against real chances")
    add("--seed", type=whole_number(0), default=0, metavar="S")


def run(args: argparse.Namespace) -> None:
    """Fit, writing the file after each round, and check."""
    import numpy as np

    from agents.attack.ratings_file import SHIPPED, ratings_from, shipped_ratings, write_ratings
    from ssl_gym.evaluation.display import as_markdown
    from ssl_gym.evaluation.progress import match_bar
    from training.rating.check import calibration_picture, calibration_rows
    from training.rating.fitting import ROUNDS_KEPT, fit
    from training.rating.sampling import sample

    out, rng = checked_output(args.out or SHIPPED, ".toml"), np.random.default_rng(args.seed)
    picture = args.picture and checked_output(args.picture, ".png")
    ratings, rounds = shipped_ratings(), []
    with match_bar("Playing", (args.rounds + len(CHECKED_WORLDS)) * args.matches) as advance:
        for _ in range(args.rounds):
            rounds.append(sample(ratings, WORLDS, args.matches, rng, advance, explores=True))
            weights = fit(np.concatenate(rounds[-ROUNDS_KEPT:]))
            write_ratings(weights, out)
            ratings = ratings_from(weights)
        checks = {
            one: sample(ratings, [{"world": one}], args.matches, rng, advance)
            for one in CHECKED_WORLDS
        }
    print(as_markdown(calibration_rows(checks)))
    if picture:
        calibration_picture(checks).savefig(picture)


if __name__ == "__main__":
    sys.exit(run_alone("ratings", None))
