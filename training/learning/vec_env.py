"""The batch of matches as a Stable-Baselines3 VecEnv."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvStepReturn

from sim.config.table import choose
from sim.errors import InputError
from sim.scenario import OURS
from ssl_gym.coaches.loading import CoachLike
from ssl_gym.engine.batch import Batch, checked_seed
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.compiled.match import STEP_TICKS
from ssl_gym.engine.settings import Config, OutsideAI
from ssl_gym.engine.state import State
from ssl_gym.envs.base import (
    checked_options,
    checked_render_mode,
    open_batch,
    open_robot_batch,
    render_metadata,
    scenarios_of,
)
from ssl_gym.envs.infos import Info
from ssl_gym.envs.observation_names import observation_names_of
from ssl_gym.envs.spaces import note_given, spaces_of
from training.backends.rollout import ShardStep
from training.backends.shard import LocalShard, Shard
from training.learning import ENVS

if TYPE_CHECKING:
    from ssl_gym.viewer.screen import Screen


def make_vec_env(
    n_envs: int = 1,
    seed: int | None = None,
    *,
    threads: int | None = None,
    division: str | None = None,
    opponent: CoachLike = "scripted",
    scenario: str | Path | None = None,
    realism: str | None = None,
    playbook: str | Path | None = None,
    render_mode: str | None = None,
    config: Config = None,
    world: str | None = None,
    observation: int | None = None,
    outside_ai: OutsideAI = None,
    env: str = "plays",
    robots: int | str | None = None,
    control: str | None = None,
    control_period: float | None = None,
    coach: CoachLike | None = None,
    flat_info: bool = False,
    allow_code: bool = False,
) -> VecEnv:
    """Many matches in one compiled batch, as a Stable-Baselines3 `VecEnv`.

    It behaves as a `DummyVecEnv` of `Monitor`ed single environments does. It also has `plays`, and
    `state(truth=False)` as `PlaySelectionVectorEnv` has.

    Args:
        n_envs: How many matches.
        seed: Env `i` gets `seed + i` at the first reset.
        threads: That share the matches; by default one for each core.
        division: `"A"` (11 a side) or `"B"` (6 a side, the default).
        opponent: Any COACH, such as `"scripted"`, a policy file or a function of a `State`.
        scenario: How episodes begin and end: a name or a file. The default is `"match"`.
        realism: A preset of noise and delay, in place of the world's.
        playbook: A TOML file of plays, in place of the twelve built-in ones.
        render_mode: `"rgb_array"` for pictures, or `"human"` for the viewer.
        config: A settings file or mapping, for all that the other options leave out.
        world: `"standard"` (the default), `"erforce"`, `"grsim"`, `"robocup"` or `"varied"`.
        observation: The version of the observation. The default is 1.
        outside_ai: Your own AI as our team: the URL on which it takes plays, or a mapping with the
            keys of the settings' `[outside_ai]`. `n_envs` must then be 1.
        env: `"plays"`, or `"robots"` for the matches of `RobotControlEnv`, which the four below
            are for.
        robots: How many of our robots the agent drives, or `"keeper"`.
        control: `"velocity"` (the default) or `"target"`.
        control_period: In seconds; the default is 0.1.
        coach: Picks plays for the rest of our team; by default `"scripted"`.
        flat_info: As for `PlaySelectionEnv`. `episode` stays the dict that Stable-Baselines3 reads.
        allow_code: Let the plays, be they a playbook's or a policy's, run their tactics in Python.
    """
    options: dict[str, Any] = {
        "division": division,
        "scenario": scenario,
        "realism": realism,
        "playbook": playbook,
        "outside_ai": outside_ai,
    }
    options |= {"world": world, "observation": observation, "allow_code": allow_code}
    driving = {"robots": robots, "control": control, "period": control_period}
    if choose("env", env, ENVS) == "robots":
        sides = coach or "scripted", opponent
        batch = open_robot_batch(n_envs, threads, *sides, config, robot_control=driving, **options)
    elif any(value is not None for value in (*driving.values(), coach)):
        raise InputError('robots, control, control_period and coach are for env="robots"')
    else:
        batch = open_batch(n_envs, threads, opponent, config, **options)
    matches = BatchVecEnv(batch, checked_render_mode(render_mode), flat_info)
    if seed is not None:
        matches.seed(checked_seed(seed))
    return matches


def _ignore(_: np.ndarray) -> None:
    """Most learners need not know how long a sample was."""


class ShardedVecEnv(VecEnv):
    """Shards side by side. The environments share one set of attributes: this object's."""

    def __init__(
        self, shards: Sequence[Shard], agent: Coach, render_mode: str | None = None
    ) -> None:
        self.shards, self.plays, self.render_mode = shards, list(agent.playbook.names), render_mode
        self.observation_names = observation_names_of(agent)
        self._starts = [0, *accumulate(len(shard) for shard in shards)]
        self._started = False
        self.last_steps = 0  # that the latest `step` played in all the matches together
        self.on_lengths: Callable[[np.ndarray], None] = _ignore  # hears each match's part of those
        self.last_endings: list[Info] = []  # of the episodes that ended in it
        self.waited = 0.0  # s that the learner has spent waiting for the matches
        self.hold = agent.hold
        super().__init__(self._starts[-1], *spaces_of(agent))
        control = agent.robot_control
        self.metadata = render_metadata(control.ticks if control else STEP_TICKS)

    def reset(self) -> np.ndarray:
        """Begin the first episodes of the last `seed()`, or else each env's next episode."""
        seeds: Sequence[np.ndarray | None] = [None] * len(self.shards)
        if self._seeds[0] is not None or not self._started:
            seeds = self._split(np.array([checked_seed(seed) for seed in self._seeds], np.uint64))
        outcomes = self._reset_shards(seeds)
        self._reset_seeds()
        self._reset_options()
        self._started = True
        return self._joined(outcomes)[0]

    def _reset_shards(self, seeds: Sequence[np.ndarray | None]) -> list[ShardStep]:
        return [shard.reset(part) for shard, part in zip(self.shards, seeds, strict=True)]

    def step_async(self, actions: np.ndarray) -> None:
        """Hand each shard its actions."""
        self._check_started("step")
        shape = (self.num_envs, *(self.action_space.shape or ()))
        if np.size(actions) != (size := np.prod(shape)):
            raise InputError(f"expected {size} actions, not {np.size(actions)}")
        for shard, part in zip(self.shards, self._split(np.reshape(actions, shape)), strict=True):
            shard.begin_step(part)

    def step_wait(self) -> VecEnvStepReturn:
        """Collect what came of them."""
        with self.waiting():
            outcomes = [shard.end_step() for shard in self.shards]
        observations, rewards, dones, infos = self._joined(outcomes)
        lengths = np.concatenate([outcome.steps for outcome in outcomes])
        self.last_steps = int(lengths.sum())
        self.on_lengths(lengths)
        self.last_endings = [infos[index] for index in np.flatnonzero(dones)]
        return observations, rewards, dones, infos

    @contextmanager
    def waiting(self) -> Iterator[None]:
        """Add the block's time to `waited`."""
        began = time.perf_counter()
        yield
        self.waited += time.perf_counter() - began

    def _check_started(self, call: str) -> None:
        if not self._started:
            raise InputError(f"call reset() before {call}()")

    def _split(self, values: np.ndarray) -> list[np.ndarray]:
        return np.split(values, self._starts[1:-1])

    def _joined(self, outcomes: Sequence[ShardStep]) -> tuple[Any, Any, Any, list[Info]]:
        infos: list[Info] = [{} for _ in range(self.num_envs)]
        for start, outcome in zip(self._starts, outcomes, strict=False):
            for index, info in outcome.infos.items():
                infos[start + index] = info
            for index, info in outcome.reset_infos.items():
                self.reset_infos[start + index] = info
        observations = np.concatenate([outcome.observations for outcome in outcomes])
        note_given(self.observation_space, observations[0])
        rewards = np.concatenate([outcome.rewards for outcome in outcomes])
        return observations, rewards, np.concatenate([one.dones for one in outcomes]), infos

    def close(self) -> None:
        """Let threads and workers go."""
        for shard in self.shards:
            shard.close()

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        """The shared attribute, once for each environment asked."""
        return [getattr(self, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        """Set a shared attribute."""
        if len(set(self._get_indices(indices))) != self.num_envs:
            raise InputError("the environments of a batch share their attributes; set them for all")
        setattr(self, attr_name, value)

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        """There are no single environments to call."""
        raise AttributeError(f"a batch has no single environments on which to call {method_name}")

    def env_is_wrapped(self, wrapper_class: type, indices: VecEnvIndices = None) -> list[bool]:
        """Only `Monitor` counts, whose episode statistics the batch gives itself."""
        return [wrapper_class.__name__ == "Monitor" for _ in self._get_indices(indices)]


class BatchVecEnv(ShardedVecEnv):
    """One shard in this process, which can therefore be read, drawn and given scenarios."""

    def __init__(self, batch: Batch, render_mode: str | None, flat_info: bool) -> None:
        self._batch, self._shard = batch, LocalShard(batch, flat_info=flat_info)
        self._screen: Screen | None = None
        super().__init__([self._shard], batch.coaches[OURS], render_mode)

    def state(self, truth: bool = False) -> State:
        """Every match in one State: as our team believes it, or with `truth` as it is."""
        self._check_started("state")
        return self._batch.states(OURS, truth)

    def _reset_shards(self, seeds: Sequence[np.ndarray | None]) -> list[ShardStep]:
        """Each env may have a scenario of its own, from `set_options`."""
        options = [checked_options(given, "scenario") for given in self._options]
        kinds = [one for index, one in enumerate(options) if one not in options[:index]]
        scenarios = [scenarios_of(kind, self._batch) for kind in kinds]
        for kind, chosen in zip(kinds, scenarios, strict=True):
            where = np.array([one == kind for one in options])
            self._batch.reset(
                None if seeds[0] is None else seeds[0][where], where, scenarios=chosen
            )
        return [self._shard.opening()]

    def step_wait(self) -> VecEnvStepReturn:
        """Play the step, and for `human` show it."""
        result = super().step_wait()
        if self.render_mode == "human":
            self.render()
        return result

    def get_images(self) -> Sequence[np.ndarray | None]:
        """A picture of each match."""
        return self._open_screen().pictures()

    def render(self, mode: str | None = None) -> np.ndarray | None:
        """For `rgb_array`, all the pictures tiled. `human` shows the first match in the viewer."""
        if (mode or self.render_mode) != "human":
            return super().render(mode)
        self._open_screen().show()
        return None

    def close(self) -> None:
        """Let the threads and any window go."""
        super().close()
        if self._screen is not None:
            self._screen.close()

    def _open_screen(self) -> "Screen":
        from ssl_gym.viewer.screen import Screen  # pygame is slow to import

        self._check_started("render")
        self._screen = self._screen or Screen(self._batch)
        return self._screen
