"""The beat on which a team thinks. It is set by the coach's choices, which are three beats apart.

On each it reads the game, and then its striker chooses and the others plan. So all act on a fresh
reading, and in the ticks between there is little to do but follow paths.
"""

from agents.state import Team
from sim.jit import compiled

BEAT = 10  # ticks


@compiled
def is_on_beat(team: Team) -> bool:
    """Whether this tick is a beat."""
    return (team.tick - team.beat_tick) % BEAT == 0


@compiled
def beat_after(team: Team, tick: int, beats: int) -> int:
    """The tick that is so many `beats` after the beat that is nearest to `tick`."""
    return team.beat_tick + ((tick - team.beat_tick + BEAT // 2) // BEAT + beats) * BEAT
