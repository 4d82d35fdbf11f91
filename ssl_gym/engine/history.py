"""Exact rewind: a log of the actions taken, a few copies of the state, and deterministic replay.

An episode's start follows from its seed and number, so the log alone can rebuild any step. The
copies, or keyframes, only make that fast. They are taken once `keeps_keyframes` is set.
"""

import functools
import hashlib
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from agents.coaching.coach import Kind
from sim.errors import InputError
from sim.record import dtype_of
from sim.robot import NOBODY
from sim.scenario import OURS, THEIRS
from ssl_gym.engine.batch import UNLIMITED, Batch
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.compiled.match import Match
from ssl_gym.engine.tactic_jobs import most_answers

KEYFRAME_STEPS = 10
KEYFRAME_BYTES = 40_000_000  # past this the oldest go, down to MIN_KEYFRAMES
MIN_KEYFRAMES = 3
TRIM_STEPS = 200  # between two cuts of a bounded log
RESET = -2  # in the log, in place of our play: the next episode began


class Keyframe(NamedTuple):
    """The state after a step."""

    state: bytes
    irreplaceable: bool = False  # replay cannot make it, so it must be kept


@dataclass
class Past:
    """How the matches got to where they are. Steps count from the reset, which is step 0."""

    seeds: np.ndarray  # of each match before the log's first row,
    episodes: np.ndarray  # and its episode then
    log: bytearray  # for each step and match: what came from outside the kernel
    first: int = 0  # the step of the log's first row
    earliest: int = 0  # the first step that can still be rebuilt
    now: int = 0
    keyframes: dict[int, Keyframe] = field(default_factory=dict)  # in order of step

    def copy(self) -> "Past":
        """One that can grow apart from this. Keyframes never change, so they are shared."""
        return replace(self, log=self.log.copy(), keyframes=dict(self.keyframes))


@dataclass(frozen=True, eq=False, repr=False)
class Snapshot:
    """An env's whole state and the way there. It suits only the same settings and version."""

    state: bytes
    past: Past
    made_under: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Snapshot at step {self.past.now}>"


