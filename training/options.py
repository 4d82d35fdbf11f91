"""Command-line options that the training commands share. This module loads quickly."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ssl_gym.cli.common import say_unused, whole_number

if TYPE_CHECKING:
    from training.backend import Backend


def add_backend_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that say where matches are played."""
    parser.add_argument("--threads", type=whole_number(1), metavar="N", help="default: all cores")
    parser.add_argument("--ray", metavar="ADDRESS", help="a Ray cluster: HOST:PORT, auto or local")


@contextmanager
def open_backend(args: argparse.Namespace) -> Iterator["Backend"]:
    """The place that `add_backend_options` chose."""
    from ssl_gym.engine.batch import MAX_THREADS, checked_count
    from training.backend import LocalBackend

    if args.ray is None:
        yield LocalBackend(args.threads and checked_count("--threads", args.threads, MAX_THREADS))
        return
    from training.cluster import connect

    say_unused(args, ["threads"], "Ray's workers use the cores that the cluster gives them")
    with connect(args.ray) as cluster:
        yield cluster
