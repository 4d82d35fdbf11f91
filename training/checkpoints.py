"""A checkpoint: Stable-Baselines3's own zip file, with our notes and the self-play pool added.

`PPO.load` opens one as it is. Like every such file it holds pickles, so open only those you trust.
"""

import io
import json
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.vec_env import VecEnv

from agents.observation import OBSERVATION_VERSION
from agents.playbook import Playbook, parse_playbook
from sim.errors import InputError
from ssl_gym.coaches.policy import Policy
from training.algorithms import LEARNERS
from training.progress import Progress

CHECKPOINT_FORMAT = 1
MAX_CHECKPOINT_BYTES = 2_000_000_000  # unpacked
NOTES = "ssl_gym.json"
REBUILT = ("ep_info_buffer", "ep_success_buffer", "_last_obs", "replay_buffer_class")  # on loading


class DamagedError(InputError):
    """A file that is not a whole checkpoint."""


class Notes(BaseModel):
    """What a checkpoint says about itself."""

    format: int = CHECKPOINT_FORMAT
    observation_version: int = OBSERVATION_VERSION
    playbook: str
    history: Progress


@dataclass
class Checkpoint:
    """All that a run needs to carry on. A file that SB3 saved by itself has no playbook."""

    model: BaseAlgorithm
    playbook: Playbook | None
    history: Progress = field(default_factory=Progress)
    pool: list[Policy] = field(default_factory=list)

    def to_bytes(self) -> bytes:
        """The file's contents."""
        assert self.playbook is not None
        buffer = io.BytesIO()
        self.model.save(buffer, exclude=REBUILT)
        notes = Notes(playbook=self.playbook.to_toml(), history=self.history)
        with zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(NOTES, notes.model_dump_json())
            for index, policy in enumerate(self.pool):
                archive.writestr(f"pool/{index:03}.onnx", policy.model)
        return buffer.getvalue()


def load_checkpoint(path: Path, env: VecEnv | None = None) -> Checkpoint:
    """Open a checkpoint; with `env`, to train on."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    try:
        with file, zipfile.ZipFile(file) as archive:
            return _unpack(archive, path, env)
    except InputError:
        raise
    except Exception:  # zip, JSON, pickle and torch errors share no base class
        raise DamagedError(f"{path}: damaged, or not a checkpoint") from None


def _unpack(archive: zipfile.ZipFile, path: Path, env: VecEnv | None) -> Checkpoint:
    if sum(entry.file_size for entry in archive.infolist()) > MAX_CHECKPOINT_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_CHECKPOINT_BYTES // 10**9} GB")
    if archive.testzip() is not None:
        raise zipfile.BadZipFile
    # Read first: a file that was cut short can open as one of torch's zip files inside it.
    data = json.loads(archive.read("data"))
    notes = _notes(json.loads(archive.read(NOTES)), path) if NOTES in archive.namelist() else None
    playbook = parse_playbook(notes.playbook, path) if notes else None
    if env is not None and (playbook is None or list(playbook.names) != env.get_attr("plays")[0]):
        raise InputError(f"{path}: its plays are not those of the run's playbook.toml")
    algorithm = "dqn" if "exploration_rate" in data else "ppo" if "clip_range" in data else "a2c"
    model = LEARNERS[algorithm].load(path, env, device="cpu")
    if notes is None:
        return Checkpoint(model, None)
    members = sorted(name for name in archive.namelist() if name.startswith("pool/"))
    pool = [Policy(archive.read(name), f"{path} ({name})") for name in members]
    return Checkpoint(model, playbook, notes.history, pool)


def _notes(values: dict[str, Any], path: Path) -> Notes:
    known = {"format": CHECKPOINT_FORMAT, "observation_version": OBSERVATION_VERSION}
    for key, version in known.items():
        if values[key] != version:
            raise InputError(
                f"{path}: its {key.replace('_', ' ')} is {values[key]!r}, but this ssl-gym knows "
                f"{version}; use the release that made it"
            )
    return Notes.model_validate(values)
