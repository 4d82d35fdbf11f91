"""Play a live match: vision and referee in, commands out to a simulator or to robots.

Robots are stopped on HALT, while vision or the referee is missing, and on the way out. The command
ends after --seconds, at the end of the match, or on Ctrl-C.
"""

import argparse
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from sim.errors import InputError
from ssl_gym.cli.common import (
    LOG_SUFFIXES,
    WORLD_HELP,
    checked_output,
    positive_number,
    say_if_playbook_is_unused,
    say_unused,
)

if TYPE_CHECKING:
    from ssl_gym.live.team_client import TeamClient

ENDS = {"left": -1.0, "right": 1.0}
MIN_SPEED = 0.1  # m/s


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, address = parser.add_argument, "HOST:PORT"
    add("coach", metavar="COACH", help="a policy file, a run folder, champion, scripted, ...")
    add("--team", required=True, type=str.lower, choices=("blue", "yellow"))
    add("--vision", default="224.5.23.2:10006", metavar=address,
        help="default %(default)s; simulators send on port 10020")  # fmt: skip
    add("--referee", default="224.5.23.1:10003", metavar=f"{address}|none",
        help="default %(default)s; none plays freely")  # fmt: skip
    add("--tracked", metavar=address, help="use tracked vision, usually on 224.5.23.2:10010")
    add("--output", default="sim://127.0.0.1", metavar="URL",
        help="sim://HOST:PORT (the default), rem://DEVICE or ubot://DEVICE")  # fmt: skip
    add("--clock", type=str.lower, choices=("wall", "simulator"), default="wall",
        help="simulator follows the images' times: faster, slower or in steps")  # fmt: skip
    add("--seconds", type=positive_number, metavar="N", help="end after this long")
    add("--max-speed", type=positive_number, metavar="M/S", help="cap the robots' speed")
    add("--latency", type=float, metavar="S", help="from an image to the effect of its command")
    add("--own-goal", type=str.lower, choices=ENDS,
        help="where no referee says; by default blue's is left, at -x")  # fmt: skip
    add("--keeper", type=int, choices=range(16), metavar="ID",
        help="the keeper's id, with --referee none (default 0)")  # fmt: skip
    add("--world", help=WORLD_HELP + "; default: a recognised simulator's")
    add("--config", metavar="FILE", help="a TOML settings file that describes your robots")
    add("--playbook", metavar="FILE", help="a TOML file of your own plays")
    add("--view", action="store_true", help="show what the tracker sees in a window")
    add("--record", metavar="FILE", help="write what was heard to a .log or .log.gz file")


def run(args: argparse.Namespace) -> int:
    from ssl_gym.live.clocks import SimulatorClock, WallClock
    from ssl_gym.live.log_recorder import LogRecorder
    from ssl_gym.live.loop import Display, run_match
    from ssl_gym.live.pacing import caught_signals
    from ssl_gym.live.status import StatusLine
    from ssl_gym.viewer.monitor import Monitor

    if args.record:
        checked_output(Path(args.record), *LOG_SUFFIXES)
    with ExitStack() as stack:
        displays: list[Display] = [stack.enter_context(closing(StatusLine()))]
        client = _make_client(args, stack)
        if args.view:
            displays.append(stack.enter_context(closing(Monitor())))
        signalled = stack.enter_context(caught_signals())
        if args.record:
            client.inputs.record = stack.enter_context(closing(LogRecorder(args.record))).add
        clock = (SimulatorClock if args.clock == "simulator" else WallClock)(client.inputs)
        final = run_match(client, clock, displays, args.seconds, signalled)
    if final is not None:
        print(f"final score: blue {final.blue.score}, yellow {final.yellow.score}")
    return 128 + signalled() if signalled() else 0


def _make_client(args: argparse.Namespace, stack: ExitStack) -> "TeamClient":
    from sim.view import TEAM_NAMES
    from ssl_gym.coaches.loading import load_coach
    from ssl_gym.engine.settings import load_settings
    from ssl_gym.live.inputs import Inputs
    from ssl_gym.live.outputs import open_output
    from ssl_gym.live.team_ai import MAX_LATENCY, TeamAI
    from ssl_gym.live.team_client import TeamClient
    from ssl_gym.live.udp import parse_address

    if args.latency is not None and not 0 <= args.latency <= MAX_LATENCY:
        raise InputError(f"--latency is from 0 to {MAX_LATENCY} seconds, not {args.latency:g}")
    if args.max_speed is not None and args.max_speed < MIN_SPEED:
        raise InputError(f"--max-speed is {MIN_SPEED} m/s or more, not {args.max_speed:g}")
    settings = load_settings(
        args.config, world=args.world, playbook=args.playbook, scenario="match"
    )
    coach, colour = load_coach(args.coach, settings.playbook), TEAM_NAMES.index(args.team)
    referee = None if args.referee.lower() == "none" else parse_address(args.referee)
    say_if_playbook_is_unused(args, [coach])
    if referee is not None:
        say_unused(args, ["keeper"], "The referee names the keeper")
    tracked = parse_address(args.tracked) if args.tracked else None
    inputs = stack.enter_context(closing(Inputs(parse_address(args.vision), referee, tracked)))
    output = stack.enter_context(closing(open_output(args.output, colour)))
    ai = stack.enter_context(closing(TeamAI(settings, coach, colour, args.max_speed, args.latency)))
    return TeamClient(ai, inputs, output, ENDS.get(args.own_goal), args.keeper or 0)
