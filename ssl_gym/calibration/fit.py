"""From files to settings: read the tracks, fit each kick and run, and pool them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sim.config.settings import GameSettings
from sim.config.table import validate
from sim.errors import InputError, unknown_name
from sim.view import TEAM_NAMES
from ssl_gym.calibration.chips import Chip, fit_chip, flying, pool_chips
from ssl_gym.calibration.estimate import Estimate, Findings, Undetermined
from ssl_gym.calibration.flat import Flat, fit_flat, pool_flats
from ssl_gym.calibration.handling import Handled, find_handling, pool_handling
from ssl_gym.calibration.lags import Lags, find_lags, pool_lags
from ssl_gym.calibration.noise import Noise, find_noise, pool_noise
from ssl_gym.calibration.polynomial import Comparison, compare_models
from ssl_gym.calibration.read_csv import read_csv
from ssl_gym.calibration.read_log import read_log
from ssl_gym.calibration.runs import Run, find_runs, pool_runs, usual_acceleration
from ssl_gym.calibration.touches import find_touches, free_runs
from ssl_gym.calibration.tracks import Crowd, Recording, distinct

NOT_IN_A_LOG: Findings = {
    "sensor_flicker": Undetermined("the ball sensor is not in a log"),
    "pinch_release": Undetermined(
        "a log does not say whether a pinch ended by itself or a dribbler was switched off"
    ),
}


@dataclass(frozen=True)
class Calibration:
    """The settings that some recordings determine, and the evidence."""

    ball: Findings
    robots: Findings  # their driving
    comparison: Comparison | Undetermined
    flats: list[Flat]
    chips: list[Chip]
    runs: list[Run]
    sources: list[str]
    warnings: list[str]
    handling: Findings  # the robots' dribbler and kicker
    realism: Findings


class _Evidence(NamedTuple):
    """The events of one recording."""

    name: str
    warning: str | None
    teams: set[str | None]
    shows_height: bool
    flats: list[Flat]
    chips: list[Chip]
    runs: list[Run]
    handled: Handled
    noise: Noise | None  # only raw vision has these two
    lags: Lags | None


def calibrate(paths: Iterable[str | Path], team: str | None = None) -> Calibration:
    """Fit the league logs and CSV tracks at `paths`, which are of one carpet.

    `team`, blue or yellow, picks whose robots are measured.
    """
    if team not in (None, *TEAM_NAMES):
        raise unknown_name("team", team, TEAM_NAMES)
    files = {Path(path).resolve(): Path(path) for path in paths}.values()
    evidence = [_evidence(read_recording(path), team) for path in files]
    flats = [flat for each in evidence for flat in each.flats]
    chips = [chip for each in evidence for chip in each.chips]
    runs = [run for each in evidence for run in each.runs]
    shows_height = any(each.shows_height for each in evidence)
    ball = _accepted("ball", pool_flats(flats) | pool_chips(chips, shows_height))
    robots = _accepted("robots", pool_runs(runs))
    return Calibration(
        ball=ball,
        robots=robots,
        comparison=compare_models(flats),
        flats=flats,
        chips=chips,
        runs=runs,
        sources=[each.name for each in evidence],
        warnings=_warnings(evidence, team, usual_acceleration(runs, robots)),
        handling=_accepted("robots", pool_handling([each.handled for each in evidence], ball)),
        realism=_accepted("realism", _realism(evidence)),
    )


def _evidence(recording: Recording, team: str | None) -> _Evidence:
    flats, chips = _ball_events(recording)
    return _Evidence(
        recording.name,
        recording.warning,
        {robot.team for robot in recording.robots},
        any(ball.z is not None or ball.camera for ball in recording.balls),
        flats,
        chips,
        _robot_runs(recording, team),
        find_handling(recording, chips, team),
        find_noise(recording.robots) if recording.raw_log else None,
        find_lags(recording.raw_log, flats, chips) if recording.raw_log else None,
    )


def _warnings(evidence: Sequence[_Evidence], team: str | None, usual: float | None) -> list[str]:
    warnings = [f"{each.name}: {each.warning}" for each in evidence if each.warning]
    if team is None and {name for each in evidence for name in each.teams} >= set(TEAM_NAMES):
        warnings.append("both teams' robots were measured together; --team picks one")
    if usual:
        warnings.append(f"the robots mostly sped up at {usual:.1f} m/s^2, well below their limit")
    return warnings


def _realism(evidence: Sequence[_Evidence]) -> Findings:
    noise = pool_noise([each.noise for each in evidence if each.noise])
    return noise | pool_lags([each.lags for each in evidence if each.lags]) | NOT_IN_A_LOG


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
        fits = (fit_flat(*run) for run in free_runs(ball, touches, flying(ball, chips)))
        flats += filter(None, fits)
    if recording.overlapping:
        return distinct(flats), distinct(chips)
    return flats, chips


def _robot_runs(recording: Recording, team: str | None) -> list[Run]:
    groups: dict[object, list[Run]] = defaultdict(list)
    crowd = Crowd(recording.robots)
    for robot in recording.robots:
        if team is None or robot.team in (team, None):
            for run in find_runs(robot, crowd):
                groups[robot.team, robot.number, run.kind].append(run)
    kept = map(distinct, groups.values()) if recording.overlapping else groups.values()
    return [run for group in kept for run in group]
