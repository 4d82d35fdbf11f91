"""The World: the true state of the ball and the robots, and the conditions they play in."""

from enum import IntEnum
from typing import Annotated

from sim.ball import Ball, BallModel
from sim.field import Field
from sim.hardware import Hardware
from sim.jit import compiled
from sim.lineup import Lineup, line_up
from sim.record import Array, Int32, Record, Rows
from sim.rng import Rng
from sim.robot import MAX_ROBOTS, NOBODY, Command, Robot, RobotSpec, Squad

LONG_AGO = -(10**9)  # a tick before any match


class Realism(Record):
    """How imperfect senses, radio and ball handling are. Noise is a standard deviation."""

    position_noise: float  # m
    velocity_noise: float  # m/s
    heading_noise: float  # rad
    vision_delay: int  # ticks
    command_delay: int  # ticks
    command_loss: float  # share of a team's packets
    kick_angle_error: float  # rad
    kick_bias_error: float  # rad between robots, of a pull to one side that no one has measured
    kick_speed_error: float  # share of the speed
    fumble: float  # chance that the hardest catchable ball bounces off the dribbler
    grip_noise: float  # share of the dribbler's grip, drawn each tick
    dribbler_noise: float  # share of the dribbler's measured speed
    kick_lag: float  # s that a tracker needs to find the velocity of a struck ball
    chip_lag: float  # s for which it takes a chip for a flat ball
    ball_gap_rate: float  # times a minute that the tracker loses the ball,
    ball_gap_time: float  # and the median s for which it does
    sensor_flicker: float  # share of the time for which a held ball is off its sensor
    pinch_release: float  # 1/s at which a ball between two dribblers comes free by itself
    model_error: float  # share by which a team has mismeasured its carpet and dribbler


class Contact(IntEnum):
    """How a robot touched the ball."""

    BOUNCE = 0
    HOLD = 1
    KICK = 2


class Touch(Record):
    """A robot's touch of the ball."""

    tick: int
    team: int  # NOBODY before the first touch
    id: int
    kind: int  # a Contact
    ball_pos: complex
    robot_pos: complex


class Hold(Record):
    """The ball on a dribbler."""

    team: int  # NOBODY while the ball is free
    index: int  # in the squad
    offset: float  # m to the left of the dribbler's middle
    strain: complex  # m/s^2, the ball's recent acceleration in the robot's frame
    bump: complex  # m/s that other robots' bodies have given the holder in this tick
    bumped_tick: int  # the latest in which one pressed on the holder or the ball
    flicker_until: int  # tick; until then the ball sensor misses it, and so the kicker waits
    loose_until: int  # tick; a ball that has just jumped off is not caught again at once


class Pinch(Record):
    """A second dribbler on the held ball."""

    rival_team: int
    rival_id: int  # NOBODY if there is none
    tick: int  # the latest in which it had hold of the ball,
    first_tick: int  # and the first
    challenger: int  # the team that did not have the ball then
    impact: float  # m/s at which the holder ran into it


class Crash(Record):
    """The hardest collision between opponents in the latest tick that had one."""

    tick: int
    closing_speed: float  # m/s along the line between their centres
    speeds: Annotated[Array[float], 2]  # m/s, by team


class Kickers(Record):
    """The state of one team's kickers, by id."""

    charged_ticks: Annotated[Array[Int32], MAX_ROBOTS]  # from which each can kick again
    unknown_biases: Annotated[Array[float], MAX_ROBOTS]  # rad, on top of the spec's


class World(Record):
    """In the vision frame; arrays of two are by team, blue first."""

    tick: int
    field: Field
    ball_model: BallModel
    realism: Realism
    rng: Rng
    ball: Ball
    hold: Hold
    pinch: Pinch
    touch: Touch  # the latest
    crash: Crash
    over_wall_tick: int  # when the ball last flew at the outer wall higher than its top
    hardware: Annotated[Array[Hardware], 2]
    kickers: Annotated[Array[Kickers], 2]
    squads: Annotated[Array[Squad], 2]
    lineups: Annotated[Array[Lineup], 2]  # the same robots; whoever moves one calls `line_up_teams`
    commands: Annotated[Array[Rows[Command]], 2]  # those that the robots are following


@compiled
def true_spec(world: World, team: int, robot: Robot) -> RobotSpec:
    """What one of a team's robots can really do."""
    return world.hardware[team].by_id[robot.id]


@compiled
def line_up_teams(world: World) -> None:
    """Bring the Lineups up to date, after a change to the Squads."""
    for team in range(2):
        line_up(world.squads[team], world.lineups[team])


@compiled
def note_touch(world: World, team: int, robot: Robot, kind: int) -> None:
    """Record that `robot` has touched the ball in this tick."""
    touch = world.touch
    touch.tick, touch.team, touch.id, touch.kind = world.tick, team, robot.id, kind
    touch.ball_pos, touch.robot_pos = world.ball.pos, robot.pos


@compiled
def just_touched(world: World) -> bool:
    """Whether a robot touched the ball in the latest tick."""
    return world.touch.tick == world.tick


@compiled
def let_go(world: World) -> None:
    """Free the ball from whichever dribbler has it."""
    world.hold.team = NOBODY
