"""Turn a checkpoint into a policy file, and check that both pick the same plays."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from sim.errors import InputError
from ssl_gym.cli.common import Parser, checked_output, run_command


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    parser = Parser(prog="python -m training.export", description=__doc__)
    add = parser.add_argument
    add("checkpoint", type=Path, metavar="CHECKPOINT", help="a zip file you trust, or a run folder")
    add("policy", type=Path, metavar="POLICY.onnx")
    add("--playbook", metavar="FILE", help="for a model that your own script trained and saved")
    args = parser.parse_args(argv)
    return run_command("export", lambda: _run(args))


def _run(args: argparse.Namespace) -> None:
    target = checked_output(args.policy, ".onnx")
    from agents.playbook import load_playbook
    from training.checkpoints import load_checkpoint
    from training.network import check_export, real_observations, to_policy
    from training.run_folder import model_file, write_file

    source = model_file(args.checkpoint)
    checkpoint = load_checkpoint(source)
    if checkpoint.playbook and args.playbook:
        raise InputError(f"{source} holds its own playbook; leave out --playbook")
    playbook = checkpoint.playbook or load_playbook(args.playbook)
    policy, observations = to_policy(checkpoint.model, playbook), real_observations(playbook)
    check_export(checkpoint.model, policy, observations)
    write_file(target, policy.model)
    print(f"Wrote {target}. It picks the model's play on {len(observations)} real observations.")


if __name__ == "__main__":
    sys.exit(main())
