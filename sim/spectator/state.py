"""What a spectator remembers. The frames themselves lie in the Game's ring of camera frames."""

from sim.game import Game
from sim.jit import compiled
from sim.record import Record
from sim.sensing import VISION_FRAMES, CameraFrame

HINDSIGHT = 6  # ticks by which the World trails the newest frame


class Spectator(Record):
    """The ball's recent past, and what the referee has just done."""

    last_vel: complex  # m/s, a tick ago
    earlier_vel: complex  # two ticks ago: before whatever is happening now
    struck_tick: int
    speeder: int  # the team whose kick seemed too fast,
    speeding_tick: int  # and when; 0 if none did
    beyond_ticks: int  # for which the ball has seemed to be behind the outer wall
    carried: bool  # the referee has moved, added or removed something by hand


@compiled
def frame_at(game: Game, ahead: int) -> CameraFrame:
    """The frame that lies `ahead` ticks after the World's."""
    return game.sensing.frames[(game.world.tick + ahead) & (VISION_FRAMES - 1)]
