"""Set up the peers' virtual environment. A peer that fails to install does not stop the others."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
DEFAULT_VENV = HERE.parents[1] / ".venv-peers"


class Peer(NamedTuple):
    """Another simulator: how to install it and how to measure it."""

    name: str
    module: str
    requirements: tuple[str, ...]
    script: Path
    simulates: str
    hint: str = ""


PEERS = (
    Peer(
        name="rc-robosim",
        module="robosim",
        requirements=("rc-robosim==1.2",),
        script=HERE / "robosim_speed.py",
        simulates="rigid-body SSL robots and ball, 25 ms step; no teams, referee or sensing",
        hint="it builds from source; on Debian: apt-get install g++ libode-dev pybind11-dev",
    ),
    Peer(
        name="VMAS",
        module="vmas",
        requirements=("torch==2.13.0", "vmas==1.5.2"),
        script=HERE / "vmas_speed.py",
        simulates="discs, 0.1 s step, one scripted team, observations and rewards; no rules",
    ),
)


def python_of(venv: Path) -> Path:
    """The interpreter of a virtual environment."""
    return venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(peer: Peer, venv: Path) -> str | None:
    """Install `peer` into `venv`, making that first if need be. Returns the reason if it fails."""
    python = str(python_of(venv))
    if not Path(python).exists():
        reason = _logged([sys.executable, "-m", "venv", str(venv)], venv / "venv.log")
        if reason:
            return reason
    probe = f"import importlib.util as u; raise SystemExit(u.find_spec({peer.module!r}) is None)"
    if subprocess.run([python, "-c", probe], check=False).returncode == 0:
        return None
    print(f"Installing {peer.name} into {venv}; this happens once.", file=sys.stderr)
    pip = [python, "-m", "pip", "install", "--disable-pip-version-check", *peer.requirements]
    reason = _logged(pip, venv / f"{peer.module}.log")
    return f"{reason}; {peer.hint}" if reason and peer.hint else reason


def _logged(command: list[str], log: Path) -> str | None:
    """Run a set-up command with its output in `log`. Returns its first error if it fails."""
    pybind11 = (HERE / "system_pybind11").as_posix()
    environment = os.environ | {"CMAKE_ARGS": f"-DFETCHCONTENT_SOURCE_DIR_PYBIND11={pybind11}"}
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("w") as file:
            done = subprocess.run(command, stdout=file, stderr=file, env=environment, check=False)
    except OSError as error:
        return str(error)
    if done.returncode == 0:
        return None
    lines = [line.strip() for line in log.read_text(errors="replace").splitlines()]
    causes = [line for line in lines if line.lower().startswith(("could not", "error:"))]
    return f"{causes[0] if causes else f'exit status {done.returncode}'} (see {log})"
