"""Recordings with known parameters, made with the simulator's ball and robot models."""

from pathlib import Path

import numpy as np
import pytest

from sim.ball import BALL_RADIUS, Ball, BallModel, advance, launch, put_down
from sim.clock import TICK
from sim.conditions import draw_conditions
from sim.config.conditions import conditions_of
from sim.motion import move_world
from sim.record import new
from sim.robot import Robot, RobotSpec, WheelLayout, add_robot, drive
from sim.view import RefereeCommand
from sim.world import World, let_go, line_up_teams
from ssl_gym.calibration.estimate import Estimate
from ssl_gym.engine.settings import load_settings
from ssl_gym.wire import frames
from ssl_gym.wire.geometry import Camera, Geometry
from ssl_gym.wire.logfile import LogEntry, PacketKind, write_log
from ssl_gym.wire.referee import RefereeState, TeamInfo, encode_referee
from ssl_gym.wire.vision import encode_vision

RECORDINGS = Path(__file__).resolve().parents[2].parent / "shared" / "recordings"
needs_recordings = pytest.mark.skipif(not RECORDINGS.is_dir(), reason="../shared is absent")

FLAT = {"slide": 4.5, "roll": 0.55, "switch": 0.62}
CHIP = {"chip_first_hop": 0.65, "chip_other_hops": 0.88, "chip_vertical": 0.58}
CARPET = FLAT | CHIP
LIMITS = {"max_speed": 2.4, "acceleration": 2.6, "braking": 4.2}
HANDLING = {
    "front": 0.068,
    "rebound": 0.32,
    "catch_speed": 1.3,
    "dribbler_width": 0.044,
    "kick_carry": 0.35,
    "chip_forward": 1.8,
}
FLAT_KICKS = [(speed, 0.0) for speed in (2.0, 3.0, 2.5, 4.0, 3.5, 5.0)]
CHIPS = [(speed, speed) for speed in (2.4, 2.8, 3.2)]
HEADING_ARM = 0.125  # m; the noise of a position over that of a heading
CAMERA = Camera(0, 0.5 - 1j, 4.0)


def values(found):
    """The determined settings."""
    return {name: each.value for name, each in found.items() if isinstance(each, Estimate)}


def kicked_ball(kicks, carpet=CARPET, seconds=3.5):
    """Frames of a ball that is laid down, then kicked (forward, up) between two frames."""
    model, ball, seen = new(BallModel, **carpet), new(Ball), []
    for number, (forward, up) in enumerate(kicks):
        direction = np.exp(1j * number)
        put_down(ball, -2 * direction)
        for tick in range(round(seconds / TICK)):
            seen.append(frames.Frame(len(seen) * TICK, frames.SeenBall(ball.pos, z=ball.z), [], []))
            if tick == 20:
                launch(ball, model, forward * direction, up)
            advance(ball, model, TICK * (0.4 if tick == 20 else 1.0))
    return seen


def sprints(limits=LIMITS, speeds=(9, 9, 9, 9, 1)):
    """Frames of a blue robot that is told to drive at each speed, and to stop after each."""
    robot, spec, seen = new(Robot, facing=1), new(RobotSpec, **limits), []
    for number, speed in enumerate(speeds):
        for tick in range(200):
            drive(robot, spec, new(WheelLayout), speed * np.exp(2j * number) * (tick < 120), 0.0)
            seen.append(
                frames.Frame(len(seen) * TICK, None, [frames.SeenRobot(3, robot.pos, 0)], [])
            )
    return seen


def balls_at_a_robot(throws, handling=HANDLING):
    """Frames of a blue robot at rest that gets each ball: (velocity, offset, kick speed)."""
    world, seen = new(World), []
    settings = load_settings({"ball": CARPET, "robots": handling, "realism": "none"})
    draw_conditions(world, conditions_of(settings), 0)
    add_robot(world.squads[0], 3, 0j, np.exp(0.7j))
    line_up_teams(world)
    robot, commands = world.squads[0].robots[0], world.commands[0]
    for vel, offset, kick_speed in throws:
        let_go(world)
        target = complex(handling["front"] + BALL_RADIUS, offset)
        put_down(world.ball, (target - 0.3 * vel * (1 + 0.08 / abs(vel))) * robot.facing)
        world.ball.vel = vel * (1 + 0.16 / abs(vel)) * robot.facing
        world.ball.roll_speed = abs(world.ball.vel)
        commands.dribbler[3], commands.kick_speed[3] = 1000.0, kick_speed
        for _ in range(33):
            move_world(world)
            blue = [frames.SeenRobot(3, complex(robot.pos), float(np.angle(robot.facing)))]
            seen.append(frames.Frame(len(seen) * TICK, frames.SeenBall(world.ball.pos), blue, []))
    return seen


def csv_text(seen, noise=0.0):
    """Frames as a converted CSV file."""
    jitter = _jitter(noise)
    lines = ["t,object,id,x,y,z,vx,vy,heading"]
    for frame in seen:
        things = [("ball", "", frame.ball.pos, frame.ball.z, 0.0)] if frame.ball else []
        for team, robots in (("blue", frame.blue), ("yellow", frame.yellow)):
            things += [(team, robot.id, robot.pos, 0.0, robot.heading) for robot in robots]
        for kind, number, pos, z, heading in things:
            pos += jitter()
            place = f"{pos.real:.5f},{pos.imag:.5f},{z:.5f}"
            lines.append(f"{frame.time:.5f},{kind},{number},{place},,,{heading:.4f}")
    return "\n".join(lines) + "\n"


def save_csv(path, seen, noise=0.0):
    path.write_text(csv_text(seen, noise))
    return path


def save_log(path, seen, noise=0.001, cameras=(CAMERA,), announce=True, spare=(), teams=None):
    """Frames as cameras see them: with no heights, 3% lost, and each 2 cm off the one before."""
    jitter, rng = _jitter(noise), np.random.default_rng(1)
    geometry = Geometry(9, 6, 1, 0.18, 0.3, cameras=tuple(cameras) if announce else ())
    with write_log(path) as append:
        append(LogEntry(0, PacketKind.VISION, encode_vision(geometry=geometry)))
        for frame in seen:
            if teams:
                said = RefereeState(RefereeCommand.FORCE_START, 1, 1, *map(TeamInfo, teams))
                append(LogEntry(round(frame.time * 1e9), PacketKind.REFEREE, encode_referee(said)))
            for camera in cameras:
                balls = [*spare, _projected(frame.ball, camera)] if frame.ball else []
                blue, yellow = (
                    [_blurred(robot, jitter) for robot in team]
                    for team in (frame.blue, frame.yellow)
                )
                balls = [frames.SeenBall(pos + 0.02 * camera.id + jitter()) for pos in balls]
                rng.shuffle(balls)
                detection = frames.Detection(1.7e9 + frame.time, balls, blue, yellow, camera.id)
                if rng.random() > 0.03:
                    append(
                        LogEntry(
                            round(frame.time * 1e9), PacketKind.VISION, encode_vision(detection)
                        )
                    )
    return path


def _blurred(robot, jitter):
    heading = robot.heading + jitter().real / HEADING_ARM
    return robot._replace(pos=robot.pos + jitter(), heading=heading)


def _projected(ball, camera):
    height = camera.height - BALL_RADIUS
    return camera.pos + (ball.pos - camera.pos) * height / (height - ball.z)


def _jitter(noise):
    rng = np.random.default_rng(0)
    return lambda: complex(*rng.normal(0, noise, 2))
