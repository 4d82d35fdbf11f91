"""A trained policy: one ONNX file whose metadata holds all that gives its outputs a meaning.

The graph maps `observation` [n, entries] to `scores` [n, plays]; the best score wins.
"""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from agents.observations.versions import OBSERVATION_SIZES, checked_version
from agents.playbook import Playbook, parse_playbook
from sim.errors import InputError
from ssl_gym.engine.compiled.match import DECISION_PERIOD

POLICY_FORMAT = 1
MAX_POLICY_BYTES = 100_000_000
INPUT_NAME, OUTPUT_NAME = "observation", "scores"
CHAMPION = Path(__file__).parents[1] / "champion.onnx"


def policy_metadata(playbook: Playbook, observation: int = 1) -> dict[str, str]:
    """What a policy file that is written today says about itself."""
    return {
        "ssl_gym.format": str(POLICY_FORMAT),
        "ssl_gym.observation_version": str(observation),
        "ssl_gym.decision_period": str(DECISION_PERIOD),
        "ssl_gym.playbook": playbook.to_toml(),
    }


class Policy:
    """Picks plays from observations, without torch. `load_policy` opens one.

    Attributes:
        observation: The version of the observation that it takes.
    """

    def __init__(self, model: bytes, source: object = "policy") -> None:
        self.model, self.source = model, str(source)
        self.digest = hashlib.sha256(model).hexdigest()
        self._session = self._open()
        metadata = self._session.get_modelmeta().custom_metadata_map
        self.observation = self._check_versions(metadata)
        self._size = OBSERVATION_SIZES[self.observation]
        self.playbook = parse_playbook(metadata.get("ssl_gym.playbook", ""), f"{source} (playbook)")
        self.scores(np.zeros((2, self._size), np.float32))

    @classmethod
    def load(cls, path: str | Path) -> "Policy":
        """Open a policy file."""
        try:
            if Path(path).stat().st_size > MAX_POLICY_BYTES:
                raise InputError(f"{path}: larger than the limit of {MAX_POLICY_BYTES // 10**6} MB")
            return cls(Path(path).read_bytes(), path)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror or error}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return Policy, (self.model, self.source)

    @property
    def plays(self) -> list[str]:
        """The names of the plays that it picks from, in action order."""
        return list(self.playbook.names)

    def _open(self) -> Any:
        import onnxruntime  # slow to import, and scripted coaches never need it

        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 4
        try:
            return onnxruntime.InferenceSession(self.model, options, ["CPUExecutionProvider"])
        except Exception:  # onnxruntime's errors share no base class
            hint = "; export it with `python -m training.export`" if self.model[:2] == b"PK" else ""
            raise InputError(f"{self.source}: damaged, or not an ONNX file{hint}") from None

    def _check_versions(self, metadata: dict[str, str]) -> int:
        """The version of its observation, if this release can run it."""
        if "ssl_gym.format" not in metadata:
            raise InputError(f"{self.source}: an ONNX file, but not an ssl-gym policy")
        for key, known in (("format", POLICY_FORMAT), ("decision_period", DECISION_PERIOD)):
            if (given := metadata.get(f"ssl_gym.{key}")) != str(known):
                raise InputError(
                    f"{self.source}: its {key.replace('_', ' ')} is {given!r}, but this ssl-gym "
                    f"knows {known}; a newer release made it, so upgrade"
                )
        try:
            return checked_version(metadata.get("ssl_gym.observation_version"))
        except InputError as error:
            raise InputError(f"{self.source}: {error}") from None

    def scores(self, observations: np.ndarray) -> np.ndarray:
        """Each play's logit or Q-value.

        Args:
            observations: One observation, or a batch of them.
        """
        batch = np.ascontiguousarray(observations, np.float32)
        if batch.ndim not in (1, 2) or batch.shape[-1] != self._size:
            raise InputError(f"an observation has {self._size} entries; got {batch.shape}")
        if batch.ndim == 1:
            return self.scores(batch[np.newaxis])[0]
        try:
            scores = self._session.run([OUTPUT_NAME], {INPUT_NAME: batch})[0]
        except Exception as error:
            raise InputError(f"{self.source}: cannot run: {' '.join(str(error).split())}") from None
        if scores.shape != (len(batch), len(self.playbook.names)) or not np.isfinite(scores).all():
            raise InputError(f"{self.source}: it does not give each play a finite score")
        return scores

    def probabilities(self, observations: np.ndarray) -> np.ndarray:
        """The softmax of the scores.

        Args:
            observations: One observation, or a batch of them.
        """
        scores = self.scores(observations)
        weights = np.exp(scores - scores.max(axis=-1, keepdims=True))
        return weights / weights.sum(axis=-1, keepdims=True)

    def choose(self, observations: np.ndarray) -> np.ndarray:
        """The index in `plays` of the best play.

        Args:
            observations: One observation, or a batch of them for an index each.
        """
        return self.scores(observations).argmax(axis=-1)
