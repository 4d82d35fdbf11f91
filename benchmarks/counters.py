"""Do plays counter each other? Every attack meets every defence, in whole matches.

One team is `pair:ATTACK,counter` and the other `pair:wing_attack,DEFENCE`. All cells share their
seeds. A column's best reply is its highest figure, and a row's its lowest.
"""

import argparse

import numpy as np

from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.settings import load_settings
from ssl_gym.evaluation.display import as_markdown
from ssl_gym.evaluation.series import Series, ThreadRunner, play_series

ATTACKS = ["shoot_on_sight", "short_passing", "wing_attack", "long_chip"]
DEFENCES = ["high_press", "man_marking", "zonal_block", "deep_block"]


def main() -> None:
    """Print the attackers' goal differences as a table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--playbook")
    parser.add_argument("--attacks", nargs="+", default=ATTACKS)
    parser.add_argument("--defences", nargs="+", default=DEFENCES)
    parser.add_argument("--matches", type=int, default=72, help="for each cell")
    parser.add_argument("--seed", type=int, default=8_000_000)
    args = parser.parse_args()
    attackers = [load_coach(f"pair:{play},counter", args.playbook) for play in args.attacks]
    defenders = [load_coach(f"pair:wing_attack,{play}", args.playbook) for play in args.defences]
    settings = load_settings()
    series = [Series(settings, a, d, args.matches, args.seed) for a in attackers for d in defenders]
    goals = np.array([one.goal_differences for one in play_series(series, ThreadRunner())])
    means = goals.mean(axis=1).reshape(len(attackers), len(defenders))
    rows = [
        [play, *map("{:+.1f}".format, row)] for play, row in zip(args.attacks, means, strict=True)
    ]
    print(as_markdown([["", *args.defences], *rows]))
    print(f"Standard error: {np.sqrt(goals.var(axis=1, ddof=1).mean() / args.matches):.2f}")


if __name__ == "__main__":
    main()
