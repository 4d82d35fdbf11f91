"""A Ray cluster as the place where matches are played. Only `--ray` loads this module.

Batches travel as pickled bytes, because Ray would hand their arrays over read-only. They hold
their scenarios and playbooks, so a worker needs the same ssl-gym but none of the user's files.
"""

import logging
import os
import pickle
import re
import socket
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from typing import Any

import numpy as np

from sim.errors import InputError
from sim.scenario import OURS
from ssl_gym.coaches.policy import Policy
from ssl_gym.engine.batch import Batch
from ssl_gym.evaluation.results import Result
from ssl_gym.evaluation.seeds import Purpose, first_seed
from ssl_gym.evaluation.series import QUEUED_CHUNKS, play_batch
from training.backends import worker
from training.backends.rollout import Rollout, RolloutOrder, ShardStep
from training.backends.shard import LocalShard

os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
try:
    import ray
except ImportError:
    raise InputError("--ray needs Ray: pip install ray") from None

ATTEMPTS = 4  # at one piece of work, each on a fresh worker
CONNECT_SECONDS = 5.0
# A large answer waits on its worker's machine, and is lost with it. Ray remakes only a task's.
LOST = ray.exceptions.RayActorError, ray.exceptions.OutOfMemoryError, ray.exceptions.ObjectLostError
ray.cloudpickle.register_pickle_by_value(worker)


@contextmanager
def connect(address: str) -> Iterator["Cluster"]:
    """Join the cluster at HOST:PORT or `auto`, or with `local` start one on this machine."""
    if address not in ("auto", "local"):
        _check_reachable(address)
    local = {"include_dashboard": False} if address == "local" else {}
    try:
        with redirect_stdout(sys.stderr):
            ray.init(address, logging_level=logging.ERROR, log_to_driver=False, **local)
    except (ConnectionError, ValueError, RuntimeError) as error:
        cause = " ".join(str(error).split())
        if type(error) is ConnectionError and address not in ("auto", "local"):
            cause += f"; this machine must be in it, so run `ray start --address={address}` first"
        raise InputError(f"--ray {address}: {cause}") from None
    try:
        yield Cluster()
    except ray.exceptions.RayTaskError as error:  # code has raised, and this holds its traceback
        if isinstance(error.cause, ImportError):
            raise InputError(f"each Ray machine needs this same ssl-gym: {error.cause}") from None
        if type(error.cause) is InputError:  # from a tactic in Python, with its line
            raise error.cause from None
        raise
    except ray.exceptions.RayError as error:
        raise _failure(error) from None
    finally:
        ray.shutdown()


