"""One training run: the learner, its opponents, and what happens between updates."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from statistics import fmean
from typing import Any

from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import Logger

from sim.errors import InputError
from ssl_gym.coaches.loading import policy_coach, told_apart
from ssl_gym.coaches.policy import Policy
from ssl_gym.coaches.robot_policy import RobotPolicy
from ssl_gym.envs.infos import Info
from ssl_gym.evaluation.results import Result, share_interval
from ssl_gym.evaluation.seeds import Purpose, first_seed
from ssl_gym.evaluation.series import Series, play_series
from training.backends.backend import Backend
from training.exporting.network import check_export, real_observations, to_policy
from training.exporting.saved_model import DamagedError
from training.learning import algorithms, run_folder, tensorboard_log
from training.learning.checkpoints import Checkpoint, load_checkpoint
from training.learning.config import RunPlan
from training.learning.league import best_response, open_env
from training.learning.progress import CurvePoint, Evaluation
from training.learning.run_folder import RunFolder, write_file
from training.learning.start import begin_from, load_start

LOG_POINTS = 200  # in a run, at most
STEPS_PER_TEST_MATCH = 20_000  # of training, so that a short run has short evaluations
MIN_TEST_MATCHES = 4


class Trainer(BaseCallback):
    """Trains the run in a folder: from its newest sound checkpoint, or else from its start."""

    def __init__(self, folder: RunFolder, plan: RunPlan, backend: Backend) -> None:
        super().__init__()
        self.folder, self.plan, self.backend = folder, plan, backend
        self.agent = agent = plan.agent
        names = plan.train.opponents
        self.opponents = told_apart([plan.opponent(name) for name in names], names)
        self.observations = real_observations(agent)
        self.env = open_env(plan, self.opponents, backend)
        restored = self._restore()
        path = None if restored else folder.start
        start = path and load_start(path, agent)  # first, for loading a checkpoint reseeds torch
        self.state = restored or Checkpoint(
            algorithms.new_model(plan.train, self.env),
            agent.playbook,
            agent.observation,
            agent.robot_control,
        )
        self.state.playbook = agent.playbook  # the user may have tuned the run's copy
        self.model, self.history = self.state.model, self.state.history
        if start:
            how = begin_from(start, self.model, plan, self.observations)
            print(f"It starts from {path}. {how}.", flush=True)
        self._set_hold()
        self.stop = threading.Event()  # set it to have `run` save and return
        self.on_progress: Callable[[], None] = lambda: None
        self._episodes: list[Info] = []
        self._chores_at = self.steps
        self._logged = self.steps, time.perf_counter()

    @property
    def steps(self) -> int:
        """The env's steps played so far."""
        return self.model.num_timesteps

    def _restore(self) -> Checkpoint | None:
        self.folder.sweep()
        damaged = []
        for path in self.folder.checkpoints():
            try:
                state = load_checkpoint(path, self.env)
            except DamagedError as error:
                print(f"{error}; trying the one before", file=sys.stderr)
                damaged.append(path)
                continue
            for bad in damaged:
                bad.replace(bad.with_suffix(".damaged"))
            return state
        if damaged or (self.folder.path / run_folder.MODEL).exists():
            return self._last_resort()
        return None

    def _last_resort(self) -> Checkpoint:
        try:
            return load_checkpoint(self.folder.path / run_folder.MODEL, self.env)
        except InputError as error:
            raise InputError(f"no checkpoint is left to resume from: {error}") from None

    def run(self) -> None:
        """Train to the plan's last step, or until `stop` is set. Either way, save and export."""
        writer = tensorboard_log.TensorBoardWriter(self.folder.path / "tensorboard", self.steps + 1)
        self.model.set_logger(Logger(None, [writer]))
        algorithms.prepare(self.model, self.plan.train)
        if self.plan.train.self_play:
            self._set_pool(self.state.pool or [self.policy()])
        self.env.seed(first_seed(Purpose.TRAINING, self.plan.train.seed, self.steps))
        self.save()
        if (left := self.plan.train.steps - self.steps) > 0:
            self.model.learn(left, self, log_interval=None, reset_num_timesteps=False)  # type: ignore[arg-type]
        self._evaluate()
        self._log()
        self.save()

    def _on_step(self) -> bool:
        algorithms.count_steps(self.model, self.env)
        self._episodes += filter(_whole, self.env.last_endings)
        self.on_progress()
        return not self.stop.is_set()

    def _on_rollout_start(self) -> None:
        """The learner has just been updated."""
        train, before, self._chores_at = self.plan.train, self._chores_at, self.steps

        def due(every: int) -> bool:
            return self.steps // every > before // every

        algorithms.follow_schedules(self.model, train)
        if train.hold_at(self.steps) != self.agent.hold:
            self._set_hold()
        if train.self_play and due(train.pool_every):
            self._add_to_pool(self.policy())
        if train.response_every and due(train.response_every):
            self._respond()
        if due(train.evaluate_every):
            self._evaluate()
        if due(train.evaluate_every) or due(max(train.steps // LOG_POINTS, 1)):
            self._log()
        if due(train.evaluate_every) or due(train.checkpoint_every):
            self.save()

    def policy(self) -> Any:
        """The greedy policy as it is now, checked against the learner."""
        policy = to_policy(self.model.policy, self.agent)
        check_export(self.model.policy, policy, self.observations)
        return policy

    def _set_hold(self) -> None:
        """A policy is used with the hold that it was last trained with."""
        self.state.hold = self.plan.train.hold_at(self.steps)
        self.agent = replace(self.agent, hold=self.state.hold)
        for shard in self.env.shards:
            shard.set_hold(self.state.hold)

    def _set_pool(self, pool: list[Policy]) -> None:
        self.state.pool = pool
        for shard in self.env.shards:
            shard.set_pool(pool)

    def _add_to_pool(self, policy: Policy) -> None:
        self._set_pool([*self.state.pool, policy][-self.plan.train.pool_size :])

    def _respond(self) -> None:
        self.save()  # a best response can take minutes
        with self._off_the_clock():
            if response := best_response(self.plan, self.model, self.backend, self.stop.is_set):
                self._add_to_pool(response)

    @contextmanager
    def _off_the_clock(self) -> Iterator[None]:
        """Leave the block's time out of the logged speed."""
        began = time.perf_counter()
        yield
        self._logged = self._logged[0], self._logged[1] + time.perf_counter() - began

    def save(self) -> None:
        """Write a checkpoint, and bring `model.zip` and `policy.onnx` up to date."""
        policy, data = self.policy(), self.state.to_bytes()
        self.folder.add_checkpoint(self.steps, data)
        write_file(self.folder.path / run_folder.MODEL, data)
        write_file(self.folder.path / run_folder.POLICY, policy.model)

    def test(self, policy: Policy | RobotPolicy, matches: int, purpose: Purpose) -> list[Result]:
        """Share up to `matches` between the opponents. Setting `stop` raises KeyboardInterrupt."""
        affordable = max(self.plan.train.steps // STEPS_PER_TEST_MATCH, MIN_TEST_MATCHES)
        each = 2 * max(min(matches, affordable) // (2 * len(self.opponents)), 1)
        coach = policy_coach(policy, "policy", replace(self.agent, robot_control=None))
        start = first_seed(purpose, self.plan.train.seed)
        game, names = self.plan.test_game, [one.name for one in self.opponents]
        series = [  # one for each name, or a repeated opponent would repeat the very same matches
            Series(game, coach, one, each * names.count(name), start)
            for name, one in dict(zip(names, self.opponents, strict=True)).items()
        ]
        return play_series(series, self.backend, self._check_stop)

    def _check_stop(self, _: int = 0) -> None:
        if self.stop.is_set():
            raise KeyboardInterrupt

    def _evaluate(self) -> None:
        evaluations, policy = self.history.evaluations, self.policy()
        known = evaluations and evaluations[-1].steps == self.steps
        if self.stop.is_set() or known or self.plan.game.outside_ai:  # with that, far too slow
            return
        try:
            with self._off_the_clock():
                results = self.test(policy, self.plan.train.evaluation_matches, Purpose.SELECTION)
        except KeyboardInterrupt:
            self.stop.set()
            return
        result = Result.joined(results)
        evaluations.append(_evaluation(self.steps, result))
        self.logger.record("evaluation/score_share", evaluations[-1].score_share)
        self.logger.record("evaluation/goal_difference", evaluations[-1].goal_difference)
        tensorboard_log.record_metrics(self.logger, "evaluation", result.summary()["metrics"])
        if self.history.best is evaluations[-1]:
            write_file(self.folder.path / run_folder.BEST_MODEL, self.state.to_bytes())
            write_file(self.folder.path / run_folder.BEST_POLICY, policy.model)

    def _log(self) -> None:
        (steps, began), now = self._logged, time.perf_counter()
        if self.steps > steps:
            self.logger.record("time/fps", (self.steps - steps) / (now - began))
            self.logger.record("time/simulator_share", self.env.waited / (now - began))
            self.logger.record("time/learner_share", 1 - self.env.waited / (now - began))
        if episodes := self._episodes:
            tensorboard_log.record_episodes(self.logger, episodes)
            lead = sum(
                one["metrics"]["goals"] - one["opponent_metrics"]["goals"] for one in episodes
            )
            length = sum(one["episode"]["l"] for one in episodes)
            point = CurvePoint(steps=self.steps, episode_steps=length, goal_difference=lead)
            if "success" in episodes[0]["metrics"]:
                point.success_rate = fmean(one["metrics"]["success"] for one in episodes)
            self.history.curve.append(point)
        self.logger.dump(self.steps)
        self._episodes, self._logged = [], (self.steps, now)
        self.env.waited = 0.0


def _whole(info: Info) -> bool:
    """An episode that was lost with its worker has no statistics."""
    return "episode" in info


def _evaluation(steps: int, result: Result) -> Evaluation:
    differences = result.points if result.is_drill else result.goal_differences
    return Evaluation(
        steps=steps,
        score_share=result.points.mean(),
        interval=share_interval(result.points),
        goal_difference=differences.mean(),
        error=differences.std(ddof=1) / len(differences) ** 0.5,
    )
