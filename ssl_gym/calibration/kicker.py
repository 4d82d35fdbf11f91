"""What a kick gains from the motion of the ball and the robot.

The commanded speed is not in a log. So only two gains show: the one across the kick, which no
command reaches, and the one that flattens a chip, whose rise gives the command away.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ssl_gym.calibration.arrivals import Arrival, Outcome, motion_at
from ssl_gym.calibration.chips import Chip
from ssl_gym.calibration.estimate import Findings, Measured, Undetermined, judged
from ssl_gym.calibration.mouth import CLEAR, Approach, pose
from ssl_gym.calibration.robust import MIN_CASES, slope
from ssl_gym.calibration.tracks import Floats

MIN_ACROSS = 0.5  # m/s of an arriving ball along the front
AIM_ERROR = 0.02  # rad, of a kicker and of its heading as seen
CARRY_SCATTER = 0.15  # by which the share differs from kick to kick, with the ball's spin
AROUND = 0.085  # s to each side of a chip, over which its robot's speed is taken
MAX_REVERSE = 0.1  # m/s; a chip by a robot that backs off gains as a flat kick does
MAX_CLOSING = 1.0  # m/s; a faster ball adds a rebound of its own to a chip
MAX_SKEW = 0.3  # rad between a chip and the robot that is taken to have made it
CHIP_ERROR = 0.08  # m/s in a chip's fitted speed
# The error that no number of events removes, and the greatest that is still worth a figure.
CARRY_ERRORS = 0.02, 0.15
CHIP_ERRORS = 0.05, 0.3


class ChipKick(NamedTuple):
    """A chip, and how its kicker moved. Speeds are in m/s."""

    t: Floats  # s, of the sightings that were fitted
    forward: float
    upward: float
    driven: float  # the robot's own forward speed


def find_chip_kicks(approach: Approach, chips: Sequence[Chip]) -> list[ChipKick]:
    """Those of the `chips` that the robot of an `approach` made, of a ball that was with it."""
    first, last = approach.ball.t[[0, -1]]
    during = (chip for chip in chips if first < chip.launch.start < last)
    return [kick for chip in during if (kick := _chip_kick(approach, chip))]


def _chip_kick(approach: Approach, chip: Chip) -> ChipKick | None:
    time, x, y, vx, vy, vz = chip.launch[:6]
    seen = approach.robot.between(time - AROUND, time + AROUND)
    robot = motion_at(seen.t, seen.pos, time, approach.noise)
    if robot is None or abs(robot.pos - complex(x, y)) > CLEAR:
        return None
    turn = pose(approach.robot, np.array([time]))[1][0].conj()
    vel, driven = complex(vx, vy) * turn, (robot.vel * turn).real
    earlier = np.interp(time - AROUND, approach.ball.t, approach.local)
    calm = abs(earlier) < CLEAR + MAX_CLOSING * AROUND and driven > -MAX_REVERSE
    return (
        ChipKick(chip.t, vel.real, vz, driven) if calm and abs(np.angle(vel)) < MAX_SKEW else None
    )


def pool_kicker(arrivals: Sequence[Arrival], chips: Sequence[ChipKick]) -> Findings:
    """The settings that `arrivals`, if kicked at once, and `chips` determine."""
    across = [a for a in arrivals if a.outcome is Outcome.KICKED and abs(a.came.imag) > MIN_ACROSS]
    carry = slope([[a.came.imag] for a in across], [_carried(a) for a in across], CARRY_ERRORS[0])
    gain = slope(
        [[chip.driven, chip.upward] for chip in chips],
        [Measured(chip.forward, CHIP_ERROR) for chip in chips],
        CHIP_ERRORS[0],
    )
    few_kicks = f"needs {MIN_CASES} flat kicks of a ball that crosses the front; {len(across)} seen"
    few_chips = f"needs {MIN_CASES} chips by robots at different speeds; {len(chips)} seen"
    return {
        "kick_carry": judged(carry, CARRY_ERRORS[1], few_kicks, (0, 1)),
        "kick_forward": Undetermined(
            "a kick's commanded speed is not in a log, and teams allow for their own speed in it"
        ),
        "chip_forward": judged(gain, CHIP_ERRORS[1], few_chips, (0, np.inf)),
    }


def _carried(kick: Arrival) -> Measured:
    errors = kick.left_error, AIM_ERROR * kick.left.real, CARRY_SCATTER * kick.came.imag
    return Measured(kick.left.imag, float(np.linalg.norm(errors)))