def _check_reachable(address: str) -> None:
    """Ray itself would keep trying for minutes."""
    parts = re.fullmatch(r"(?:ray://)?\[?([^/\s\]]+)\]?:(\d{1,5})", address)
    if parts is None or int(parts[2]) > 65535:
        raise InputError(f"--ray takes HOST:PORT, auto or local, not {address!r}")
    try:
        socket.create_connection((parts[1], int(parts[2])), CONNECT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        raise InputError(f"--ray {address}: no cluster answers there ({error})") from None


def _failure(error: Exception) -> InputError:
    return InputError(f"the Ray cluster failed: {str(error).strip().splitlines()[-1]}")


def _play(batch: bytes) -> Result:
    return play_batch(pickle.loads(batch))


class Cluster:
    """A Backend with a worker process for each of the cluster's CPUs."""

    threads = 1

    def __init__(self) -> None:
        self.hosts = max(int(ray.cluster_resources().get("CPU", 1)), 1)
        self._task = ray.remote(num_cpus=1, max_retries=ATTEMPTS - 1)(worker.run)
        self.sources = worker.loaded_sources()

    def play(self, batches: Iterable[Batch]) -> Iterator[Result]:
        """The result of each batch, in order. Ray plays a lost worker's batch again."""
        queue, play = deque[Any](), ray.cloudpickle.dumps(_play)
        for batch in batches:
            queue.append(self._task.remote(self.sources, play, pickle.dumps(batch)))
            if len(queue) >= self.hosts * QUEUED_CHUNKS:
                yield ray.get(queue.popleft())
        while queue:
            yield ray.get(queue.popleft())

    def host(self, shard: LocalShard) -> "RayShard":
        """Move `shard` to a worker."""
        return RayShard(shard, self.sources)


class RayShard:
    """A Shard in a worker process. If that is lost, a new one begins new episodes."""

    def __init__(self, shard: LocalShard, sources: worker.Sources) -> None:
        self._size, self._blank = len(shard), (sources, pickle.dumps(shard))
        self._pool: Sequence[Policy] = ()
        self._seed, self._losses, self._hold = 0, 0, shard.batch.coaches[OURS].hold
        self._observations = np.empty(0)
        self._pending: Any = None
        self.worker = self._spawn()

    def __len__(self) -> int:
        return self._size

    def _spawn(self) -> Any:
        # It reserves no CPU, since the evaluation's tasks need them while it waits. But Ray
        # places an actor that reserves nothing at all at random, so it takes a token of memory.
        options = ray.remote(num_cpus=0, memory=2**20, scheduling_strategy="SPREAD")
        host = options(worker.Host).remote(*self._blank)
        host.call.remote("set_pool", self._pool)
        host.call.remote("set_hold", self._hold)
        return host

    def set_pool(self, pool: Sequence[Policy]) -> None:
        """Name the policies that a self-play opponent is drawn from."""
        self._pool = tuple(pool)
        self.worker.call.remote("set_pool", self._pool)

    def set_hold(self, steps: int) -> None:
        """Hold the learner's plays for no longer than this."""
        self._hold = steps
        self.worker.call.remote("set_hold", steps)

    def reset(self, seeds: np.ndarray | None) -> ShardStep:
        """Begin the first episodes of `seeds`, or with none each match's next one."""
        self._seed = self._seed if seeds is None else int(seeds[0])
        try:
            outcome = ray.get(self.worker.call.remote("reset", seeds))
        except LOST:
            outcome = self._replace()
        self._observations = outcome.observations
        return outcome

    def begin_step(self, actions: np.ndarray) -> None:
        """Send the learner's actions."""
        self._pending = self.worker.call.remote("step", actions)

    def end_step(self) -> ShardStep:
        """Wait for what came of them. Lost episodes count as cut short where they stood."""
        try:
            outcome = ray.get(self._pending)
        except LOST:
            infos = {
                index: {"terminal_observation": seen.copy(), "TimeLimit.truncated": True}
                for index, seen in enumerate(self._observations)
            }
            outcome = self._replace()._replace(dones=np.ones(self._size, bool), infos=infos)
        self._observations = outcome.observations
        return outcome

    def begin_rollout(self, order: RolloutOrder) -> None:
        """Send a policy, to play many samples with."""
        self._order, self._pending = order, self.worker.call.remote("rollout", order)

    def end_rollout(self) -> Rollout:
        """Wait for those. A lost worker's rollout is played again, in new episodes."""
        for _ in range(ATTEMPTS - 1):
            try:
                return ray.get(self._pending)
            except LOST:
                self._replace()
                self.begin_rollout(self._order)
        return ray.get(self._pending)

    def _replace(self) -> ShardStep:
        print("A Ray worker was lost; starting another", file=sys.stderr)
        for _ in range(ATTEMPTS):
            self.worker, self._losses = self._spawn(), self._losses + 1
            first = first_seed(Purpose.TRAINING, self._seed, self._losses)
            seeds = np.uint64(first) + np.arange(self._size, dtype=np.uint64)
            try:
                return ray.get(self.worker.call.remote("reset", seeds))
            except LOST as error:
                failure = _failure(error)
        raise failure

    def close(self) -> None:
        """Let the worker go."""
        ray.kill(self.worker)
