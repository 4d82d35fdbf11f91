"""Stopping play, and where it will restart."""

from sim.field import Field, onto_field, out_of_area
from sim.jit import compiled
from sim.referee.repositioning import place_ball
from sim.referee.state import Phase, Referee, Restart, announce, own_end
from sim.rng import below
from sim.vec import sign
from sim.view import RefereeCommand
from sim.world import World

LINE_MARGIN = 0.2  # m from a free kick to every field line
AREA_MARGIN = 1.0  # m from a free kick to both defense areas
GOAL_KICK_MARGIN = 1.0  # m from a goal kick to the goal line


@compiled
def legal_spot(field: Field, pos: complex) -> complex:
    """The place nearest to `pos` at which a free kick may be taken."""
    pos = onto_field(field, pos, LINE_MARGIN)
    return onto_field(field, out_of_area(field, sign(pos.real), pos, AREA_MARGIN), LINE_MARGIN)


@compiled
def corner_spot(field: Field, end: float, y: float, from_goal_line: float) -> complex:
    """The spot of a corner or goal kick, by the touch line nearer to `y`."""
    x = end * (field.half_length - from_goal_line)
    return complex(x, sign(y) * (field.half_width - LINE_MARGIN))


@compiled
def stop_for(referee: Referee, world: World, restart: int, team: int, spot: complex) -> None:
    """Stop play. It will resume with `restart` for `team`."""
    referee.stoppages += 1
    referee.sheets[0].speeding_mask = referee.sheets[1].speeding_mask = 0
    set_restart(referee, world, restart, team, spot)
    announce(referee, Phase.STOPPED, RefereeCommand.STOP, 0)


@compiled
def set_restart(referee: Referee, world: World, restart: int, team: int, spot: complex) -> None:
    """Decide how this stoppage ends, and who brings the ball to its spot."""
    referee.restart, referee.restart_team = restart, team
    placement = referee.placement
    placement.team = below(world.rng, 2) if restart == Restart.FORCE_START else team
    placement.ball_left_field, placement.failures = False, 0
    placement.done = restart == Restart.KICKOFF or restart == Restart.PENALTY
    referee.spot = spot if placement.done else legal_spot(world.field, spot)
    if placement.done:
        place_ball(world, spot)


@compiled
def award_free_kick(referee: Referee, world: World, team: int, spot: complex) -> None:
    """Stop play for a free kick."""
    stop_for(referee, world, Restart.FREE_KICK, team, spot)


@compiled
def award_goal_kick(referee: Referee, world: World, team: int) -> None:
    """Stop play for a goal kick."""
    spot = corner_spot(world.field, own_end(referee, team), world.ball.pos.imag, GOAL_KICK_MARGIN)
    award_free_kick(referee, world, team, spot)


@compiled
def award_penalty(referee: Referee, world: World, team: int) -> None:
    """Stop play for a penalty kick."""
    mark = own_end(referee, team) * (world.field.penalty_distance - world.field.half_length)
    stop_for(referee, world, Restart.PENALTY, team, complex(mark, 0.0))
