"""Find out whether A is better than B, by playing both on the same seeds, worlds and opponents.

Without --matches it plays until the answer is clear, or up to 3,600 matches for each. Ctrl-C prints
the result so far. A and B are each a COACH, and may be the same one under other settings.
"""

import argparse
import json
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from sim.errors import InputError
from ssl_gym.cli.common import (
    EXIT_INTERRUPTED,
    add_match_options,
    match_options,
    say_unused_playbook,
    sparing_json,
    whole_number,
)
from training.backends.choice import open_backend
from training.options import add_backend_options, run_alone

if TYPE_CHECKING:
    from ssl_gym.evaluation.comparison import Comparison
    from training.backends.backend import Backend


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("a", metavar="A")
    add("b", metavar="B")
    add("--against", nargs="+", action="extend", metavar="COACH", help="default: scripted")
    add("--matches", type=whole_number(2), metavar="N", help="a pairing; default: until clear")
    add("--seed", type=whole_number(0), default=0, metavar="S")
    add("--json", action="store_true", help="print every difference and result as JSON")
    for side in "ab":
        only = f"for {side.upper()} alone"
        add(f"--config-{side}", metavar="FILE", help=f"[robots], [team] and playbook {only}")
        add(f"--playbook-{side}", metavar="FILE", help=f"plays {only}, matched by name")
    add_match_options(parser)
    add_backend_options(parser)


def run(args: argparse.Namespace) -> int:
    """Play, and print the differences."""
    from ssl_gym.evaluation.display import comparison_report

    status = EXIT_INTERRUPTED
    with sparing_json(args), open_backend(args) as backend:
        comparison = _comparison(args, backend)
        with suppress(KeyboardInterrupt):
            comparison.play(backend)
            status = 0
    if status:
        kept = "This is the result so far" if comparison.seeds else "No match has a pair yet"
        print(f"Stopped. {kept}.", file=sys.stderr)
    if comparison.seeds:
        summary = comparison.summary()
        print(json.dumps(summary) if args.json else comparison_report(summary, _titles(args)))
    return status


def _comparison(args: argparse.Namespace, backend: "Backend") -> "Comparison":
    from ssl_gym.coaches.training_run import tell_of_coaches
    from ssl_gym.engine.batch import checked_count
    from ssl_gym.engine.settings import load_settings
    from ssl_gym.evaluation.baselines import MAX_SEARCH_MATCHES, expand, load_coaches, load_one
    from ssl_gym.evaluation.comparison import Comparison
    from ssl_gym.evaluation.entrants import entrant, with_our_side
    from ssl_gym.evaluation.seeds import Purpose, first_seed
    from ssl_gym.evaluation.series import MAX_MATCHES

    game = load_settings(**match_options(args))
    if game.outside_ai:
        raise InputError("compare plays the built-in team; for an outside AI, use evaluate")
    checked_count("--matches", args.matches or 1, MAX_MATCHES)
    search = backend, args.matches or MAX_SEARCH_MATCHES, args.seed
    sides = [
        (args.a, with_our_side(game, args.config_a, args.playbook_a)),
        (args.b, with_our_side(game, args.config_b, args.playbook_b)),
    ]
    entrants = [entrant(load_one(name, ours, *search), ours, game) for name, ours in sides]
    opponents = load_coaches(expand(args.against or ["scripted"], game), game, *search)
    say_unused_playbook(args, game, [*(one.coach for one in entrants), *opponents])
    for coach, settings in entrants:
        tell_of_coaches([coach], settings)
    return Comparison(entrants, opponents, first_seed(Purpose.EVALUATION, args.seed), args.matches)


def _titles(args: argparse.Namespace) -> list[str]:
    """A and B as they were typed, each with its own files."""
    titles = []
    for side in "ab":
        files = filter(None, (getattr(args, f"{kind}_{side}") for kind in ("config", "playbook")))
        titles.append(" with ".join(filter(None, (getattr(args, side), " and ".join(files)))))
    return titles


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    return run_alone("compare", argv)


if __name__ == "__main__":
    sys.exit(main())
