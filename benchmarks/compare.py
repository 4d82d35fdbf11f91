"""Our speed beside the peers', in simulated seconds per CPU second on one core.

Every round runs each simulator once in a process of its own, so a change in the machine's load
falls on all alike. The first run installs the peers into their own virtual environment.
"""

import json
import os
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.peers.install import DEFAULT_VENV, PEERS, install, python_of
from ssl_gym.cli.common import Parser, run_command, whole_number

ROOT = Path(__file__).resolve().parents[1]
OURS = "ssl-gym"
OURS_SIMULATES = "60 Hz, typical realism, both teams thinking, referee, observations and rewards"
ROBOTS = "6v6 robot control"
DIVISIONS = {"6v6": "B", "11v11": "A"}
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

Samples = dict[tuple[str, str], list[float]]
"""Each round's figure, by simulator and case."""


class Job(NamedTuple):
    """A command whose last line of output is a JSON object of figures."""

    simulator: str
    command: list[str]
    prefix: str = ""


def collect(jobs: list[Job], rounds: int) -> tuple[Samples, dict[str, str]]:
    """Run the jobs in turn, `rounds` times. Returns the figures and why any job failed."""
    samples: Samples = defaultdict(list)
    failures: dict[str, str] = {}
    for number in range(1, rounds + 1):
        for job in jobs:
            label = f"{job.simulator} {job.prefix}".strip()
            if label in failures:
                continue
            print(f"Round {number} of {rounds}: {label}", file=sys.stderr)
            try:
                for case, value in _run(job.command).items():
                    samples[job.simulator, f"{job.prefix} {case}".strip()].append(value)
            except (OSError, RuntimeError, ValueError) as error:
                failures[label] = str(error)
    return dict(samples), failures


def _run(command: list[str]) -> dict[str, float]:
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | ONE_THREAD, capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise RuntimeError(_last_line(done.stderr) or f"exit status {done.returncode}")
    return json.loads(_last_line(done.stdout))


def _last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2]


def table(samples: Samples) -> list[str]:
    """Medians and ranges, and for each peer how many times faster we are at the nearest size."""
    lines = [f"{'':12}{'case':36}{'median':>10}{'range':>23}{'ours / peer':>14}{'running':>10}"]
    for (simulator, case), values in samples.items():
        spread = f"{min(values):,.1f} to {max(values):,.1f}"
        line = f"{simulator:12}{case.replace('_', ' '):36}{median(values):>10,.1f}{spread:>23}"
        size = case if case in DIVISIONS else "6v6"
        if simulator != OURS and (OURS, f"{size} overall") in samples:
            for part, width in (("overall", 13), ("running", 9)):
                line += f"{median(samples[OURS, f'{size} {part}']) / median(values):>{width},.2f}x"
        lines.append(line)
    driving, peer = samples.get((OURS, f"{ROBOTS} overall")), samples.get(("rc-robosim", "6v6"))
    if driving and peer:
        lines.append(f"Robot control is {median(driving) / median(peer):,.0f}x rc-robosim at 6v6.")
    return lines


def compare(venv: Path, rounds: int, peers_only: bool) -> int:
    """Measure and print everything that can be run. Fails only if our own benchmark does."""
    speed = [sys.executable, "-m", "benchmarks.speed", "--json", "--division"]
    ours = [Job(OURS, [*speed, division], size) for size, division in DIVISIONS.items()]
    ours.append(Job(OURS, [sys.executable, "-m", "benchmarks.robot_speed", "--json"], ROBOTS))
    jobs = [] if peers_only else ours
    missing = {peer.name: reason for peer in PEERS if (reason := install(peer, venv))}
    python = str(python_of(venv))
    jobs += [Job(p.name, [python, str(p.script)]) for p in PEERS if p.name not in missing]
    samples, failures = collect(jobs, rounds)
    print(f"Simulated seconds per CPU second on one core; rounds: {rounds}\n")
    print(*table(samples), sep="\n")
    print(
        "\nRatios set our overall rate, then running play alone, against the peer; 5v5 meets 6v6."
    )
    print(f"{OURS}: {OURS_SIMULATES}")
    for peer in PEERS:
        print(f"{peer.name}: {peer.simulates}")
    for name, reason in (missing | failures).items():
        print(f"NOT MEASURED, {name}: {reason}")
    return int(any(label.startswith(OURS) for label in failures))


def main() -> int:
    """Run the comparison from the command line."""
    parser = Parser(prog="python -m benchmarks.compare", description=__doc__)
    parser.add_argument("--venv", type=Path, default=DEFAULT_VENV, help="the peers' environment")
    parser.add_argument("--rounds", type=whole_number(1), default=3, help="runs of each (3)")
    parser.add_argument("--peers-only", action="store_true", help="leave out our own simulator")
    args = parser.parse_args()
    venv = args.venv.absolute()
    return run_command(parser.prog, lambda: compare(venv, args.rounds, args.peers_only))


if __name__ == "__main__":
    sys.exit(main())
