"""What a drill makes of the play in force. The attack itself knows nothing of drills."""

from agents.attack.state import Choice
from agents.state import Team
from sim.jit import compiled
from sim.lineup import only
from sim.vec import local
from sim.view import Success

PASS_CHANCE = 0.85  # that is asked of a pass, where passes are needed
GATE_SPEED = 0.7  # m/s; a ball tapped on at full speed rolls far past the next gate
GATE_LEAD = 0.35  # m before and behind a gate, at which a dribble through it is aimed
GATE_LANE = 0.15  # m to each side of its middle


@compiled
def adapt_play(team: Team) -> None:
    """Change the team's copy of its play to suit the drill."""
    play, success = team.play, team.seen.drill.success
    play.keeper_stays = success == Success.NO_GOAL
    if success == Success.PASSES:
        play.shoot = play.dribble = play.clear = 0.0
        play.min_pass, play.caution = PASS_CHANCE, 5.0
    elif success == Success.GATES:
        _head_for_gate(team)


@compiled
def _head_for_gate(team: Team) -> None:
    """Have the ball carried to the front of the next gate, and from there through it."""
    drill, instruction = team.seen.drill, team.attack.instruction
    place = local(team.ball.pos - drill.gate, drill.way)
    before = place.real < 0.0 and abs(place.imag) < GATE_LANE - place.real
    instruction.kinds, instruction.top_speed = only(Choice.CARRY.value), GATE_SPEED
    instruction.has_target = True
    instruction.target = drill.gate + drill.way * (GATE_LEAD if before else -GATE_LEAD)
