"""The beat on which a team thinks.

On each it reads the game, and then its striker chooses and the others plan. So all act on a fresh
reading, and in the ticks between there is little to do but follow paths.
"""

from sim.jit import compiled

BEAT = 10  # ticks


@compiled
def beat_after(tick: int, period: int) -> int:
    """The multiple of `period` ticks that is nearest to a whole period after `tick`."""
    return (tick + period + period // 2) // period * period
