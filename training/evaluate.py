"""Play matches between coaches, from both sides and on seeds that training never uses.

A COACH is scripted, a style, mixed, random, idle, play:NAME, pair:NAME,NAME, champion, a policy
file, a run folder or FILE.py:NAME. --against also takes best_pair and the groups styles, plays and
baselines. Ctrl-C prints the result so far.
"""

import argparse
import itertools
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from sim.errors import InputError
from ssl_gym.cli.common import (
    EXIT_INTERRUPTED,
    PICTURE_SUFFIXES,
    add_match_options,
    checked_output,
    match_options,
    quoted,
    say_what_is_dropped,
    sparing_json,
    spelled_options,
    whole_number,
)
from training.backends.choice import open_backend
from training.options import add_backend_options, add_outside_ai_option, run_alone

if TYPE_CHECKING:
    from ssl_gym.engine.coach import Coach
    from ssl_gym.engine.settings import Settings
    from ssl_gym.evaluation.results import Result
    from ssl_gym.evaluation.series import Schedule
    from training.backends.backend import Backend


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("coach", metavar="COACH")
    add("--against", nargs="+", action="extend", metavar="COACH", help="default: scripted")
    add("--matches", type=whole_number(1), metavar="N",
        help="a pairing; default: 200, or 2 with an outside AI")  # fmt: skip
    add("--seed", type=whole_number(0), default=0, metavar="S")
    add("--round-robin", action="store_true", help="all play all, and get ratings")
    add("--json", action="store_true", help="print every result and metric as JSON")
    add("--rows", type=Path, metavar="FILE.csv", help="write a row for each match")
    add("--picture", type=Path, metavar="FILE", help="draw the results, and which play is where")
    add_match_options(parser)
    add_backend_options(parser)
    add_outside_ai_option(parser)


def run(args: argparse.Namespace) -> int:
    """Play, and print the results."""
    from ssl_gym.engine.settings import load_settings
    from ssl_gym.evaluation.progress import match_bar

    if args.picture:
        checked_output(args.picture, *PICTURE_SUFFIXES)
    if args.rows:
        checked_output(args.rows, ".csv")
    settings = load_settings(outside_ai=args.outside_ai, **match_options(args))
    status = EXIT_INTERRUPTED
    with sparing_json(args), open_backend(args, settings) as backend:
        schedule, coaches = _schedule(args, settings, backend)
        total = sum(series.matches for series in schedule.series)
        with suppress(KeyboardInterrupt), match_bar("Playing", total) as advance:
            schedule.play(backend, advance)
            status = 0
    results = schedule.ties if args.round_robin else schedule.results
    if status:
        kept = "This is the result so far" if results else "No result is in yet"
        print(f"Stopped. {kept}.", file=sys.stderr)
    if results:
        _report(args, results, schedule.results)
        if not (args.json or settings.outside_ai):
            print(f"\n{_worst(args, schedule.results, coaches)}")
    return status


def _schedule(
    args: argparse.Namespace, settings: "Settings", backend: "Backend"
) -> tuple["Schedule", dict[str, "Coach"]]:
    """Who plays whom, and the coach that each COACH stands for."""
    from ssl_gym.coaches.training_run import tell_of_coaches
    from ssl_gym.engine.batch import checked_count
    from ssl_gym.evaluation.baselines import expand, load_coaches
    from ssl_gym.evaluation.seeds import Purpose, first_seed
    from ssl_gym.evaluation.series import MAX_MATCHES, Schedule, Series, ThreadRunner

    matches = checked_count(
        "--matches", args.matches or (2 if settings.outside_ai else 200), MAX_MATCHES
    )
    first, others = expand([args.coach], settings), expand(args.against or ["scripted"], settings)
    if args.round_robin and settings.outside_ai:
        raise InputError("an outside AI is only ever our team, so it cannot play a round robin")
    if args.round_robin:
        matches += matches % 2
    elif len(first) > 1:
        raise InputError(f"{args.coach} is a group: put it after --against, or add --round-robin")
    names = expand([*first, *others], settings)
    searcher = ThreadRunner() if settings.outside_ai else backend
    loaded = load_coaches(names, settings, searcher, matches, args.seed)
    if settings.outside_ai:  # which may have its names from the playbook
        tell_of_coaches(loaded, settings)
    else:
        say_what_is_dropped(args, settings, loaded)
    coaches = dict(zip(names, loaded, strict=True))
    pairings = [(coaches[first[0]], coaches[name]) for name in others]
    if args.round_robin:
        pairings = list(itertools.combinations({one.name: one for one in loaded}.values(), 2))
    if not pairings:
        raise InputError("a round robin needs two coaches or more; try --against styles")
    start = first_seed(Purpose.EVALUATION, args.seed)
    series = [Series(settings, *pairing, matches, start) for pairing in pairings]
    return (Schedule.both_ways if args.round_robin else Schedule)(series), coaches


def _report(args: argparse.Namespace, results: list["Result"], played: list["Result"]) -> None:
    """`played` has a round robin's return legs as series of their own."""
    from ssl_gym.evaluation.display import json_report, text_report
    from ssl_gym.evaluation.rows import write_rows

    print((json_report if args.json else text_report)(results, args.round_robin))
    if args.rows:
        write_rows(played, args.rows)
    if args.picture:
        from ssl_gym.evaluation import pictures

        draw = pictures.draw_round_robin if args.round_robin else pictures.draw_results
        draw(results, args.picture)


def _worst(args: argparse.Namespace, played: list["Result"], coaches: dict[str, "Coach"]) -> str:
    """The command that shows the worst match, under a line that says how it ended."""
    from ssl_gym.evaluation.baselines import BEST_PAIR
    from ssl_gym.evaluation.rows import worst_match

    result, match = worst_match(played)
    typed = {one.name: one.name if name == BEST_PAIR else name for name, one in coaches.items()}
    options = {"against": typed[result.opponent], "seed": args.seed, "match": match}
    command = f"ssl-gym watch {quoted(typed[result.coach])}"
    goals = f"{result.metrics['goals'][match]:.0f} : {result.opponent_metrics['goals'][match]:.0f}"
    lost = "The worst failure" if result.is_drill else "The worst defeat"
    title = "Nothing was lost. The worst match" if result.points[match] else lost
    return f"{title}, {goals}:\n  {command}{spelled_options(options | match_options(args))}"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    return run_alone("evaluate", argv)


if __name__ == "__main__":
    sys.exit(main())
