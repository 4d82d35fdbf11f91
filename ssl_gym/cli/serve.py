"""Run our simulator as a stand-in for grSim and the game controller.

Vision and referee packets go out, and robot commands and teleports come in, on the league's ports.
Everything stays on loopback unless you name other addresses.
"""

import argparse
import time
from contextlib import closing
from typing import TYPE_CHECKING

from sim.errors import InputError
from ssl_gym.cli.common import (
    add_match_options,
    match_options,
    positive_number,
    say_if_playbook_is_unused,
    say_unused,
    whole_number,
)

if TYPE_CHECKING:
    from ssl_gym.live.server import Server

VISION, REFEREE, LISTEN = "127.0.0.1:10020", "127.0.0.1:10003", "127.0.0.1:10300"
UNREFEREED = "no referee, so no clock or score"
FINAL_WHISTLE = 1.0  # s for which the end of the match is announced


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, address, coach = parser.add_argument, "HOST:PORT", "COACH|remote"
    add("--blue", default="remote", metavar=coach, help="default %(default)s")
    add("--yellow", default="scripted", metavar=coach, help="default %(default)s")
    add("--vision", action="append", metavar=address, help=f"default {VISION}; may be repeated")
    add("--referee", action="append", metavar=f"{address}|none",
        help=f"default {REFEREE}; may be repeated; none plays without rules")  # fmt: skip
    add("--listen", default=LISTEN, metavar=address,
        help="for teleports, default %(default)s; blue and yellow use the next two")  # fmt: skip
    add("--wait", action="store_true", help="halt until every remote team has sent a packet")
    add("--seconds", type=positive_number, metavar="N", help="end after this long")
    add("--seed", type=whole_number(0), default=0, metavar="S")
    add_match_options(parser)


def run(args: argparse.Namespace) -> int:
    from sim.clock import TICK
    from ssl_gym.live.pacing import Metronome, caught_signals
    from ssl_gym.live.status import StatusLine

    with (
        closing(StatusLine()) as status,
        closing(_make_server(args)) as server,
        caught_signals() as signalled,
    ):
        metronome, end = Metronome(), time.perf_counter() + (args.seconds or float("inf"))
        while not signalled() and (now := metronome.wait(TICK / server.speed)) < end:
            server.tick()
            if server.over:
                end = min(end, now + FINAL_WHISTLE)
            if status.is_due(now):
                status.show(_describe(server), now)
    if server.refereed:
        _print_result(server)
    return 128 + signalled() if signalled() else 0


def _make_server(args: argparse.Namespace) -> "Server":
    from agents.coach import Kind
    from ssl_gym.coaches.loading import load_coach_or_remote
    from ssl_gym.engine.settings import load_settings
    from ssl_gym.live.server import Server
    from ssl_gym.live.udp import parse_address, parse_control_address

    settings = load_settings(**match_options(args))
    coaches = [load_coach_or_remote(name, settings.playbook) for name in (args.blue, args.yellow)]
    say_if_playbook_is_unused(args, coaches)
    if all(coach.kind != Kind.REMOTE for coach in coaches):
        say_unused(args, ["wait"], "No team is remote")
    control = parse_control_address(args.listen)
    vision = [parse_address(text) for text in args.vision or [VISION]]
    referee = [parse_address(text) for text in args.referee or [REFEREE] if text.lower() != "none"]
    if 0 < len(referee) < len(args.referee or ()):
        raise InputError("--referee takes addresses or none, not both")
    return Server(settings, coaches, control, vision, referee, args.seed % 2**64, args.wait)


def _describe(server: "Server") -> str:
    from ssl_gym.live.broadcast import standing

    if server.awaited:
        return f"waiting for {' and '.join(server.awaited)}"
    text = standing(server.referee_state()) if server.refereed else UNREFEREED
    return text + (f" | {server.malformed} malformed" if server.malformed else "")


def _print_result(server: "Server") -> None:
    from sim.view import TEAM_NAMES
    from ssl_gym.engine.statistics import team_metrics

    for side, name in enumerate(TEAM_NAMES):
        metrics = team_metrics(server.match, side, ())
        keys = ("goals", "shots", "passes", "passes_completed", "fouls")
        print(f"{name}: " + ", ".join(f"{key.replace('_', ' ')} {metrics[key]:g}" for key in keys))
