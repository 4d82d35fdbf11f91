"""Train a policy that picks plays, or with --env robots one that drives robots.

Ctrl-C saves it; --resume carries on. Hyperparameters go in the [train] table of the --config file:
see docs/training.md.
"""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from ssl_gym.cli.common import add_match_options, positive_number, whole_number
from training.learning import ENVS
from training.options import add_backend_options, add_outside_ai_option, run_alone


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("algorithm", type=str.lower, choices=("ppo", "a2c", "dqn", "sac"))
    add("--env", type=str.lower, choices=ENVS, help="what the policy decides; default: plays")
    add("--steps", type=whole_number(1), metavar="N", help="the env's, in the whole run")
    add("--seed", type=whole_number(0), metavar="S")
    add("--seeds", type=whole_number(1), metavar="N", help="train N times, and give the spread")
    add("--out", type=Path, metavar="DIR", help="default: the next free runs/ALGORITHM-N")
    add("--opponent", action="append", metavar="COACH", help="default: scripted; may be repeated")
    add("--self-play", type=float, metavar="SHARE", help="of matches against earlier checkpoints")
    add("--start", metavar="POLICY", help="champion, a policy file, a run folder or a checkpoint")
    add("--resume", action="store_true", help="carry on with the run in --out, or the latest")
    add("--robots", metavar="N|keeper", help="that the policy drives; default: 1, or a drill's")
    add("--control", metavar="velocity|target", help="what it gives them; default: velocity")
    add("--control-period", type=positive_number, metavar="S", help="default: 0.1")
    add("--coach", metavar="COACH", help="for the rest of our team; default: scripted")
    add_match_options(parser)
    add_backend_options(parser)
    add("--overlap", action="store_true", help="ppo on Ray: workers play on while it learns")
    add_outside_ai_option(parser)


def run(args: argparse.Namespace) -> None:
    """Begin a run, or carry on with one."""
    from training.learning.learn import learn
    from training.learning.run_options import RunOptions

    learn(**{field.name: getattr(args, field.name) for field in fields(RunOptions)})


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    return run_alone("train", argv)


if __name__ == "__main__":
    sys.exit(main())
