"""Search for the best numbers of plays with CMA-ES, and write them as an ordinary playbook.

The playbook is written after every generation. Ctrl-C ends the search and goes on to check the
winner on fresh seeds; a second one skips that too.
"""

import argparse
import math
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from sim.errors import InputError
from ssl_gym.cli.common import (
    EXIT_INTERRUPTED,
    add_match_options,
    checked_output,
    match_options,
    positive_number,
    quoted,
    say_what_is_dropped,
    spelled_options,
    whole_number,
)
from training.backends.choice import open_backend
from training.options import add_backend_options, run_alone

if TYPE_CHECKING:
    from ssl_gym.engine.coach import Coach
    from ssl_gym.engine.settings import Settings
    from ssl_gym.evaluation.results import Result
    from training.tuning.play_search import Check, PlaySearch

MINUTES = 10.0
MOST_CANDIDATES = 1000
CHECK_SHARE = 0.1  # of the search's matches, for each of the two versions that are checked,
FEWEST_CHECKED, MOST_CHECKED = 20, 1000  # within these bounds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("plays", nargs="+", metavar="PLAY", help="several cost little more than one")
    add("--out", type=Path, required=True, metavar="PLAYBOOK.toml")
    add("--against", nargs="+", action="extend", metavar="COACH", help="default: scripted")
    add("--coach", metavar="COACH", help="who calls them; one play's default: play:PLAY")
    add("--keep", nargs="+", action="extend", metavar="KEY", help="such as chip, or counter.clear")
    add("--set-piece", metavar="NAME", help="only kickoff, corner, free_kick or our_/their_restart")
    add("--minutes", type=positive_number, metavar="N", help=f"of search; default: {MINUTES:g}")
    add("--generations", type=whole_number(1), metavar="N", help="end after these, repeatably")
    add("--candidates", type=whole_number(4), default=64, metavar="N", help="default: 64 at a time")
    add("--matches", type=whole_number(1), default=2, metavar="N", help="a candidate; default: 2")
    add("--check-matches", type=whole_number(2), metavar="N", help="default: a tenth of the search")
    add("--seed", type=whole_number(0), default=0, metavar="S")
    add_match_options(parser)
    add_backend_options(parser)


def run(args: argparse.Namespace) -> int:
    """Search, and check the winner."""
    from sim.config.table import choose
    from ssl_gym.engine.batch import checked_count
    from ssl_gym.engine.settings import load_settings
    from ssl_gym.evaluation.baselines import MAX_SEARCH_MATCHES, expand, load_coaches
    from ssl_gym.evaluation.series import MAX_MATCHES
    from training.learning.config import TRAINING_WORLD
    from training.tuning.play_numbers import SET_PIECES, PlayNumbers
    from training.tuning.play_search import Contest, PlaySearch

    checked_output(args.out, ".toml")
    if args.out.exists():
        raise InputError(f"{args.out} is already there; give another name, or remove it")
    checked_count("--candidates", args.candidates, MOST_CANDIDATES)
    checked_count("--matches", args.matches, MAX_MATCHES)
    checked_count("--check-matches", args.check_matches or 1, MAX_MATCHES)
    settings = load_settings(default_world=TRAINING_WORLD, **match_options(args))
    if settings.outside_ai:
        raise InputError("an outside AI runs plays of its own, so a playbook's numbers do nothing")
    coach = _calling_coach(args, settings)
    chosen = [choose("play", name, coach.playbook.names) for name in args.plays]
    plays = {name: coach.playbook.plays[name] for name in chosen}
    set_piece = args.set_piece and choose("set piece", args.set_piece, SET_PIECES)
    numbers = PlayNumbers(plays, set_piece, args.keep or ())
    with open_backend(args) as backend:
        names = expand(args.against or ["scripted"], settings)
        opponents = load_coaches(names, settings, backend, MAX_SEARCH_MATCHES, args.seed)
        say_what_is_dropped(args, settings, [coach, *opponents])
        contest = Contest(settings, coach, opponents, backend)
        rivals = ", ".join(opponent.name for opponent in opponents)
        what = f"{len(numbers)} numbers of {', '.join(plays)}"
        print(f"Tuning {what}, as {coach.name} against {rivals}", flush=True)
        return _tune(PlaySearch(contest, numbers, args.candidates, args.matches, args.seed), args)


