"""The scorecard's count of one tick: time in play, restarts, and who wins the ball."""

from sim.clock import ticks
from sim.jit import compiled
from sim.lineup import near, only
from sim.metrics.league.passes import count_passes
from sim.metrics.league.shots import ABSENT, count_score, count_shots
from sim.metrics.league.state import KICK_TICKS, TRAIL_TICKS, Glimpse, League, glimpse_at
from sim.metrics.league.touches import least_square_distance
from sim.referee.state import IN_PLAY_DISTANCE, Referee
from sim.robot import NOBODY, ROBOT_HEIGHT
from sim.vec import NEVER, vector_at, within
from sim.view import BLUE, YELLOW, RefereeCommand, Stage
from sim.world import LONG_AGO, World

HOLD_RANGE = 0.13  # m between the centres of a ball and the robot that has it
LOST_RANGE = 0.15  # m from the ball at which an opponent ends a set piece
KEPT_TICKS = ticks(1.0)  # for which a team must keep a ball to have won it
TAKEN_TICKS = ticks(1.5)  # after its own restart, within which a team only receives the ball


@compiled
def start_scorecard(league: League, referee: Referee) -> None:
    """Prepare a zeroed record."""
    league.command = league.set_piece.team = league.shooting = NOBODY
    league.hard_kick.tick = league.soft_kick.tick = LONG_AGO
    for team in range(2):
        league.shots[team].tick, league.shots[team].distance = LONG_AGO, NEVER
        league.scores[team] = referee.sheets[team].score


@compiled
def count_scorecard(league: League, world: World, referee: Referee) -> None:
    """Count the tick that has just been judged."""
    if referee.command != league.command or referee.counter != league.counter:
        _hear_command(league, world, referee)
    if league.in_play or _is_free_kick(league.command):
        _glimpse(glimpse_at(league, world.tick), world, referee)
        if not (league.in_play or within(world.ball.pos, league.set_piece.spot, IN_PLAY_DISTANCE)):
            _resume(league, world)
    if league.in_play:
        _count_play(league, world, referee)
    for team in range(2):
        if referee.sheets[team].score != league.scores[team]:
            count_score(league, team, referee.sheets[team].score)


@compiled
def _is_free_kick(command: int) -> bool:
    return RefereeCommand.DIRECT_FREE_YELLOW <= command <= RefereeCommand.INDIRECT_FREE_BLUE


@compiled
def _hear_command(league: League, world: World, referee: Referee) -> None:
    """Play runs from a start, or from when a free kick's ball has moved; never in a shoot-out."""
    command, set_piece = referee.command, league.set_piece
    league.command, league.counter = command, referee.counter
    if command != RefereeCommand.NORMAL_START or league.in_play:
        set_piece.team = NOBODY
    if RefereeCommand.PREPARE_KICKOFF_YELLOW <= command <= RefereeCommand.INDIRECT_FREE_BLUE:
        set_piece.team, set_piece.spot = BLUE if command & 1 else YELLOW, world.ball.pos
    league.in_play = league.passing = league.hard_kick.unjudged = league.soft_kick.unjudged = False
    league.holder = league.keeping = league.shooting = NOBODY
    for tick in range(TRAIL_TICKS):
        _glimpse(league.trail[tick], world, referee)
    starts = command == RefereeCommand.NORMAL_START or command == RefereeCommand.FORCE_START
    if starts and referee.stage != Stage.PENALTY_SHOOTOUT:
        _resume(league, world)


@compiled
def _resume(league: League, world: World) -> None:
    league.in_play, league.set_piece.tick, league.set_piece.lost = True, world.tick, False
    if league.set_piece.team != NOBODY:
        league.tallies[league.set_piece.team].restarts += 1


@compiled
def _glimpse(glimpse: Glimpse, world: World, referee: Referee) -> None:
    glimpse.ball_pos, glimpse.ball_vel = world.ball.pos, world.ball.vel
    for team in range(2):
        lineup, keeper_id = world.lineups[team], referee.sheets[team].keeper_id
        plays = lineup.present & only(keeper_id)
        glimpse.keepers[team] = vector_at(lineup.robots.pos, keeper_id) if plays else ABSENT


@compiled
def _count_play(league: League, world: World, referee: Referee) -> None:
    league.play_tick = world.tick
    for team in range(2):
        league.tallies[team].ticks_in_play += 1
    blue, yellow, ball = world.lineups[BLUE], world.lineups[YELLOW], world.ball.pos
    at_ball = near(blue, ball, LOST_RANGE) | near(yellow, ball, LOST_RANGE)
    if at_ball and world.ball.z <= ROBOT_HEIGHT:
        _look_for_holder(league, world)
    if world.tick - league.holder_tick == KEPT_TICKS and league.holder != league.keeping:
        _count_won(league)
    earlier_vel = complex(glimpse_at(league, world.tick - KICK_TICKS).ball_vel)
    count_shots(league, world, referee, earlier_vel)
    count_passes(league, world, earlier_vel)


@compiled
def _look_for_holder(league: League, world: World) -> None:
    blue = least_square_distance(world.lineups[BLUE], world.ball.pos)
    yellow = least_square_distance(world.lineups[YELLOW], world.ball.pos)
    nearer = BLUE if blue < yellow else YELLOW
    league.set_piece.lost |= nearer != league.set_piece.team
    alone = min(blue, yellow) < HOLD_RANGE * HOLD_RANGE <= max(blue, yellow)
    if alone and nearer != league.holder:
        league.holder, league.holder_tick = nearer, world.tick


@compiled
def _count_won(league: League) -> None:
    team, set_piece = league.holder, league.set_piece
    own_restart = team == set_piece.team and league.holder_tick - set_piece.tick <= TAKEN_TICKS
    league.tallies[team].balls_won += league.keeping != NOBODY or not own_restart
    league.keeping = team
