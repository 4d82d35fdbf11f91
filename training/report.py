"""Play a coach against every baseline, and write tables and pictures into a folder.

The sections are the baselines, the styles that were held out of training, and `scripted` and
`mixed` again, over half as many matches, in Division A and under harsh realism.
"""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sim.errors import InputError
from ssl_gym.cli.common import (
    add_code_option,
    checked_output,
    say_what_is_dropped,
    whole_number,
)
from training.backends.choice import open_backend
from training.options import add_backend_options, run_alone

if TYPE_CHECKING:
    from ssl_gym.evaluation.results import Result

Sections = dict[str, list["Result"]]
TITLES = {
    "baselines": "Baselines",
    "held_out": "Styles held out of training",
    "division_a": "Division A",
    "harsh": "Harsh realism",
}
VARIANTS: dict[str, dict[str, Any]] = {
    "division_a": {"division": "A"},
    "harsh": {"realism": "harsh"},
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("coach", metavar="COACH")
    add("--held-out", nargs="+", default=[], metavar="STYLE", help="styles to report apart")
    add("--matches", type=whole_number(1), default=400, metavar="N", help="a pairing; default: 400")
    add("--seed", type=whole_number(0), default=0, metavar="S")
    add("--out", type=Path, default=Path("runs/report"), metavar="DIR", help="default: runs/report")
    add("--config", metavar="FILE", help="a TOML settings file")
    add_code_option(parser)
    add_backend_options(parser)


def run(args: argparse.Namespace) -> None:
    """Play, and write the report."""
    from agents.coaching.styles import style_names
    from sim.config.table import choose
    from ssl_gym.coaches.loading import load_coach
    from ssl_gym.coaches.training_run import spelled
    from ssl_gym.engine.batch import checked_count
    from ssl_gym.engine.settings import load_settings
    from ssl_gym.evaluation import baselines, display
    from ssl_gym.evaluation.progress import match_bar
    from ssl_gym.evaluation.seeds import Purpose, first_seed
    from ssl_gym.evaluation.series import MAX_MATCHES, Schedule, Series

    usual, matches = (
        load_settings(args.config, allow_code=args.allow_code),
        checked_count("--matches", args.matches, MAX_MATCHES),
    )
    held_out = list(dict.fromkeys(choose("style", name, style_names()) for name in args.held_out))
    coach, start = load_coach(args.coach, usual.playbook), first_seed(Purpose.EVALUATION, args.seed)
    say_what_is_dropped(args, usual, [coach, load_coach("random", usual.playbook)])
    seen = [name for name in baselines.expand(["baselines"], usual) if name not in held_out]
    plans = {"baselines": (usual, seen, matches), "held_out": (usual, held_out, matches)}
    for key, change in VARIANTS.items():
        plans[key] = load_settings(usual, **change), ["scripted", "mixed"], -(-matches // 2)
    _make_folder(args.out)
    sections: Sections = {}
    headings = dict(TITLES)
    if usual.departures():  # a title alone would pass for the default game
        for key, (settings, *_) in plans.items():
            headings[key] += f"\n\nSettings: `{spelled(settings, settings.departures())}`"
    with open_backend(args) as backend:
        for key, (settings, names, count) in plans.items():
            opponents = baselines.load_coaches(names, settings, backend, matches, args.seed)
            if series := [Series(settings, coach, other, count, start) for other in opponents]:
                title = f"{TITLES[key]} ({list(plans).index(key) + 1} of {len(plans)})"
                schedule = Schedule(series)
                try:
                    with match_bar(title, count * len(series)) as advance:
                        schedule.play(backend, advance)
                finally:  # Ctrl-C keeps the matches that are over
                    if results := schedule.results:
                        sections[key] = results
                        table = display.as_text(display.result_rows(results))
                        print(f"{headings[key]}\n\n{table}\n", flush=True)
                        _write(sections, headings, key, args.out)
    print(f"Wrote {args.out / 'report.md'}, with pictures and report.json beside it.")


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    checked_output(folder / "report.md", ".md")


def _write(sections: Sections, headings: dict[str, str], latest: str, folder: Path) -> None:
    """Bring the files up to date after each section."""
    from ssl_gym.evaluation.display import as_markdown, result_rows
    from ssl_gym.evaluation.pictures import draw_results
    from training.learning.run_folder import write_file

    draw_results(sections[latest], folder / f"{latest}.png")
    parts = [
        f"## {headings[key]}\n\n{as_markdown(result_rows(results))}\n\n"
        f"![{TITLES[key]}]({key}.png)\n"
        for key, results in sections.items()
    ]
    write_file(folder / "report.md", "\n".join(parts).encode())
    summaries = {key: [one.summary() for one in results] for key, results in sections.items()}
    write_file(folder / "report.json", json.dumps({"format": 1, **summaries}, indent=1).encode())


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    return run_alone("report", argv)


if __name__ == "__main__":
    sys.exit(main())
