"""Turn a checkpoint into a policy file, and check that both act alike."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ssl_gym.cli.common import checked_output, positive_number, whole_number
from training.options import run_alone

if TYPE_CHECKING:
    from ssl_gym.engine.coach import Coach
    from training.exporting.model_origin import Origin
    from training.exporting.saved_model import SavedModel

PLAY_OPTIONS = ("playbook", "hold")
ROBOT_OPTIONS = ("robots", "control", "control_period", "rescale_actions")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("checkpoint", type=Path, metavar="CHECKPOINT", help="a zip file you trust, or a run folder")
    add("policy", type=Path, metavar="POLICY.onnx")
    add("--normalize", type=Path, metavar="VECNORMALIZE.pkl", help="statistics to fold in")
    add("--trust-observations", action="store_true", help="although they seem changed, as by noise")
    add = parser.add_argument_group("for a model that picks plays").add_argument
    add("--playbook", metavar="FILE", help="that it learned on last")
    add("--hold", type=whole_number(1), metavar="STEPS", help="for which each of its plays stood")
    add = parser.add_argument_group("for a model that drives robots").add_argument
    add("--robots", metavar="N|keeper", help="a network for one robot can drive each of several")
    add("--control", metavar="velocity|target", help="that it learned last")
    add("--control-period", type=positive_number, metavar="S", help="for which its actions stood")
    add("--rescale-actions", action="store_true", help="it learned under RescaleAction")


def run(args: argparse.Namespace) -> None:
    """Write the policy file."""
    target = checked_output(args.policy, ".onnx")
    from training.exporting.model_input import ModelInput, load_statistics
    from training.exporting.model_origin import check_actions
    from training.exporting.network import agreement, check_export, real_observations, to_policy
    from training.exporting.saved_model import load_saved_model
    from training.learning.run_folder import model_file, write_file

    saved = load_saved_model(model_file(args.checkpoint))
    seen = ModelInput(saved, args.normalize and load_statistics(args.normalize))
    agent, assumptions = _origin(saved, seen.certain, args)
    assumptions += seen.check(agent, args.trust_observations)
    assumptions += check_actions(saved, agent, args.rescale_actions)
    policy, observations = to_policy(saved.policy, agent, seen.statistics), real_observations(agent)
    check_export(saved.policy, policy, observations, seen.statistics)
    if assumptions:
        print(*assumptions, file=sys.stderr)
    write_file(target, policy.model)
    print(f"Wrote {target}. {agreement(agent, observations)}")
    print(_conduct(saved, agent))


def _origin(saved: "SavedModel", certain: bool, args: argparse.Namespace) -> "Origin":
    from sim.errors import InputError
    from training.exporting.model_origin import drives_robots, play_origin, robot_origin

    drives = drives_robots(saved)
    for name in PLAY_OPTIONS if drives else ROBOT_OPTIONS:
        if getattr(args, name):
            does = "drives robots, and picks no plays" if drives else "picks plays"
            raise InputError(f"{saved.path} {does}; leave out --{name.replace('_', '-')}")
    if not drives:
        return play_origin(saved, certain, args.playbook, args.hold)
    options = {"robots": args.robots, "control": args.control, "period": args.control_period}
    return robot_origin(saved, certain, options)


def _conduct(saved: "SavedModel", agent: "Coach") -> str:
    """What the file does, and for a user's own model what no evidence can show."""
    from training.exporting.model_origin import in_words

    if agent.robot_control:
        does, option = f"It drives {in_words(agent.robot_control)}.", "--control-period"
    else:
        asked = "at every step" if agent.hold == 1 else f"at least every {agent.hold} steps"
        does, option = f"It picks from {len(agent.playbook.names)} plays {asked}.", "--hold"
    if saved.playbook is not None:
        return does
    unseen = "It is assumed that no unseen wrapper masked, changed, delayed or repeated actions"
    return f"{does} {unseen}; for repeats, give {option}."


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    return run_alone("export", argv)


if __name__ == "__main__":
    sys.exit(main())
