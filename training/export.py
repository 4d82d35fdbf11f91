"""Turn a checkpoint into a policy file, and check that both act alike."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from ssl_gym.cli.common import Parser, checked_output, run_command


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    parser = Parser(prog="python -m training.export", description=__doc__)
    add = parser.add_argument
    add("checkpoint", type=Path, metavar="CHECKPOINT", help="a zip file you trust, or a run folder")
    add("policy", type=Path, metavar="POLICY.onnx")
    add("--playbook", metavar="FILE", help="for a model that does not name its plays")
    add("--normalize", type=Path, metavar="VECNORMALIZE.pkl", help="statistics to fold in")
    args = parser.parse_args(argv)
    return run_command("export", lambda: _run(args))


def _run(args: argparse.Namespace) -> None:
    target = checked_output(args.policy, ".onnx")
    from training.checkpoints import load_saved_model
    from training.model_origin import learner_of, statistics_for
    from training.network import agreement, check_export, real_observations, to_policy
    from training.run_folder import model_file, write_file

    saved = load_saved_model(model_file(args.checkpoint))
    agent, assumption = learner_of(saved, args.playbook)
    statistics = statistics_for(saved, args.normalize)
    policy, observations = to_policy(saved.policy, agent, statistics), real_observations(agent)
    check_export(saved.policy, policy, observations, statistics)
    if assumption:
        print(assumption, file=sys.stderr)
    write_file(target, policy.model)
    print(f"Wrote {target}. {agreement(agent, observations)}")


if __name__ == "__main__":
    sys.exit(main())
