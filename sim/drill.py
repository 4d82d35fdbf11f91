"""A drill: a scenario in which one team has something to achieve, and the other may just stand."""

from typing import Annotated

from sim.field import area_intrusion
from sim.jit import compiled
from sim.metrics.state import Metrics
from sim.record import Array, Float32, Record, Vec32
from sim.referee.state import AT_REST_SPEED, Phase, Referee, own_end
from sim.vec import local, within
from sim.view import Behaviour, DrillView, Success
from sim.world import World

MAX_GATES = 16
ESCORT_RANGE = 0.5  # m from the ball to one of the team's robots, for a gate to count


class Gate(Record):
    """A line that the ball must cross in one direction."""

    centre: Vec32  # m
    way: Vec32  # the direction of crossing
    half_width: Float32  # m


class Drill(Record):
    """In a Scenario, the gates are in its frame; in a Game, in the vision frame."""

    success: int  # a Success
    needed: int  # gates or passes
    opponent: int  # a Behaviour
    team: int  # the colour that does the drill
    progress: int  # gates or passes so far
    over: bool
    ball_pos: complex  # a tick ago
    gates: Annotated[Array[Gate], MAX_GATES]


@compiled
def judge_drill(
    drill: Drill, world: World, referee: Referee, metrics: Metrics, time_is_up: bool
) -> None:
    """Follow the tick that has just been counted."""
    if drill.over:
        return
    tally, running = metrics.tallies[drill.team], referee.phase == Phase.RUNNING
    if drill.success == Success.GATES:
        drill.progress += running and _passes_gate(drill, world)
        drill.over = drill.progress == drill.needed
    elif drill.success == Success.PASSES:
        drill.progress = tally.passes_completed
        lost = tally.passes + tally.shots > tally.passes_completed
        drill.over = lost or drill.progress >= drill.needed
    elif drill.success == Success.GOAL:
        drill.over = drill.opponent != Behaviour.PLAY and _is_out_of_reach(drill, world, referee)
    else:
        drill.over = time_is_up
    drill.ball_pos = world.ball.pos


@compiled
def _passes_gate(drill: Drill, world: World) -> bool:
    gate = drill.gates[drill.progress]
    centre, way = complex(gate.centre), complex(gate.way)
    before, after = local(drill.ball_pos - centre, way), local(world.ball.pos - centre, way)
    if not (before.real < 0.0 <= after.real and abs(after.imag) < gate.half_width):
        return False
    squad = world.squads[drill.team]
    for index in range(squad.count):
        if within(squad.robots[index].pos, world.ball.pos, ESCORT_RANGE):
            return True
    return False


@compiled
def _is_out_of_reach(drill: Drill, world: World, referee: Referee) -> bool:
    """Whether the ball has come to rest in the other team's defense area."""
    end, ball = -own_end(referee, drill.team), world.ball
    at_rest = within(ball.vel, 0j, AT_REST_SPEED) and ball.z == 0.0
    return at_rest and area_intrusion(world.field, end, ball.pos, 0.0) > 0.0


@compiled
def has_succeeded(drill: Drill, referee: Referee, metrics: Metrics) -> bool:
    """Whether the team has done what the drill asks, if the episode ends now."""
    if drill.success == Success.GOAL or drill.success == Success.NO_GOAL:
        scorer = drill.team if drill.success == Success.GOAL else 1 - drill.team
        scored = referee.sheets[scorer].score > metrics.tallies[scorer].opening_score
        return scored == (drill.success == Success.GOAL)
    return drill.success != Success.NONE and drill.progress >= drill.needed


@compiled
def tell_drill(drill: Drill, referee: Referee, team: int, view: DrillView) -> None:
    """Tell one team what it is to do now."""
    if team != drill.team:
        view.behaviour = drill.opponent
        return
    view.success = drill.success
    if drill.success == Success.GATES:
        gate, turn = drill.gates[min(drill.progress, drill.needed - 1)], -own_end(referee, team)
        view.gate, view.way = complex(gate.centre) * turn, complex(gate.way) * turn
