"""Between the World and the teams: late, noisy cameras and a late, lossy radio."""

import math
from typing import Annotated

from sim.ball import airborne
from sim.clock import TICK
from sim.dribbler_motor import Motor, run_motor
from sim.jit import compiled
from sim.lanes import each, lanes, vector
from sim.lineup import Lineup
from sim.record import Array, Record, Rows, clear, copy_into
from sim.rng import chance, draw_bits, noise, noise_in, noise_in_lanes
from sim.robot import MAX_ROBOTS, Command
from sim.vec import TINY, greater
from sim.view import View
from sim.world import Realism, World, just_touched, line_up_teams

VISION_FRAMES = 8  # a power of two; delays run up to one tick less
RADIO_FRAMES = 8  # likewise
LAG_RATE = 3.0  # a tick takes this many times its share of `kick_lag` off the error
LONG_FLIGHT = 1000  # ticks
GAP_SPREAD = 1.08  # of the logarithm of a gap's length: one in ten is four times the median
SPIN_NOISE_RATE = 10.0  # 1/s: a tracker's turn rate is this much noisier than its heading


class CameraFrame(Record):
    """One tick as tracked, in the vision frame. Both teams get the same one."""

    ball_pos: complex
    ball_vel: complex
    ball_z: float
    ball_vz: float
    ball_unseen: bool  # so that the above is the tracker's guess
    squads: Annotated[Array[Lineup], 2]


class Radio(Record):
    """One team's packets on their way."""

    packets: Annotated[Array[Rows[Command]], RADIO_FRAMES]


class TrackerLag(Record):
    """How far a tracker is behind a ball that has been struck."""

    last_vel: complex  # m/s, the ball's true velocity a tick ago
    error: complex  # m/s
    flight_ticks: int  # for which the ball has been in the air
    unseen_until: int  # tick


class Sensing(Record):
    """The delay lines, as rings indexed by tick."""

    lag: TrackerLag
    frames: Annotated[Array[CameraFrame], VISION_FRAMES]
    radios: Annotated[Array[Radio], 2]
    motors: Annotated[Array[Motor], 2 * MAX_ROBOTS]  # by team, then id; only for `feel_dribblers`


@compiled
def capture(sensing: Sensing, world: World) -> None:
    """Take this tick's camera frame."""
    frame, realism = sensing.frames[world.tick & (VISION_FRAMES - 1)], world.realism
    bits = draw_bits(world.rng)
    frame.ball_pos = world.ball.pos + noise_in(bits, 0) * realism.position_noise
    _lag_behind(sensing.lag, world)
    frame.ball_vel = world.ball.vel + sensing.lag.error + noise_in(bits, 1) * realism.velocity_noise
    seems_flat = sensing.lag.flight_ticks * TICK <= realism.chip_lag
    frame.ball_z, frame.ball_vz = (0.0, 0.0) if seems_flat else (world.ball.z, world.ball.vz)
    frame.ball_unseen = world.tick < sensing.lag.unseen_until
    if frame.ball_unseen:
        _coast_ball(frame, sensing.frames[(world.tick - 1) & (VISION_FRAMES - 1)])
    elif realism.ball_gap_rate > 0.0:
        _lose_ball(sensing.lag, world)
    for team in range(2):
        _blur(world.lineups[team], frame.squads[team], realism, draw_bits(world.rng))


@compiled
def _coast_ball(frame: CameraFrame, before: CameraFrame) -> None:
    frame.ball_pos, frame.ball_vel = before.ball_pos + before.ball_vel * TICK, before.ball_vel
    frame.ball_z, frame.ball_vz = before.ball_z, before.ball_vz


@compiled
def _lose_ball(lag: TrackerLag, world: World) -> None:
    """Now and then the cameras miss the ball, from the next tick on."""
    if chance(world.rng, world.realism.ball_gap_rate * TICK / 60.0):
        seconds = world.realism.ball_gap_time * math.exp(GAP_SPREAD * noise(world.rng).real)
        lag.unseen_until = world.tick + 1 + max(int(seconds / TICK + 0.5), 1)


