"""What can be drawn over the carpet: paths, roles, the ball's future, maps and saves."""

from collections.abc import Sequence
from enum import Enum

import numpy as np
import pygame

from agents.motion.trajectory import duration, state_at
from sim import ball as ball_model
from sim.clock import TICK
from sim.record import copy_into, new
from sim.referee.state import own_end
from sim.robot import ROBOT_RADIUS
from ssl_gym.engine.match import Match
from ssl_gym.scene import Plan, Scene
from ssl_gym.viewer import style
from ssl_gym.viewer.pitch import Pitch, lifted
from ssl_gym.wire.frames import Ball
from ssl_gym.wire.geometry import ChipModel, StraightModel

PATH_POINTS = 9
FORECAST_SECONDS = 3.0
FORECAST_STEP = 0.05  # s
MARKED_STEPS = 10  # between two dots on the ball's path
USUAL_BALL = StraightModel(3.4, 0.4, 0.68), ChipModel(0.68, 0.92, 0.52)  # if a log gives none
# Red, green, blue and opacity at even steps from 0 to 1.
_HEAT = np.array([(10, 12, 40, 150), (70, 60, 170, 150), (220, 70, 160, 180), (255, 235, 200, 220)])


class Overlay(Enum):
    """In the order of the keys 1 to 7."""

    PATHS = "planned paths"
    ROLES = "roles"
    BALL = "ball's path"
    PASSES = "pass map"
    GAPS = "gap map"
    KEEPER = "keeper's destination"
    POLICY = "probabilities"


def draw_paths(surface: pygame.Surface, pitch: Pitch, scene: Scene, match: Match | None) -> None:
    """Each robot's trajectory, and on to its target. A recording holds only the targets."""
    for plan in scene.plans:
        if plan.target is not None:
            ink = style.mix(style.TEAMS[plan.colour], style.TEXT, 0.25)
            points = [_position(scene, plan)] if match is None else _path(match, plan)
            pitch.line(surface, ink, points)
            pitch.line(surface, style.mix(ink, style.GRASS[0], 0.5), [points[-1], plan.target])
            pitch.ring(surface, ink, plan.target, 0.04)


def _position(scene: Scene, plan: Plan) -> complex:
    return next(robot.pos for robot in scene.robots(plan.colour) if robot.id == plan.id)


def _path(match: Match, plan: Plan) -> list[complex]:
    team, turn = match.teams[plan.colour], -own_end(match.game.referee, plan.colour)
    player = team.players[plan.id]
    path, now = player.path, (team.tick - player.path_tick) * TICK
    times = np.linspace(now, max(duration(path), now), PATH_POINTS).tolist()
    return [complex(state_at(path, time)[0] * turn) for time in times]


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
    surface: pygame.Surface, pitch: Pitch, scene: Scene, match: Match | None, trail: Sequence[Ball]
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
    points = []
    for step in range(round(FORECAST_SECONDS / FORECAST_STEP) + 1):
        points.append(lifted(Ball(complex(ball.pos), z=float(ball.z))))
        if step and step % MARKED_STEPS == 0:
            pygame.draw.aacircle(surface, style.TEXT, pitch.pixel(points[-1]), 2)
        if ball.vel == 0 or not pitch.rect.collidepoint(pitch.pixel(ball.pos)):
            break
        ball_model.advance(ball, model, FORECAST_STEP)
    pitch.line(surface, style.mix(style.BALL, style.TEXT, 0.6), points)


def _roll_speed(ball: Ball, trail: Sequence[Ball], model: StraightModel) -> float:
    """Cameras see no spin: a ball slides only if it was kicked within the trail."""
    speeds = [abs(seen.vel) for seen in (*trail, ball)]
    kicked = max(speeds) > speeds[0] + 0.5
    return model.switch * max(speeds) if kicked else speeds[-1]


def heat_picture(grid: np.ndarray) -> pygame.Surface:
    """A map from 0 to 1, by x and then y, as a see-through picture with a pixel a cell."""
    stops, cells = np.linspace(0, 1, len(_HEAT)), grid.T[::-1]
    channels = np.stack([np.interp(cells, stops, channel) for channel in _HEAT.T], axis=-1)
    return pygame.image.frombytes(channels.astype(np.uint8).tobytes(), grid.shape, "RGBA")


def draw_heat(surface: pygame.Surface, pitch: Pitch, scene: Scene, picture: pygame.Surface) -> None:
    """Stretch a `heat_picture` over the field."""
    corner = complex(-scene.field.length, scene.field.width) / 2
    size = round(scene.field.length * pitch.scale), round(scene.field.width * pitch.scale)
    surface.blit(pygame.transform.smoothscale(picture, size), pitch.pixel(corner))
