"""The `ssl-gym` command.

Each subcommand is a module with `add_arguments(parser)` and `run(args)`. A module imports the
simulator inside `run`, so that `--help` answers at once.
"""

from collections.abc import Sequence
from importlib import import_module

from ssl_gym.cli.common import Parser, run_command

SUBCOMMANDS = ("watch", "convert", "play", "coach", "serve", "match", "analyse", "calibrate")


def main(argv: Sequence[str] | None = None) -> int:
    """Run `ssl-gym` and return its exit status."""
    parser = Parser(prog="ssl-gym", description="Watch, deploy and calibrate SSL play policies.")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in SUBCOMMANDS:
        module = import_module(f"ssl_gym.cli.{name}")
        summary = (module.__doc__ or "").splitlines()[0]
        subparser = subparsers.add_parser(name, help=summary, description=module.__doc__)
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    args = parser.parse_args(argv)
    return run_command(parser.prog, lambda: args.run(args))