@compiled
def _lag_behind(lag: TrackerLag, world: World) -> None:
    """Cameras see positions, so a change of velocity that no model foresees shows only slowly."""
    ball = world.ball
    if just_touched(world):
        lag.error += lag.last_vel - ball.vel
    lag.error *= greater(1.0 - LAG_RATE * TICK / (world.realism.kick_lag + TINY), 0.0)
    lag.last_vel = ball.vel
    lag.flight_ticks = lag.flight_ticks + 1 if airborne(ball) else 0


@compiled
def _blur(lineup: Lineup, seen: Lineup, realism: Realism, bits: int) -> None:
    true, robots = lanes(lineup.robots), lanes(seen.robots)
    twist = noise_in_lanes(bits, 2) * realism.heading_noise
    seen.present, seen.holders = lineup.present, lineup.holders
    robots.pos = true.pos + noise_in_lanes(bits, 0) * realism.position_noise
    robots.vel = true.vel + noise_in_lanes(bits, 1) * realism.velocity_noise
    robots.facing = true.facing * vector(1.0 - 0.5 * twist.real * twist.real, twist.real)
    robots.spin = true.spin + twist.imag * SPIN_NOISE_RATE


@compiled
def start_afresh(sensing: Sensing, world: World) -> None:
    """Forget the past, after things have been moved by hand: every frame shows the present."""
    sensing.lag.last_vel, sensing.lag.error, sensing.lag.unseen_until = world.ball.vel, 0j, 0
    sensing.lag.flight_ticks = LONG_FLIGHT if airborne(world.ball) else 0
    line_up_teams(world)
    capture(sensing, world)
    for index in range(VISION_FRAMES):
        copy_into(sensing.frames[index], sensing.frames[world.tick & (VISION_FRAMES - 1)])
    for team in range(2):
        clear(sensing.radios[team])
        clear(world.commands[team])


@compiled
def delayed_frame(sensing: Sensing, world: World) -> CameraFrame:
    """The newest frame that has reached the teams."""
    return sensing.frames[(world.tick - world.realism.vision_delay) & (VISION_FRAMES - 1)]


@compiled
def look(frame: CameraFrame, team: int, turn: float, view: View) -> None:
    """Fill the ball and robots of a team's View. `turn` is -1 to turn it by 180 degrees, or 1."""
    view.ball.pos, view.ball.vel = frame.ball_pos * turn, frame.ball_vel * turn
    view.ball.z, view.ball.vz = frame.ball_z, frame.ball_vz
    _see_team(frame.squads[team], turn, view.ours)
    _see_team(frame.squads[1 - team], turn, view.theirs)
    view.ours.holders = frame.squads[team].holders


@compiled
def _see_team(tracked: Lineup, turn: float, seen: Lineup) -> None:
    given, robots, seen.present = lanes(tracked.robots), lanes(seen.robots), tracked.present
    robots.pos, robots.vel = given.pos * turn, given.vel * turn
    robots.facing, robots.spin = given.facing * turn, given.spin


@compiled
def feel_dribblers(sensing: Sensing, world: World, team: int, view: View) -> None:
    """Swap the infrared sensors in a filled View for noisy dribbler speeds, which are as late."""
    for robot_id in each(view.ours.present):
        motor = sensing.motors[team * MAX_ROBOTS + robot_id]
        commanded = float(world.commands[team].dribbler[robot_id])
        has_ball = view.ours.holders >> robot_id & 1 == 1
        view.dribbler_speeds[robot_id] = run_motor(
            motor, commanded, has_ball, world.realism.dribbler_noise, world.rng
        )
    view.ours.holders = 0


@compiled
def transmit(sensing: Sensing, world: World, team: int, commands: Rows[Command]) -> None:
    """Send a team's Commands, and deliver those that are due. A lost packet changes nothing."""
    packets = sensing.radios[team].packets
    copy_into(packets[world.tick & (RADIO_FRAMES - 1)], commands)
    if not chance(world.rng, world.realism.command_loss):
        due = (world.tick - world.realism.command_delay) & (RADIO_FRAMES - 1)
        copy_into(world.commands[team], packets[due])
