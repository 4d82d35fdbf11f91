"""From files to settings: read the tracks, fit each kick and run, and pool them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from sim.config.settings import GameSettings
from sim.config.table import validate
from sim.errors import InputError, unknown_name
from ssl_gym.calibration.chips import Chip, fit_chip, pool_chips
from ssl_gym.calibration.estimate import Estimate, Findings, Undetermined
from ssl_gym.calibration.flat import Flat, fit_flat, pool_flats
from ssl_gym.calibration.polynomial import Comparison, compare_models
from ssl_gym.calibration.read_csv import read_csv
from ssl_gym.calibration.read_log import read_log
from ssl_gym.calibration.runs import Run, find_runs, pool_runs
from ssl_gym.calibration.touches import find_touches, free_runs
from ssl_gym.calibration.tracks import Crowd, Flags, Recording, Track

TEAMS = ("blue", "yellow")
Event = TypeVar("Event", Flat, Chip, Run)


@dataclass(frozen=True)
class Calibration:
    """The settings that some recordings determine, and the evidence."""

    ball: Findings
    robots: Findings
    comparison: Comparison | Undetermined
    flats: list[Flat]
    chips: list[Chip]
    runs: list[Run]
    sources: list[str]
    warnings: list[str]


def calibrate(paths: Iterable[str | Path], team: str | None = None) -> Calibration:
    """Fit league logs and CSV tracks of one carpet. `team` picks whose robots are measured."""
    if team not in (None, *TEAMS):
        raise unknown_name("team", team, TEAMS)
    flats: list[Flat] = []
    chips: list[Chip] = []
    runs: list[Run] = []
    sources, warnings, teams, chips_visible = [], [], set(), False
    for path in {Path(path).resolve(): Path(path) for path in paths}.values():
        recording = read_recording(path)
        sources.append(recording.name)
        if recording.warning:
            warnings.append(f"{recording.name}: {recording.warning}")
        new_flats, new_chips = _ball_events(recording)
        flats += new_flats
        chips += new_chips
        chips_visible |= any(ball.z is not None or ball.camera for ball in recording.balls)
        runs += _robot_runs(recording, team)
        teams |= {robot.team for robot in recording.robots}
    if team is None and teams >= set(TEAMS):
        warnings.append("both teams' robots were measured together; --team picks one")
    ball = _accepted("ball", pool_flats(flats) | pool_chips(chips, chips_visible))
    robots = _accepted("robots", pool_runs(runs))
    return Calibration(ball, robots, compare_models(flats), flats, chips, runs, sources, warnings)


def _accepted(table: str, found: Findings) -> Findings:
    """The findings, less any that a settings file could not hold."""
    accepted = dict(found)
    for name, each in found.items():
        try:
            if isinstance(each, Estimate):
                validate(GameSettings, {table: {name: each.value}})
        except InputError as error:
            accepted[name] = Undetermined(f"the fit is outside what the simulator takes ({error})")
    return accepted


def read_recording(path: Path) -> Recording:
    """The tracks in a league log or a CSV file, told apart by the file's name."""
    is_log = path.name.lower().endswith((".log", ".gz"))
    recording = read_log(path) if is_log else read_csv(path)
    if not recording.balls and not recording.robots:
        raise InputError(f"{path}: holds no track of a ball or a robot")
    return recording


def _ball_events(recording: Recording) -> tuple[list[Flat], list[Chip]]:
    touched = [(ball, find_touches(ball, recording.robots)) for ball in recording.balls]
    chips: list[Chip] = []
    for ball, touches in touched:
        landed = -np.inf
        for kick in touches.kicks:  # to a camera, a bounce can look like a kick
            if kick.time > landed and (chip := fit_chip(ball, kick, touches)):
                chips.append(chip)
                landed = chip.t[-1]
    flats: list[Flat] = []
    for ball, touches in touched:
        fits = (fit_flat(*run) for run in free_runs(ball, touches, _flying(ball, chips)))
        flats += filter(None, fits)
    if recording.overlapping:
        return _distinct(flats), _distinct(chips)
    return flats, chips


def _robot_runs(recording: Recording, team: str | None) -> list[Run]:
    groups: dict[object, list[Run]] = defaultdict(list)
    crowd = Crowd(recording.robots)
    for robot in recording.robots:
        if team is None or robot.team in (team, None):
            for run in find_runs(robot, crowd):
                groups[robot.team, robot.number, run.kind].append(run)
    kept = map(_distinct, groups.values()) if recording.overlapping else groups.values()
    return [run for group in kept for run in group]


def _flying(ball: Track, chips: Sequence[Chip]) -> Flags:
    """Which sightings of a track without heights fall within a chip that any camera saw."""
    flying = np.zeros(len(ball), bool)
    for chip in chips if ball.z is None else ():
        flying[slice(*np.searchsorted(ball.t, (chip.t[0], chip.settled)))] = True
    return flying


def _distinct(events: list[Event]) -> list[Event]:
    """One account of each event that several cameras saw: the fullest."""
    kept: list[Event] = []
    for event in sorted(events, key=lambda e: (sum(field is None for field in e), -len(e.t))):
        shared = (min(event.t[-1], k.t[-1]) - max(event.t[0], k.t[0]) for k in kept)
        if max(shared, default=0.0) < (event.t[-1] - event.t[0]) / 2:
            kept.append(event)
    return sorted(kept, key=lambda event: event.t[0])
