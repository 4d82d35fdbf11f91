"""The metrics of a recorded match, counted by the code that counts our own."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from sim.clock import TICK
from sim.errors import InputError
from sim.metrics.state import Fate
from sim.referee.state import Phase
from sim.spectator.state import HINDSIGHT
from sim.view import TEAM_NAMES
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.coach import remote_coach
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.settings import load_settings
from ssl_gym.engine.spectator import Spectator
from ssl_gym.engine.statistics import seen_metrics
from ssl_gym.evaluation.recorded_referee import RecordedReferee
from ssl_gym.recording.rows import FrameStream, Header, frame_of_row
from ssl_gym.recording.scene import DIVISION_B
from ssl_gym.wire.geometry import Geometry

TERRITORY_CELLS = (18, 12)  # along and across the field


class Kick(NamedTuple):
    """A pass or a shot, turned so that blue attacks +x."""

    colour: int
    fate: Fate
    start: complex
    end: complex


@dataclass
class Analysis:
    """What a recording showed."""

    geometry: Geometry = DIVISION_B
    teams: tuple[str, str] = ("", "")
    seconds: float = 0.0
    metrics: list[dict[str, float]] = field(default_factory=list)  # by colour
    kicks: list[Kick] = field(default_factory=list)
    # Seconds of play for which the ball was in each cell, with blue attacking +x.
    territory: np.ndarray = field(default_factory=lambda: np.zeros(TERRITORY_CELLS))

    def summary(self) -> dict[str, Any]:
        """What `analyse --json` prints. As in `evaluate`'s entries, blue being the coach."""
        blue, yellow = (self.teams[n] or TEAM_NAMES[n] for n in range(2))
        if blue == yellow:
            blue, yellow = (f"{blue} ({colour})" for colour in TEAM_NAMES)
        return {
            "coach": blue,
            "opponent": yellow,
            "seconds": self.seconds,
            "seconds_of_play": float(self.territory.sum()),
            "goals_for": self.metrics[0]["goals"],
            "goals_against": self.metrics[1]["goals"],
            "metrics": self.metrics[0],
            "opponent_metrics": self.metrics[1],
        }


def analyse(stream: FrameStream, source: object) -> Analysis:
    """Follow a recording from end to end. `source` names it in an error."""
    batch = Batch(load_settings(), [remote_coach()] * 2)
    batch.reset(0)
    spectator, analysis = Spectator(batch), Analysis()
    game = spectator.match.game
    referee, judged, ball = RecordedReferee(game), game.metrics.judged, game.world.ball
    scores = batch.matches["game"]["referee"]["sheets"]["score"][0]
    for header, row, newest in _with_hindsight(stream):
        if header.geometry is not None and header.geometry is not analysis.geometry:
            analysis.geometry = header.geometry
            _learn_field(game.world, header.geometry)
        if not analysis.seconds:
            spectator.start_afresh(frame_of_row(row))
        analysis.seconds, analysis.teams = analysis.seconds + TICK, header.teams
        before = scores.copy()
        referee.take(row)
        spectator.follow(frame_of_row(newest), Task.WATCH)
        if judged["number"] > len(analysis.kicks):
            ends = judged.start * referee.turn, judged.end * referee.turn
            analysis.kicks.append(Kick(int(judged.team), Fate(judged.fate), *ends))
        for colour in np.flatnonzero(scores > before).tolist():
            _credit_deflected_shot(analysis.kicks, colour)
        if referee.phase == Phase.RUNNING:
            analysis.territory[_cell(ball["pos"] * referee.turn, analysis.geometry)] += TICK
    if not analysis.seconds:
        raise InputError(f"{source}: holds no frames")
    analysis.metrics = [seen_metrics(spectator.match, n) | referee.counts(n) for n in range(2)]
    return analysis


def _with_hindsight(stream: FrameStream) -> Iterator[tuple[Header, Any, Any]]:
    """Each row with its Header and the row HINDSIGHT later, or the last."""
    waiting: list[tuple[Header, Any]] = []
    for header, rows in stream:
        for row in rows:
            waiting.append((header, row))
            if len(waiting) > HINDSIGHT:
                yield *waiting.pop(0), row
    for header, row in waiting:
        yield header, row, waiting[-1][1]


def _credit_deflected_shot(kicks: list[Kick], colour: int) -> None:
    """A shot is judged at the next touch, but the ball may still go in off that robot."""
    if kicks and (kicks[-1].colour, kicks[-1].fate) == (colour, Fate.SHOT):
        kicks[-1] = kicks[-1]._replace(fate=Fate.GOAL)


def _learn_field(world: Any, geometry: Geometry) -> None:
    world.field.half_length, world.field.half_width = geometry.length / 2, geometry.width / 2
    world.field.goal_half_width = geometry.goal_width / 2
    if geometry.straight:
        model = world.ball_model
        model.slide, model.roll, model.switch = geometry.straight


def _cell(pos: complex, geometry: Geometry) -> tuple[int, int]:
    shares = pos.real / geometry.length + 0.5, pos.imag / geometry.width + 0.5
    column, row = (
        min(max(math.floor(share * cells), 0), cells - 1)
        for share, cells in zip(shares, TERRITORY_CELLS, strict=True)
    )
    return column, row
