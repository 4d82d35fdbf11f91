"""How well robots handle the ball: whether a pass stays with its receiver, and a kick gets away."""

from sim.clock import ticks
from sim.jit import compiled
from sim.lanes import each, ids_where, lanes
from sim.metrics.state import REBOUND_BIN, REBOUND_BINS, Attempt, Metrics
from sim.record import Rows
from sim.referee.distances import team_near
from sim.robot import NOBODY, Command, index_of, mouth
from sim.vec import greater, lesser, local, norm, within
from sim.world import Contact, World, just_touched, true_spec

PRESSED_RANGE = 0.5  # m from the ball to an opponent's centre
CENTRED = 0.02  # m from the middle of the dribbler
HELD_TICKS = ticks(0.3)  # after its arrival, at which a pass is to be held
AT_MOUTH = 0.04  # m from the place of a ball on the dribbler
ATTEMPT_TICKS = ticks(0.5)  # within which a commanded kick is to send the ball
ATTEMPT_DISTANCE = 0.5  # m
CARRIED = 0.2  # m between the centres of robot and ball


@compiled
def begin_reception(metrics: Metrics, world: World) -> None:
    """Follow the flat pass that has arrived in this tick, if it is unpressed and met in front."""
    touch, reception, squad = world.touch, metrics.reception, world.squads[world.touch.team]
    index = index_of(squad, touch.id)
    if index == NOBODY:
        return
    place = local(touch.ball_pos - touch.robot_pos, squad.robots[index].facing)
    pressed = team_near(world, 1 - touch.team, touch.ball_pos, touch.ball_pos, PRESSED_RANGE)
    if place.real > 0.0 and not pressed:
        reception.team, reception.id, reception.tick = touch.team, touch.id, world.tick
        reception.centred = abs(place.imag) < CENTRED
        reception.nearest, reception.rebound = norm(place), 0.0


@compiled
def follow_reception(metrics: Metrics, world: World) -> None:
    """Measure the rebound, and count the reception when its time is up. A kick calls it off."""
    reception, team = metrics.reception, metrics.reception.team
    index = index_of(world.squads[team], reception.id)
    if index == NOBODY or (just_touched(world) and world.touch.kind == Contact.KICK):
        reception.team = NOBODY
        return
    robot, tally = world.squads[team].robots[index], metrics.tallies[team]
    distance = norm(world.ball.pos - robot.pos)
    reception.nearest = lesser(reception.nearest, distance)
    reception.rebound = greater(reception.rebound, distance - reception.nearest)
    if world.tick - reception.tick >= HELD_TICKS:
        tally.receptions += 1
        seat = mouth(robot, true_spec(world, team, robot))
        tally.receptions_held += within(seat, world.ball.pos, AT_MOUTH)
        rebound = min(int(reception.rebound / REBOUND_BIN + 0.5), REBOUND_BINS - 1)
        tally.rebounds[rebound] += reception.centred
        reception.team = NOBODY


@compiled
def follow_attempt(metrics: Metrics, world: World, team: int, in_play: bool) -> None:
    """Notice a team's command to kick, and count it once the ball has got away or has not."""
    attempt, tally = metrics.attempts[team], metrics.tallies[team]
    if attempt.under_way:
        _note_command(attempt, world.commands[team])
        away = _is_away(attempt, world, team)
        if away or world.tick - attempt.tick >= ATTEMPT_TICKS:
            attempt.under_way = False
            tally.kicks_commanded += 1
            tally.failed_kicks += not away
    elif in_play:
        _look_for_attempt(attempt, world, team)


@compiled
def _is_away(attempt: Attempt, world: World, team: int) -> bool:
    """Whether the ball has gone far enough, and not because the robot has run with it."""
    squad, ball = world.squads[team], world.ball.pos
    index = index_of(squad, attempt.id)
    carried = index != NOBODY and within(squad.robots[index].pos, ball, CARRIED)
    return not (carried or within(ball, attempt.pos, ATTEMPT_DISTANCE))


@compiled
def _note_command(attempt: Attempt, commands: Rows[Command]) -> None:
    if commands.kick_speed[attempt.id] > 0.0:
        attempt.speed = float(commands.kick_speed[attempt.id])
        attempt.chip = commands.kick_angle[attempt.id] > 0.0


@compiled
def _look_for_attempt(attempt: Attempt, world: World, team: int) -> None:
    squad, armed = world.squads[team], ids_where(lanes(world.commands[team]).kick_speed > 0.0)
    for robot_id in each(armed & world.lineups[team].present):
        robot = squad.robots[index_of(squad, robot_id)]
        if within(mouth(robot, true_spec(world, team, robot)), world.ball.pos, AT_MOUTH):
            attempt.under_way, attempt.id = True, robot_id
            attempt.tick, attempt.pos = world.tick, world.ball.pos
            _note_command(attempt, world.commands[team])
