"""What a user's own model was trained on: which plays or robots, and which observations."""

import pickle
from pathlib import Path
from typing import Any

import numpy as np
from stable_baselines3.common.vec_env import VecNormalize

from agents.coach import Kind
from agents.observations.version_1 import is_plausible
from agents.observations.versions import OBSERVATION_SIZES
from agents.playbook import Playbook, load_playbook, parse_playbook
from agents.robot_control.observation import are_plausible
from sim.errors import InputError
from ssl_gym.coaches.robot_policy import parse_robot_control
from ssl_gym.engine.coach import Coach
from ssl_gym.envs.spaces import (
    CONTROL_LABEL,
    GIVEN_LABEL,
    PLAYBOOK_LABEL,
    observation_space,
    robot_spaces,
)
from training.checkpoints import SavedModel

PYTHON_COACH = "run it as a Python coach (FILE.py:NAME; see docs/extending.md)"
MAX_STATISTICS_BYTES = 100_000_000
WHOLE_NUMBER = 1e-3  # an entry this near to one is a flag, which many moments share


def learner_of(saved: SavedModel, playbook_file: str | None) -> tuple[Coach, str]:
    """The agent that the model was, and a line for the user if that is only assumed."""
    if (label := getattr(saved.policy.action_space, CONTROL_LABEL, None)) is None:
        version, (playbook, assumed) = _version_of(saved), _playbook_of(saved, playbook_file)
        return Coach("agent", Kind.CALLER, playbook, observation=version, hold=saved.hold), assumed
    if playbook_file:
        raise InputError(f"{saved.path} drives robots, and picks no plays; leave out --playbook")
    control = parse_robot_control(label, saved.path)
    if saved.policy.observation_space != robot_spaces(control)[0]:
        raise _changed(saved, "its observation space is not the env's")
    return Coach("agent", Kind.CALLER, load_playbook(), robot_control=control), ""


def _playbook_of(saved: SavedModel, file: str | None) -> tuple[Playbook, str]:
    if saved.playbook is not None:
        if file:
            raise InputError(f"{saved.path} holds its own playbook; leave out --playbook")
        return saved.playbook, ""
    label = getattr(saved.policy.action_space, PLAYBOOK_LABEL, None)
    trained = parse_playbook(label, saved.path) if label else None
    if file is None:
        assumed = "The model does not name its plays, so the built-in playbook is assumed."
        return (trained, "") if trained else (load_playbook(), f"{assumed} See --playbook.")
    given = load_playbook(file)
    if trained and trained.names != given.names:
        raise InputError(
            f"{saved.path} was trained on other plays than those of {file} "
            f"({', '.join(trained.names)}); leave out --playbook"
        )
    return given, ""


def _version_of(saved: SavedModel) -> int:
    """The version of the observation that the model takes."""
    for version in OBSERVATION_SIZES:
        if saved.policy.observation_space == observation_space(version):
            return version
    raise _changed(saved, "its observation space is not the env's")


def statistics_for(saved: SavedModel, file: Path | None) -> VecNormalize | None:
    """The normalisation to fold in, if any. Refuses a model whose input was changed otherwise."""
    seen, before_normalising = saved.data.get("_last_obs"), saved.data.get("_last_original_obs")
    statistics = _load_statistics(file) if file else None
    if statistics is not None and statistics.norm_obs:
        if seen is not None and (before_normalising is None or _seem_raw(saved, seen)):
            raise InputError(f"{saved.path} learned on plain observations; leave out --normalize")
        if statistics.observation_space != saved.policy.observation_space:
            raise InputError(f"{file}: these statistics are of another observation")
        _check_raw(saved, before_normalising)
        _check_raw(saved, statistics.old_obs if len(statistics.old_obs) else None)
        return statistics
    if before_normalising is not None and not _seem_raw(saved, seen) and statistics is None:
        raise InputError(
            f"{saved.path} learned under VecNormalize; give what its `save` wrote with --normalize"
        )
    _check_raw(saved, seen)
    return None


def _check_raw(saved: SavedModel, observations: Any) -> None:
    if observations is None:
        return
    if not _seem_raw(saved, observations) or _is_edited(
        saved.policy.observation_space, observations[0]
    ):
        raise _changed(saved, "the last ones that it saw are not as the env gives them")


def _seem_raw(saved: SavedModel, observations: Any) -> bool:
    if hasattr(saved.policy.action_space, CONTROL_LABEL):
        return observations is None or are_plausible(observations)
    first_version = np.shape(observations)[-1:] == (OBSERVATION_SIZES[1],)
    return not first_version or all(map(is_plausible, observations))


def _is_edited(space: Any, seen: np.ndarray) -> bool:
    """Whether `seen` is one of the env's latest observations with some entries changed."""
    given = [np.frombuffer(data, np.float32) for data in getattr(space, GIVEN_LABEL, ())]
    if any(np.array_equal(one, seen) for one in given):
        return False
    for one in given:
        telling = np.abs(one - one.round()) > WHOLE_NUMBER
        if (one == seen)[telling].mean() > 0.5:
            return True
    return False


def _changed(saved: SavedModel, evidence: str) -> InputError:
    return InputError(
        f"{saved.path}: a wrapper changed its observations ({evidence}), which a policy file "
        f"cannot repeat; {PYTHON_COACH}"
    )


def _load_statistics(file: Path) -> VecNormalize:
    try:
        if file.stat().st_size > MAX_STATISTICS_BYTES:
            raise InputError(f"{file}: larger than the limit of {MAX_STATISTICS_BYTES // 10**6} MB")
        data = file.read_bytes()
    except OSError as error:
        raise InputError(f"{file}: {error.strerror or error}") from None
    try:
        statistics = pickle.loads(data)
    except Exception:  # unpickling other bytes can raise anything
        statistics = None
    if not isinstance(statistics, VecNormalize):
        raise InputError(f"{file}: not a file that VecNormalize's `save` wrote")
    return statistics