def _calling_coach(args: argparse.Namespace, settings: "Settings") -> "Coach":
    from ssl_gym.coaches.loading import load_coach

    if len(args.plays) > 1 and not args.coach:
        raise InputError("several plays need a --coach that calls them all, such as a trained one")
    coach = load_coach(args.coach or f"play:{args.plays[0]}", settings.playbook)
    return coach


def _tune(search: "PlaySearch", args: argparse.Namespace) -> int:
    from ssl_gym.evaluation.progress import match_bar
    from training.tuning.play_search import check_winner

    status = EXIT_INTERRUPTED
    with suppress(KeyboardInterrupt):
        _search(search, args)
        status = 0
    if search.generations == 0:
        print("Stopped before the first generation was over; nothing was written")
        return status
    _write(search, args.out)
    print(f"\n{_changes(search)}\n\nWrote {args.out}. Checking it on fresh seeds", flush=True)
    share = round(CHECK_SHARE * search.generations * search.generation_matches)
    matches = args.check_matches or min(max(share, FEWEST_CHECKED), MOST_CHECKED)
    with match_bar("Checking", 2 * search.contest.matches_for(matches)) as advance:
        print(_verdict(check_winner(search, matches, advance)))
    play, options = f"play:{next(iter(search.winner))}", match_options(args)
    game = spelled_options(options | {"playbook": args.out})
    print(f"\nNext:\n  ssl-gym watch {quoted(play)}{game}\n  ssl-gym train ppo{game}")
    return status


def _search(search: "PlaySearch", args: argparse.Namespace) -> None:
    from ssl_gym.evaluation.progress import match_bar
    from training.tuning.play_search import merits

    minutes = args.minutes or (math.inf if args.generations else MINUTES)
    began, spent = time.perf_counter(), 0.0
    while search.generations < (args.generations or math.inf) and spent < minutes:
        title = f"Generation {search.generations + 1}"
        with match_bar(title, search.generation_matches) as advance:
            result = search.play_generation(advance)
        if search.generations == 1:
            _check_called(search, result)
        _write(search, args.out)
        spent = (time.perf_counter() - began) / 60
        score = (
            f"{'success' if result.is_drill else 'goal difference'} {merits(result).mean():+.2f}"
        )
        to_come = (args.generations or math.inf) / search.generations - 1
        left = max(min(minutes - spent, spent * to_come), 0.0)
        print(f"{title}, {left:.1f} min left: its candidates' mean {score}", flush=True)


def _check_called(search: "PlaySearch", result: "Result") -> None:
    unused = [name for name in search.numbers.plays if not result.metrics[f"plays/{name}"].any()]
    if unused:
        coach = search.contest.coach.name
        raise InputError(f"{coach} never called {', '.join(unused)}; give another --coach")


def _write(search: "PlaySearch", path: Path) -> None:
    from sim.files import atomic_path

    with atomic_path(path) as scratch:
        scratch.write_text(search.contest.playbook_with(search.winner).to_toml(), encoding="utf-8")


def _changes(search: "PlaySearch") -> str:
    from ssl_gym.evaluation.display import as_text

    versions = search.numbers.plays, search.winner
    rows = [
        [" ".join(number.words), *(f"{number.value_in(plays):.2f}" for plays in versions)]
        for number in search.numbers.numbers
    ]
    return as_text([["number", "before", "after"], *rows])


def _verdict(check: "Check") -> str:
    from ssl_gym.evaluation.display import as_text, result_rows

    rows = result_rows([replace(one, opponent=name) for name, one in check._asdict().items()])
    gain, error = check.gain
    unit = "in the rate of success" if check.after.is_drill else "goals a match"
    finding = f"The tuned numbers are {'better' if gain > 0 else 'worse'}"
    if abs(gain) <= error:
        finding = "That is within its error; search and check for longer"
    table = as_text([["numbers", *rows[0][1:]], *rows[1:]])
    return f"\n{table}\n\nGain: {gain:+.2f} +/- {error:.2f} {unit} (95%). {finding}."


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    return run_alone("tune", argv)


if __name__ == "__main__":
    sys.exit(main())
