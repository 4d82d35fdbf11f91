"""A batch of matches, and the Python side of the kernel that advances them."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from sim.errors import InputError
from sim.record import new_array
from sim.robot import NOBODY
from sim.scenario import OURS, THEIRS, Scenario
from sim.view import BLUE
from ssl_gym.engine.coach import Coach, PlayPolicy, Program
from ssl_gym.engine.compiled.filming import NO_ROWS
from ssl_gym.engine.compiled.kernel import Report, Request, RobotReports, Task, run
from ssl_gym.engine.compiled.match import STEP_TICKS, Match, Setup, Side
from ssl_gym.engine.python_tactic import PythonTactic
from ssl_gym.engine.settings import Settings
from ssl_gym.engine.setup import fill_scenarios, make_setup
from ssl_gym.engine.state import State, one_of_many, read_states
from ssl_gym.engine.tactic_jobs import holders_in, write_answers

MAX_MATCHES = 100_000  # in a batch: about 8 GB
MAX_THREADS = 1024
MAX_SEED = 2**64 - 1
UNLIMITED = 2**40  # ticks or steps
CHUNKS_PER_THREAD = 8  # steps with stoppages take long, so threads take work as they come free
Selection = Any  # whatever indexes a NumPy array
EVERY = slice(None)
EXCHANGED = {"requests": Request, "reports": Report, "robot_reports": RobotReports}
# Into records.
VIEWS = (
    *("observations", "terms", "robot_observations", "robot_terms", "actions", "answers"),
    *("terminated", "truncated"),
)


class Answerer(NamedTuple):
    """A Python coach's or tactic's function or instance, for one match."""

    episode: tuple[int, int]  # its seed and number
    call: Callable[..., Any]


def usable_cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def checked_count(name: str, value: Any, most: int) -> int:
    """`value`, if it is a whole number from 1 to `most`."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not 1 <= value <= most:
        raise InputError(f"{name} is a whole number from 1 to {most}, not {value!r}")
    return int(value)


def checked_seed(seed: Any) -> int:
    """`seed` as the simulator's 64 bits; fresh entropy for None."""
    if seed is None:
        return int(np.random.default_rng().integers(2**63))
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"a seed is a whole number of 0 or more, not {seed!r}")
    return int(seed) & MAX_SEED


def _flat(records: np.ndarray, kind: type = np.float32) -> np.ndarray:
    """Records by match and slot as numbers by match. Writing to it writes to them."""
    return records.view(kind) if records.size else np.empty(records.shape, kind)


