"""Fit the ball, robot and vision settings to league logs or CSV tracks.

Prints a settings file for --config: ssl-gym calibrate match.log.gz > field.toml
"""

import argparse
from pathlib import Path

from ssl_gym.cli.common import PICTURE_SUFFIXES, checked_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("files", nargs="+", metavar="LOG_OR_CSV", help="recordings of one carpet")
    parser.add_argument(
        "--team", type=str.lower, choices=("blue", "yellow"), help="measure only these robots"
    )
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw fit against data: .png, .pdf or .svg"
    )


def run(args: argparse.Namespace) -> None:
    """Print the settings, then draw the plot if one was asked for."""
    from ssl_gym.calibration.fit import calibrate
    from ssl_gym.calibration.plot import save_plot
    from ssl_gym.calibration.report import settings_text

    if args.plot:
        checked_output(args.plot, *PICTURE_SUFFIXES)
    calibration = calibrate(args.files, args.team)
    print(settings_text(calibration), end="", flush=True)
    if args.plot:
        save_plot(calibration, args.plot)
