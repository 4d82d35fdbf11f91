"""What-if: fork one moment over every play and many rollouts, each with fresh luck."""

import math
from collections.abc import Iterator
from numbers import Real
from typing import NamedTuple

import numpy as np

from agents.team import call_play
from sim.clock import TICK
from sim.errors import InputError
from sim.scenario import OURS
from ssl_gym.engine.batch import Batch, checked_count
from ssl_gym.engine.compiled.kernel import Task

SECONDS = 10.0
ROLLOUTS = 32
MAX_SECONDS = 3600
MAX_ROLLOUTS = 100_000
ROUND = 8  # rollouts of each play at a time, which bounds the memory


class Outcome(NamedTuple):
    """What came of holding one play, in `what_if`.

    Attributes:
        mean: Of the env's reward, summed with its discount.
        error: The standard error of that mean; infinite for a single rollout.
        goals_for: Our goals, as a mean per rollout.
        goals_against: Theirs.
    """

    mean: float
    error: float
    goals_for: float
    goals_against: float


def what_if(
    batch: Batch, state: bytes, seconds: float, rollouts: int, seed: int, threads: int
) -> Iterator[tuple[int, dict[str, Outcome]]]:
    """Ever better answers for one saved match: the rollouts so far, and each play's Outcome.

    Rollout `k` starts with the same luck for every play, which sharpens their comparison.
    """
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 < seconds <= MAX_SECONDS:
        raise InputError(f"seconds is a number above 0 and up to {MAX_SECONDS}, not {seconds!r}")
    rollouts = checked_count("rollouts", rollouts, MAX_ROLLOUTS)
    names = batch.coaches[OURS].playbook.names
    seeds = np.random.SeedSequence(seed).generate_state(rollouts, np.uint64)
    results = np.zeros((rollouts, len(names), 3))
    for done in range(0, rollouts, ROUND):
        round_seeds = seeds[done : done + ROUND]
        forks, count = batch.fork(len(round_seeds) * len(names), threads), done + len(round_seeds)
        try:
            results[done:count] = _roll_out(forks, state, round_seeds, float(seconds))
        finally:
            forks.close()
        yield count, {name: _outcome(results[:count, play]) for play, name in enumerate(names)}


def _roll_out(forks: Batch, state: bytes, seeds: np.ndarray, seconds: float) -> np.ndarray:
    """By rollout and play: the return, and the goals for and against."""
    playbook, discount = forks.coaches[OURS].playbook, forks.setup.rewards.discount
    plays = np.tile(np.arange(len(playbook.names)), len(seeds))
    forks.load(state)
    forks.requests["seed"] = np.repeat(seeds, len(playbook.names))
    forks.perform(Task.RESEED)
    if forks.matches[0].coach_ticks_left:  # the old play would stay until the next choice
        for match, play in zip(forks.matches, plays.tolist(), strict=True):
            call_play(match.teams[match.us], playbook.record, play)
    score, returns = forks.reports["score"].copy(), np.zeros(len(forks))
    for step in range(math.ceil(seconds / (forks.step_ticks * TICK))):
        if forks.done.all():
            break
        forks.step(plays)
        returns += discount**step * forks.rewards
    return np.column_stack([returns, forks.reports["score"] - score]).reshape(len(seeds), -1, 3)


def _outcome(samples: np.ndarray) -> Outcome:
    mean, goals_for, goals_against = samples.mean(axis=0).tolist()
    spread = float(samples[:, 0].std(ddof=1)) if len(samples) > 1 else math.inf
    return Outcome(mean, spread / math.sqrt(len(samples)), goals_for, goals_against)
