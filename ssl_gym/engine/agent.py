"""A Batch as the learner on one side has it: what it sees, does and earns."""

from typing import Any

import numpy as np

from sim.errors import InputError
from sim.scenario import OURS
from ssl_gym.engine.batch import EVERY, Batch, Selection
from ssl_gym.engine.compiled.rewards import TERM_NAMES
from ssl_gym.engine.compiled.robot_rewards import ROBOT_TERM_NAMES


class PlayAgent:
    """It picks our plays. Its arrays are by match, and the next call of the Batch renews them."""

    term_names = TERM_NAMES

    def __init__(self, batch: Batch) -> None:
        self.batch = batch

    @property
    def observations(self) -> np.ndarray:
        return self.batch.observations[OURS]

    @property
    def terms(self) -> np.ndarray:
        """Of the reward."""
        return self.batch.terms

    @property
    def discounted_terms(self) -> np.ndarray:
        """The same, with each of several steps discounted from the first."""
        return self.batch.reports["discounted"][:, np.newaxis].view(np.float64)

    def prepare_step(self, actions: Any, where: Selection = EVERY) -> None:
        """Check the actions, and write the Requests of the next step."""
        if actions is None:  # which a Batch would take as leaving the choice to a coach
            raise InputError("an action is the index of a play, not None")
        self.batch.prepare_step(actions, where=where)


class RobotAgent:
    """It drives robots of one side, in the same terms."""

    term_names = ROBOT_TERM_NAMES

    def __init__(self, batch: Batch, side: int = OURS) -> None:
        self.batch, self.side = batch, side

    @property
    def observations(self) -> np.ndarray:
        return self.batch.robot_observations[self.side]

    @property
    def terms(self) -> np.ndarray:
        """Of the reward."""
        return self.batch.robot_terms[self.side]

    discounted_terms = terms  # its actions are never held

    def prepare_step(self, actions: Any, where: Selection = EVERY) -> None:
        """Check the actions, and write the Requests of the next step."""
        slots = self.batch.actions[self.side]
        checked = checked_robot_actions(actions, slots.size)
        self.batch.prepare_step(where=where)
        slots[:] = checked.reshape(slots.shape)


Agent = PlayAgent | RobotAgent


def agent_of(batch: Batch) -> Agent:
    """The learner on our side."""
    return RobotAgent(batch) if batch.coaches[OURS].robot_control else PlayAgent(batch)


def checked_robot_actions(actions: Any, size: int) -> np.ndarray:
    """`size` finite numbers, clipped to ±1."""
    try:
        array = np.asarray(actions)
    except ValueError:  # rows of different lengths
        array = np.asarray(None)
    if array.size != size or array.dtype.kind not in "fiu":
        given = " ".join(repr(actions).split())
        raise InputError(f"expected {size} numbers as actions, not {given:.80}")
    if not np.isfinite(array).all():
        raise InputError("an action holds NaN or an infinity; each entry is from -1 to 1")
    return array.clip(-1, 1)
