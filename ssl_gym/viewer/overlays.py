"""What can be drawn over the carpet: paths, roles, the ball's future, maps and saves."""

from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import groupby
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

import numpy as np
import pygame

from agents.motion.trajectory import duration, state_at
from sim import ball as ball_model
from sim.lanes import lanes
from sim.record import copy_into, new
from sim.referee.state import own_end
from sim.robot import ROBOT_RADIUS
from ssl_gym.engine.compiled.match import Match
from ssl_gym.recording.scene import Plan, Scene
from ssl_gym.viewer import style
from ssl_gym.viewer.pitch import Pitch, lifted
from ssl_gym.wire.frames import SeenBall
from ssl_gym.wire.geometry import ChipModel, StraightModel

PATH_POINTS = 9
FORECAST_SECONDS = 3.0
FORECAST_STEP = 0.05  # s
MARKED_STEPS = 10  # between two dots on the ball's path
USUAL_BALL = StraightModel(3.4, 0.4, 0.68), ChipModel(0.68, 0.92, 0.52)  # if a log gives none
# Red, green, blue and opacity at even steps from 0 to 1.
_HEAT = np.array([(10, 12, 40, 150), (70, 60, 170, 150), (170, 60, 170, 170), (250, 130, 190, 190)])


class Overlay(Enum):
    """In the order of the keys 1 to 8."""

    PATHS = "planned paths"
    ROLES = "roles"
    BALL = "ball's path"
    PASSES = "pass map"
    GAPS = "gap map"
    KEEPER = "keeper's destination"
    POLICY = "probabilities"
    REASONS = "striker's reasons"


def draw_paths(surface: pygame.Surface, pitch: Pitch, scene: Scene, match: Match | None) -> None:
    """Each robot's trajectory, and on to its target. A recording holds only the targets."""
    plans = [plan for plan in scene.plans if plan.target is not None]
    paths = ([_position(scene, plan)] for plan in plans) if match is None else _paths(match, plans)
    for plan, points in zip(plans, paths, strict=True):
        ink, target = style.mix(style.TEAMS[plan.colour], style.TEXT, 0.25), plan.target or 0j
        pitch.line(surface, ink, points)
        pitch.line(surface, style.mix(ink, style.GRASS[0], 0.5), [points[-1], target])
        pitch.ring(surface, ink, target, 0.04)


def _position(scene: Scene, plan: Plan) -> complex:
    return next(robot.pos for robot in scene.robots(plan.colour) if robot.id == plan.id)


def _paths(match: Match, plans: Sequence[Plan]) -> Iterator[list[complex]]:
    for colour, group in groupby(plans, attrgetter("colour")):
        courses = lanes(match.teams[colour].courses)
        left = np.maximum(duration(courses.path) - courses.time, 0.0)
        times: Any = courses.time + np.outer(np.linspace(0.0, 1.0, PATH_POINTS), left)
        points = np.asarray(state_at(courses.path, times)[0] * -own_end(match.game.referee, colour))
        yield from (points[:, plan.id].tolist() for plan in group)


def _plain(values: Any, dtype: np.dtype[Any]) -> Any:
    """A record's `item()` as a namespace, on which compiled functions run far faster as Python."""
    if dtype.names is None:
        return values
    fields = zip(dtype.names, values, strict=True)
    return SimpleNamespace(**{name: _plain(value, dtype[name]) for name, value in fields})


def draw_roles(surface: pygame.Surface, pitch: Pitch, scene: Scene) -> None:
    """Each robot's tactic, under it."""
    for plan in scene.plans:
        x, y = pitch.pixel(_position(scene, plan) - 1j * ROBOT_RADIUS)
        ink = style.mix(style.TEAMS[plan.colour], style.TEXT, 0.5)
        style.write(surface, plan.role, max(0.115 * pitch.scale, 10), ink, midtop=(x, y + 3))


def draw_keeper(surface: pygame.Surface, pitch: Pitch, scene: Scene) -> None:
    """During a shot: where the keeper will meet it (a dot), and where it heads (a ring)."""
    for plan in scene.plans:
        if plan.virtual is not None and plan.target is not None:
            pitch.line(surface, style.KEEPER, [_position(scene, plan), plan.target, plan.virtual])
            pygame.draw.aacircle(surface, style.KEEPER, pitch.pixel(plan.target), 3)
            radius = 1.4 * ROBOT_RADIUS * pitch.scale
            pygame.draw.aacircle(surface, style.KEEPER, pitch.pixel(plan.virtual), radius, 2)


def draw_forecast(
    surface: pygame.Surface,
    pitch: Pitch,
    scene: Scene,
    match: Match | None,
    trail: Sequence[SeenBall],
) -> None:
    """Where the ball goes if nothing touches it, with a dot every half second."""
    if scene.frame.ball is None:
        return
    straight, chip = scene.field.straight or USUAL_BALL[0], scene.field.chip or USUAL_BALL[1]
    hops = {f"chip_{name}": share for name, share in chip._asdict().items()}
    model = new(ball_model.BallModel, **straight._asdict(), **hops)
    ball = new(ball_model.Ball, **scene.frame.ball._asdict())
    if match is None:
        ball.roll_speed = _roll_speed(scene.frame.ball, trail, straight)
    else:
        copy_into(ball, match.game.world.ball)
    ball, model = (_plain(np.asarray(r).item(), np.asarray(r).dtype) for r in (ball, model))
    points = []
    for step in range(round(FORECAST_SECONDS / FORECAST_STEP) + 1):
        if not pitch.rect.collidepoint(pitch.pixel(ball.pos)):
            break
        points.append(lifted(SeenBall(ball.pos, z=ball.z)))
        if step and step % MARKED_STEPS == 0:
            pygame.draw.aacircle(surface, style.TEXT, pitch.pixel(points[-1]), 2)
        if ball.vel == 0:
            break
        ball_model.advance(ball, model, FORECAST_STEP)
    pitch.line(surface, style.mix(style.BALL, style.TEXT, 0.6), points)


def _roll_speed(ball: SeenBall, trail: Sequence[SeenBall], model: StraightModel) -> float:
    """Cameras see no spin: a ball slides only if it was kicked within the trail."""
    speeds = [abs(seen.vel) for seen in (*trail, ball)]
    kicked = max(speeds) > speeds[0] + 0.5
    return model.switch * max(speeds) if kicked else speeds[-1]


class Heat:
    """Draws a map from 0 to 1, by x and then y, over the field. The picture is kept for reuse."""

    def __init__(self, grid: np.ndarray) -> None:
        self.grid, self._picture = grid, pygame.Surface((0, 0))

    def __call__(self, surface: pygame.Surface, pitch: Pitch, scene: Scene) -> None:
        size = round(scene.field.length * pitch.scale), round(scene.field.width * pitch.scale)
        if self._picture.size != size:
            stops, cells = np.linspace(0, 1, len(_HEAT)), self.grid.T[::-1]
            colours = np.stack([np.interp(cells, stops, channel) for channel in _HEAT.T], axis=-1)
            data = colours[..., [2, 1, 0, 3]].astype(np.uint8).tobytes()  # as screens have it
            small = pygame.image.frombytes(data, self.grid.shape, "BGRA")
            self._picture = pygame.transform.smoothscale(small, size)
        surface.blit(
            self._picture, pitch.pixel(complex(-scene.field.length, scene.field.width) / 2)
        )
