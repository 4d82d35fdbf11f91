"""Command-line options that the training commands share. This module loads quickly."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from sim.errors import InputError
from ssl_gym.cli.common import whole_number

if TYPE_CHECKING:
    from training.matches import Venue


def add_venue_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that say where matches are played."""
    parser.add_argument("--threads", type=whole_number(1), metavar="N", help="default: all cores")
    parser.add_argument("--ray", metavar="ADDRESS", help="a Ray cluster: HOST:PORT, auto or local")


@contextmanager
def open_venue(args: argparse.Namespace) -> Iterator["Venue"]:
    """The place that `add_venue_options` chose."""
    from ssl_gym.batch import checked_count
    from training.matches import LocalVenue

    if args.ray is None:
        yield LocalVenue(args.threads and checked_count("--threads", args.threads, 1024))
        return
    from training.cluster import connect

    with connect(args.ray) as cluster:
        yield cluster


def checked_output(path: Path, *suffixes: str) -> Path:
    """`path`, if it can be written. Asked before the work, so that none is wasted."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: it needs to be a file in a writable folder")
    return path
