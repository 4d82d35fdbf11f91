"""What the training commands share. This module loads quickly."""

import argparse
from collections.abc import Sequence
from importlib import import_module

from ssl_gym.cli.common import Parser, add_interface_option, run_command, whole_number


def add_backend_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that say where matches are played."""
    parser.add_argument("--threads", type=whole_number(1), metavar="N", help="default: all cores")
    parser.add_argument("--ray", metavar="ADDRESS", help="a Ray cluster: HOST:PORT, auto or local")


def add_outside_ai_option(parser: argparse.ArgumentParser) -> None:
    """Add the options that give the link and the interface of the settings' `[outside_ai]`."""
    parser.add_argument(
        "--outside-ai", metavar="URL", help="your own AI as our team: udp:// or twente://HOST:PORT"
    )
    add_interface_option(parser)


def run_alone(name: str, argv: Sequence[str] | None) -> int:
    """Run a subcommand as `python -m training.NAME`, and return its exit status."""
    command = import_module(f"training.{name}")  # under a profiler, `__main__` is the profiler
    parser = Parser(prog=f"python -m training.{name}", description=command.__doc__)
    command.add_arguments(parser)
    args = parser.parse_args(argv)
    return run_command(name, lambda: command.run(args))
