"""One tick of a match that is played elsewhere."""

from sim.ball import launch
from sim.clock import TICK, ticks
from sim.contact.crowd import SPACING, note_crash
from sim.field import WALL_HEIGHT, onto_carpet
from sim.game import Game, count_tick
from sim.jit import compiled
from sim.lanes import each, take
from sim.lineup import Lineup, list_robots, only
from sim.referee.fouls import call_non_stopping, is_too_fast
from sim.referee.judge import judge
from sim.referee.repositioning import place_ball
from sim.referee.running import ball_is_out
from sim.referee.state import MAX_BALL_SPEED, SPEEDING_TICKS, Foul, clock_runs
from sim.robot import NOBODY, Squad, index_of
from sim.spectator.state import Spectator, frame_at
from sim.spectator.touches import find_touch
from sim.vec import norm, unit, vector_at, within
from sim.world import Contact, World, just_touched, line_up_teams

CHIP_TICKS = ticks(0.4)  # within which a tracker tells a chip
BEYOND_WALL = 0.05  # m behind the outer wall, where a ball cannot be unless it has gone over it
UNSEEN_TICKS = ticks(1.0)  # within which the cameras find a ball again that has bounced off it
WEDGED = 0.08  # m between centres; a ball on a dribbler is further out
BALL_CARRIED = 0.015  # m; less is the cameras' noise, or not worth a walk
ROBOT_CARRIED = 0.04  # m; flat fronts come nearer than discs do, and are parted by less


@compiled
def watch_tick(game: Game, spectator: Spectator) -> None:
    """Count the next tick, under a referee whom the caller has filled in."""
    _take_frame(game, spectator, True)
    count_tick(game)


@compiled
def referee_tick(game: Game, spectator: Spectator) -> None:
    """Judge and count the next tick. The robots in the match are those that the referee knows."""
    world = game.world
    _take_frame(game, spectator, False)
    _look_for_crash(world)
    _look_over_wall(world, spectator)
    robots = world.squads[0].count, world.squads[1].count
    stalls = game.referee.no_progress_stops
    _judge_speed_later(game, spectator)
    if game.referee.no_progress_stops > stalls and _is_wedged(world):
        place_ball(world, world.ball.pos)
    count_tick(game)
    spectator.carried = robots != (world.squads[0].count, world.squads[1].count) or _moved(game)


@compiled
def _is_wedged(world: World) -> bool:
    """In grSim a robot can ride up on the ball, and then stays there until it is lifted off."""
    for team in range(2):
        for index in range(world.squads[team].count):
            if within(world.squads[team].robots[index].pos, world.ball.pos, WEDGED):
                return True
    return False


@compiled
def _look_over_wall(world: World, spectator: Spectator) -> None:
    """A tracker lets a ball that robots hide roll on through the wall, so a low one has to stay."""
    beyond = onto_carpet(world.field, world.ball.pos, -BEYOND_WALL) != world.ball.pos
    spectator.beyond_ticks = spectator.beyond_ticks + 1 if beyond else 0
    if beyond and (world.ball.z > WALL_HEIGHT or spectator.beyond_ticks > UNSEEN_TICKS):
        world.over_wall_tick = world.tick


@compiled
def _judge_speed_later(game: Game, spectator: Spectator) -> None:
    """Judge the tick, but a fast ball only once it has proved flat: a chip's image is faster."""
    world, ball, since = game.world, game.world.ball, spectator.speeding_tick
    if since and (ball.z > 0.0 or game.metrics.kick.chip):
        spectator.speeding_tick = 0
    elif since and (world.tick - since > CHIP_TICKS or just_touched(world) or ball_is_out(world)):
        call_non_stopping(game.referee, world, spectator.speeder, Foul.BALL_SPEED)
        spectator.speeding_tick = 0
    vel, vz = ball.vel, ball.vz
    too_fast = just_touched(world) and is_too_fast(ball)
    lasts = norm(vel) - world.ball_model.slide * SPEEDING_TICKS * TICK > MAX_BALL_SPEED
    flat_kick = vz == 0.0 and world.touch.kind == Contact.KICK
    if too_fast and lasts and flat_kick and clock_runs(game.referee):
        spectator.speeder, spectator.speeding_tick = world.touch.team, world.tick
    if too_fast:
        ball.vel, ball.vz = unit(vel), 0.0
    judge(game.referee, world)
    if too_fast and clock_runs(game.referee):
        ball.vel, ball.vz = vel, vz


@compiled
def _take_frame(game: Game, spectator: Spectator, anyone: bool) -> None:
    world, ball = game.world, game.world.ball
    world.tick += 1
    frame = frame_at(game, 0)
    ball.pos, ball.z = frame.ball_pos, frame.ball_z
    launch(ball, world.ball_model, frame.ball_vel, frame.ball_vz)
    for team in range(2):
        _take_squad(frame.squads[team], world.squads[team], anyone)
    line_up_teams(world)
    find_touch(game, spectator)
    spectator.earlier_vel, spectator.last_vel = spectator.last_vel, frame.ball_vel


@compiled
def _take_squad(seen: Lineup, squad: Squad, anyone: bool) -> None:
    """Unless `anyone` may play, a stranger is ignored and an unseen robot stays where it was."""
    if anyone:
        list_robots(seen, squad)
        return
    for index in range(squad.count):
        if seen.present & only(squad.robots[index].id):
            take(seen.robots, squad.robots[index].id, squad.robots[index])


@compiled
def _look_for_crash(world: World) -> None:
    """Judge a collision in the tick before it, while the tracked velocities are still true."""
    for first in range(world.squads[0].count):
        blue = world.squads[0].robots[first]
        for second in range(world.squads[1].count):
            yellow = world.squads[1].robots[second]
            if within(blue.pos + blue.vel * TICK, yellow.pos + yellow.vel * TICK, SPACING):
                note_crash(world, blue, yellow)


@compiled
def _moved(game: Game) -> bool:
    """Whether the World has come to differ from its frame."""
    frame = frame_at(game, 0)
    for team in range(2):
        squad, seen = game.world.squads[team], frame.squads[team]
        for robot_id in each(seen.present):
            index, pos = index_of(squad, robot_id), vector_at(seen.robots.pos, robot_id)
            if index != NOBODY and not within(squad.robots[index].pos, pos, ROBOT_CARRIED):
                return True
    return not within(game.world.ball.pos, frame.ball_pos, BALL_CARRIED)