class Batch:
    """Matches between two coaches under one set of settings.

    `matches` is the whole state. `reports` and `observations` are overwritten by each call.
    An episode is truncated after `max_steps`, unless that is 0.
    """

    def __init__(
        self,
        settings: Settings,
        coaches: Sequence[Coach],
        count: int = 1,
        threads: int = 1,
        max_steps: int = 0,
    ) -> None:
        self.settings = settings
        self.coaches = tuple(coach.fitted_to(settings, side) for side, coach in enumerate(coaches))
        self.threads = checked_count("threads", threads, MAX_THREADS)
        self.setup = make_setup(settings, self.coaches)
        self.setup.max_steps = max_steps
        self.answerers: dict[tuple[int, ...], Answerer] = {}  # by side, match and any tactic
        self.matches = new_array(Match, checked_count("the number of matches", count, MAX_MATCHES))
        self._make_exchange()

    def _make_exchange(self) -> None:
        self.requests, self.reports, self.robot_reports = (
            new_array(record, len(self)) for record in EXCHANGED.values()
        )
        self._make_views()

    def _make_views(self) -> None:
        self.observations = [  # by side, in its coach's version, then by match
            self.reports["observations"][f"v{coach.observation}"][:, side, None].view(np.float32)
            for side, coach in enumerate(self.coaches)
        ]
        self.terms = self.reports["terms"][:, np.newaxis].view(np.float64)  # by match and term
        counts = [coach.robot_control.count if coach.robot_control else 0 for coach in self.coaches]
        seen, given = self.robot_reports["by_side"], self.requests["actions"]["by_slot"]
        self.robot_terms = [_flat(seen["terms"][:, side, None], np.float64) for side in range(2)]
        self.robot_observations = [_flat(seen["by_slot"][:, s, :n]) for s, n in enumerate(counts)]
        self.actions = [_flat(given[:, side, :count]) for side, count in enumerate(counts)]
        self.answers = self.requests["answers"]["by_job"]  # by match and side
        self._preview: Batch | None = None
        self._bytes = self.matches.view(np.uint8).reshape(len(self), -1)
        self._setups = np.asarray(self.setup).reshape(1)  # Numba is slow to take in a bare record
        self._tasks, self._plays = self.requests["task"], self.requests["plays"]
        self._steps, self._ticks = self.requests["steps"], self.requests["ticks"]
        self.terminated, self.truncated = self.reports["terminated"], self.reports["truncated"]
        self._episodes = [self.matches[name] for name in ("seed", "episode", "steps")]
        self._pool: tuple[int, ThreadPoolExecutor] | None = None

    def __len__(self) -> int:
        return len(self.matches)

    def __getstate__(self) -> dict[str, Any]:
        state = {k: v for k, v in vars(self).items() if k[0] != "_" and k not in VIEWS}
        # As bytes: NumPy copies a record field by field, which is slow and leaves its gaps unset.
        return {**state, "setup": np.asarray(self.setup).tobytes(), "matches": self.save()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.setup = np.frombuffer(bytearray(state["setup"]), new_array(Setup, 0).dtype)[0]
        self.matches = np.frombuffer(bytearray(state["matches"]), new_array(Match, 0).dtype)
        for name, record in EXCHANGED.items():
            setattr(self, name, state[name].view(new_array(record, 0).dtype))
        self._make_views()

    def fork(self, count: int = 1, threads: int = 1) -> "Batch":
        """Another batch of the same game, whose matches are still to be loaded or reset."""
        other = object.__new__(Batch)
        other.settings, other.coaches, other.setup = self.settings, self.coaches, self.setup
        other.threads, other.matches, other.answerers = threads, new_array(Match, count), {}
        other._make_exchange()
        return other

    def replace_coach(self, side: int, coach: Coach, record: Side) -> None:
        """Go on under another coach on one side. `record` is from a `make_setup` with it."""
        self.close()
        self.coaches = tuple(coach if n == side else old for n, old in enumerate(self.coaches))
        self.setup.sides[side] = record
        self._make_views()

    def states(self, side: int, truth: bool = False) -> State:
        """What one side believes in every match, or with `truth` how their Worlds stand."""
        playbook = self.coaches[side].playbook
        return read_states(self.matches, side, self.observations[side], playbook, truth)

    def save(self, where: slice = EVERY) -> bytes:
        """A copy of the matches' whole state, for `load` in this version of the program only."""
        return self._bytes[where].tobytes()

    def load(self, state: bytes) -> None:
        """Put back what `save` gave. The state of one match goes into all."""
        self._bytes[:] = np.frombuffer(state, np.uint8).reshape(-1, self.matches.itemsize)
        for side, coach in enumerate(self.coaches):
            if coach.tactics:  # in the middle of a step, what they have answered stands
                standing = self.matches["teams"]["answers"]["by_job"]
                self.answers[:, side] = standing[np.arange(len(self)), self.matches["us"] ^ side]
        self.perform(Task.REPORT)

    def reset(
        self,
        seeds: Any = None,
        where: Selection = EVERY,
        colour: Any = BLUE,
        our_end: Any = 0,
        scenarios: Sequence[Scenario] = (),
    ) -> None:
        """Begin episodes: the first of `seeds`, or with no seeds each match's next one.

        `scenarios` replace those of the settings for these episodes alone.
        """
        self.prepare_reset(seeds, where, colour, our_end)
        usual = self._setups
        if scenarios:
            self._setups = np.frombuffer(bytearray(usual.tobytes()), usual.dtype)
            fill_scenarios(self._setups[0], scenarios)
        try:
            self.perform(Task.RESET, where)
        finally:
            self._setups = usual

    def prepare_reset(
        self, seeds: Any, where: Selection, colour: Any = BLUE, our_end: Any = 0
    ) -> None:
        """Write what a RESET of these matches needs into their Requests."""
        requests, matches = self.requests, self.matches
        requests["seed"][where] = matches["seed"][where] if seeds is None else seeds
        requests["episode"][where] = matches["episode"][where] + 1 if seeds is None else 0
        requests["colour"][where], requests["our_end"][where] = colour, our_end

    def step(
        self, plays: Any = None, where: Selection = EVERY, steps: int = 1, ticks: int = UNLIMITED
    ) -> None:
        """Play on until `steps` steps have ended or `ticks` ticks have passed.

        `plays` are ours, and override our coach. A step that is under way keeps its plays.
        """
        self.prepare_step(plays, steps, ticks, where)
        self.ask_tactics(where)
        self.perform(Task.PLAY, where)

    def prepare_step(
        self, plays: Any = None, steps: int = 1, ticks: int = UNLIMITED, where: Selection = EVERY
    ) -> None:
        """Write the next step into the Requests, asking policies and Python coaches.

        `where` are the matches that will play it.
        """
        if plays is not None:
            self._plays[:, OURS] = self.checked_plays(plays)
        for side in (OURS, THEIRS) if plays is None else (THEIRS,):
            policy, program = self.coaches[side].policy, self.coaches[side].program
            self._plays[:, side] = self.policy_plays(policy, side) if policy else NOBODY
            if program:
                self._ask(program, side, where)
        for side, coach in enumerate(self.coaches):
            if coach.driver:
                self.actions[side][:] = coach.driver.act(self.robot_observations[side])
        self._steps[:], self._ticks[:] = steps, ticks

    def policy_plays(self, policy: PlayPolicy, side: int, where: Selection = EVERY) -> np.ndarray:
        """A policy's plays for the next step: those that it holds, and elsewhere its choice."""
        held = self.reports["held_plays"][where, side]
        return np.where(held == NOBODY, policy.choose(self.observations[side][where]), held)

    def _ask(self, program: Program, side: int, where: Selection) -> None:
        """It may keep state, so it is asked only for a step in which a play is to be picked."""
        matches, states = self.matches, self.states(side)
        picks = matches["coach_ticks_left"] < self.step_ticks
        due = (matches["step_ticks_left"] == 0) & picks & ~self.done
        self._plays[:, side] = np.where(picks, NOBODY, states.play)
        for index in np.arange(len(self))[where][due[where]].tolist():
            answerer = self._answerer(program, side, index)
            self._plays[index, side] = program.ask(answerer, one_of_many(states, index))

    def _answerer(self, code: Program | PythonTactic, *key: int) -> Callable[..., Any]:
        """A new one for each episode. `key` is as in `answerers`."""
        (seeds, numbers, steps), index = self._episodes, key[1]
        episode, known = (seeds.item(index), numbers.item(index)), self.answerers.get(key)
        if known is None or known.episode != episode or steps.item(index) == 0:
            known = self.answerers[key] = Answerer(episode, code.begin_match())
        return known.call

    def ask_tactics(self, where: Selection = EVERY) -> None:
        """Complete the next step's Requests, last of all, with what tactics in Python answer.

        Who has which role is known only once the step has begun, so copies of the matches begin
        it. The matches themselves stay as they are, even if a tactic raises.
        """
        if not (self.coaches[OURS].tactics or self.coaches[THEIRS].tactics):
            return
        starts = (self.matches["step_ticks_left"] == 0) & ~self.done
        if len(due := np.arange(len(self))[where][starts[where]]) == 0:
            return
        preview = self._preview = self._preview or self.fork(len(self))
        np.take(self._bytes, due, axis=0, out=preview._bytes[: len(due)], mode="clip")
        preview.requests[: len(due)] = self.requests[due]
        preview.perform(Task.THINK, slice(len(due)))
        for side, coach in enumerate(self.coaches):
            if coach.tactics:
                self._ask_side(preview, side, due.tolist())

    def _ask_side(self, preview: "Batch", side: int, due: list[int]) -> None:
        coach, begun = self.coaches[side], preview.matches[: len(due)]
        states = read_states(begun, side, preview.observations[side], coach.playbook, False)
        for row, (index, jobs) in enumerate(zip(due, holders_in(begun, side), strict=True)):
            answerers = [
                self._answerer(tactic, side, index, at) for at, tactic in enumerate(coach.tactics)
            ]
            wishes, state = {}, one_of_many(states, row)
            for at, (ids, ranks) in jobs.items():
                given = coach.tactics[at].ask(answerers[at], (state, ids))
                wishes[at] = list(zip(ranks, given, strict=True))
            write_answers(self.answers[index, side], wishes)

    def checked_plays(self, plays: Any) -> np.ndarray:
        """`plays` as an array, if each is an index into our playbook."""
        array, names = np.asarray(plays), self.coaches[OURS].playbook.names
        if array.size != len(self) or array.dtype.kind not in "iu":
            hint = "; plays.index(name) gives a play's" * (array.dtype.kind == "U")
            raise InputError(
                f"expected {len(self)} whole number(s) as actions, not {plays!r}{hint}"
            )
        array = array.reshape(-1)
        if bad := sorted(set(array.tolist()).difference(range(len(names)))):
            choices = ", ".join(f"{index} {name}" for index, name in enumerate(names))
            raise InputError(f"action {bad[0]} is out of range; choose from: {choices}")
        return array

    def perform(self, task: Any, where: Selection = EVERY) -> None:
        """Carry out a Task, or one for each match, with the Requests as they stand."""
        if where is not EVERY:
            self._tasks[:] = Task.SKIP
        self._tasks[where] = task
        if self.threads == 1 or len(self) == 1:
            self._run(EVERY, NO_ROWS)
            return
        size = -(-len(self) // (self.threads * CHUNKS_PER_THREAD))
        chunks = iter([slice(start, start + size) for start in range(0, len(self), size)])
        helpers = [self._workers().submit(self._work, chunks) for _ in range(self.threads - 1)]
        try:
            self._work(chunks)
        finally:
            for helper in helpers:
                helper.result()

    def play_into(self, rows: np.ndarray) -> None:
        """PLAY a lone match, and write it into one of these blank rows after each tick."""
        self._tasks[:] = Task.PLAY
        self._run(EVERY, rows)

    def _work(self, chunks: Iterator[slice]) -> None:
        for chunk in chunks:
            self._run(chunk, NO_ROWS)

    def _run(self, part: slice, rows: np.ndarray) -> None:
        if part is EVERY:  # slicing records takes time
            run(self.matches, self._setups, self.requests, self.reports, self.robot_reports, rows)
            return
        exchanged = self.requests[part], self.reports[part], self.robot_reports[part]
        run(self.matches[part], self._setups, *exchanged, rows)

    def _workers(self) -> ThreadPoolExecutor:
        if self._pool is None or self._pool[0] != os.getpid():  # threads do not survive a fork
            self._pool = os.getpid(), ThreadPoolExecutor(self.threads - 1, "ssl-gym")
        return self._pool[1]

    @property
    def step_ticks(self) -> int:
        """The length of a step: that of a control period, if a policy drives robots."""
        return int(self.setup.control_ticks) or STEP_TICKS

    @property
    def rewards(self) -> np.ndarray:
        """Each match's reward for the steps that the last call finished: the sum of its terms."""
        return self.terms.sum(axis=1)

    @property
    def done(self) -> np.ndarray:
        """Which episodes have ended."""
        return self.terminated | self.truncated

    @property
    def asks_python(self) -> bool:
        """Whether a policy or a user's code has a say in each step."""
        return any(coach.digests for coach in self.coaches)

    def play_out(self) -> None:
        """Play every episode to its end."""
        while not self.done.all():
            self.step(steps=1 if self.asks_python else 20)

    def close(self) -> None:
        """Let the worker threads go."""
        if self._pool is not None:
            self._pool[1].shutdown(wait=False)
            self._pool = None