class History:
    """The past of one Batch. With a `depth`, steps further back than that may be forgotten."""

    def __init__(self, batch: Batch, keeps_keyframes: bool, depth: int | None = None) -> None:
        self.batch, self.keeps_keyframes, self.depth = batch, keeps_keyframes, depth
        self._sides = 2 if batch.coaches[THEIRS].kind == Kind.CALLER else 1
        self._driven = [side for side, coach in enumerate(batch.coaches) if coach.robot_control]
        actions = [(str(s), np.float32, batch.actions[s].shape[1:]) for s in self._driven]
        self._answers = max(most_answers(coach.playbook) for coach in batch.coaches)
        answers = "answers", batch.answers.dtype, (2, self._answers)
        self._entry = np.dtype([("plays", np.int8, (self._sides,)), *actions, answers])
        self._width = len(batch) * self._entry.itemsize  # bytes a step
        self._row = np.zeros(len(batch), self._entry)  # to write each step's in
        self.begin()

    @property
    def nbytes(self) -> int:
        """The size of the log and the keyframes."""
        return len(self.past.log) + sum(len(frame.state) for frame in self.past.keyframes.values())

    def begin(self, replayable: bool = True) -> None:
        """Forget the past, after a reset. It is `replayable` if it was given no options."""
        matches, log = self.batch.matches, np.full(self._width, RESET, np.int8)
        self.past = Past(matches["seed"].copy(), matches["episode"] - 1, bytearray(log))
        if not replayable:
            self._keep(0, Keyframe(self.batch.save(), irreplaceable=True))

    def record(self, were_reset: np.ndarray | None = None) -> None:
        """Note the step that the batch has just made."""
        batch, past, row = self.batch, self.past, self._row
        row["plays"] = batch.requests["plays"][:, : self._sides]
        for side in self._driven:
            row[str(side)] = batch.actions[side]
        if self._answers:
            row["answers"] = batch.answers[..., : self._answers]
        if were_reset is not None:
            row["plays"][were_reset, OURS] = RESET
        past.log += row.view(np.uint8).data
        past.now += 1
        if self.keeps_keyframes and past.now % KEYFRAME_STEPS == 0:
            self._keep(past.now, Keyframe(self.batch.save()))
        if self.depth is not None and past.now % TRIM_STEPS == 0:
            self._forget_before(past.now - self.depth)

    def snapshot(self) -> Snapshot:
        """The present."""
        self.keeps_keyframes = True
        return Snapshot(self.batch.save(), self.past.copy(), self._conditions)

    def restore(self, snapshot: Snapshot, seeds: Any = None) -> None:
        """Go to a snapshot and take on its past. With `seeds`, draw fresh luck from there."""
        if not isinstance(snapshot, Snapshot):
            raise InputError(f"restore takes what snapshot() gave, not a {type(snapshot).__name__}")
        for name, value in self._conditions.items():
            if snapshot.made_under.get(name) != value:
                raise InputError(f"the snapshot is from an env with {name}; restore it in its like")
        self.keeps_keyframes, self.past = True, snapshot.past.copy()
        self.batch.load(snapshot.state)
        if seeds is not None:
            self.batch.requests["seed"] = seeds
            self.batch.perform(Task.RESEED)
            self._keep(self.past.now, Keyframe(self.batch.save(), irreplaceable=True))
        elif self.past.now not in self.past.keyframes:
            self._keep(self.past.now, Keyframe(snapshot.state))

    def rewind(self, steps: int) -> None:
        """Go back, and forget what came after."""
        if isinstance(steps, bool) or not isinstance(steps, int | np.integer) or steps < 0:
            raise InputError(f"steps is a whole number of 0 or more, not {steps!r}")
        past, most = self.past, self.past.now - self.past.earliest
        if steps > most:
            why = "are kept" if past.earliest else "have been made since the start (the last reset)"
            raise InputError(f"cannot rewind {steps} steps: only {most} {why}")
        self.keeps_keyframes = True
        if steps == 0:
            return
        present, goal = self.snapshot(), past.now - int(steps)
        try:
            past.now, past.keyframes = goal, {s: k for s, k in past.keyframes.items() if s <= goal}
            del past.log[(goal + 1 - past.first) * self._width :]
            self._rebuild()
        except KeyboardInterrupt:  # a first rewind of many envs can take long
            self.restore(present)
            raise

    def _rebuild(self) -> None:
        """Replay each match from the latest keyframe, or from its latest reset if that is later."""
        batch, past = self.batch, self.past
        base, seeds, episodes = self._origin(past.now)
        rows = self._rows(base + 1, past.now + 1)
        resets = _were_reset(rows)
        starts = base + _last_true(resets) + 1  # the step from which each is replayed
        if base in past.keyframes:
            batch.load(past.keyframes[base].state)
        batch.prepare_reset(seeds, slice(None))
        batch.requests["episode"] = episodes + resets.sum(axis=0)
        batch.perform(Task.RESET, starts > base)
        batch.requests["plays"], batch.requests["steps"] = NOBODY, 1
        batch.requests["ticks"] = UNLIMITED
        for step in range(starts.min() + 1, past.now + 1):
            row = rows[step - base - 1]
            batch.requests["plays"][:, : self._sides] = row["plays"]
            for side in self._driven:
                batch.actions[side][:] = row[str(side)]
            batch.answers[..., : self._answers] = row["answers"]
            batch.perform(Task.PLAY, starts < step)
            if step % KEYFRAME_STEPS == 0 and step >= starts.max():
                self._keep(step, Keyframe(batch.save()))

    def _origin(self, step: int) -> tuple[int, np.ndarray, np.ndarray]:
        """The latest step up to `step` whose seeds and episodes are on record, with those."""
        past = self.past
        base = next((kept for kept in reversed(past.keyframes) if kept <= step), None)
        if base is None:
            return past.first - 1, past.seeds, past.episodes
        matches = np.frombuffer(past.keyframes[base].state, dtype_of(Match))
        return base, matches["seed"].copy(), matches["episode"].copy()

    def _rows(self, start: int, stop: int) -> np.ndarray:
        begin, end = ((step - self.past.first) * self._width for step in (start, stop))
        return np.frombuffer(self.past.log[begin:end], self._entry).reshape(-1, len(self.batch))

    def _keep(self, step: int, keyframe: Keyframe) -> None:
        keyframes = self.past.keyframes
        keyframes[step] = keyframe
        most = max(KEYFRAME_BYTES // len(keyframe.state), MIN_KEYFRAMES)
        if len(keyframes) > most:
            for old in [step for step, kept in keyframes.items() if not kept.irreplaceable][:-most]:
                del keyframes[old]

    def _forget_before(self, step: int) -> None:
        """Keep the log from the start of the oldest episode that was running at `step`."""
        past = self.past
        if step <= past.earliest:
            return
        cut = past.first + int(_last_true(_were_reset(self._rows(past.first, step + 1))).min())
        base, seeds, episodes = self._origin(cut - 1)
        past.episodes = episodes + _were_reset(self._rows(base + 1, cut)).sum(axis=0)
        past.log = past.log[(cut - past.first) * self._width :]
        past.keyframes = {kept: frame for kept, frame in past.keyframes.items() if kept >= cut}
        past.seeds, past.first, past.earliest = seeds, cut, step

    @functools.cached_property
    def _conditions(self) -> dict[str, Any]:
        """What a snapshot must agree with, by the words for a difference."""
        batch = self.batch
        opponent = _digest(batch.setup.sides[THEIRS].coach), batch.coaches[THEIRS].digests
        return {
            "another version of the simulator": _layout(),
            "another number of matches": len(batch),
            "another opponent": opponent,
            "another coach": batch.coaches[OURS].digests,
            "other settings (division, scenario, realism, playbook or config)": _digest(
                batch.setup
            ),
        }


def _were_reset(rows: np.ndarray) -> np.ndarray:
    return rows["plays"][..., OURS] == RESET


def _last_true(flags: np.ndarray) -> np.ndarray:
    """The last row that is true in each column; -1 where none is."""
    if len(flags) == 0:
        return np.full(flags.shape[1], -1)
    return np.where(flags.any(axis=0), len(flags) - 1 - flags[::-1].argmax(axis=0), -1)


def _digest(record: Any) -> str:
    return hashlib.sha256(np.asarray(record).reshape(1).view(np.uint8).tobytes()).hexdigest()


@functools.cache
def _layout() -> str:
    return hashlib.sha256(repr(dtype_of(Match)).encode()).hexdigest()
