"""The dribbler's motor, as a team that senses the ball by its speed measures it.

The figures are assumed: the paper (Twente 2023, 4.3) describes the effects but gives no numbers.
"""

from sim.jit import compiled
from sim.record import Float32, Record
from sim.rng import Rng, chance, noise
from sim.vec import greater

RESPONSE = 0.35  # share of the gap to its steady speed that it closes in a tick
BALL_DRAG = 0.25  # share of the speed that a touching ball takes
CONTACT_CHANCE = 0.85  # a tick: a held ball bounces on the bar


class Motor(Record):
    """One dribbler's motor."""

    speed: Float32  # rpm


@compiled
def run_motor(motor: Motor, commanded: float, has_ball: bool, error: float, rng: Rng) -> float:
    """Turn for one tick, and return the measured rpm. `error` is a share of the speed."""
    touching = has_ball and chance(rng, CONTACT_CHANCE)
    steady = commanded * (1.0 - BALL_DRAG if touching else 1.0)
    speed = motor.speed + RESPONSE * (steady - motor.speed)
    motor.speed = speed if speed > 1.0 else 0.0
    return greater(motor.speed * (1.0 + error * noise(rng).real), 0.0)
