"""The dribbler as ball sensor (Twente 2023, 4.3): a ball slows the dribbler down.

The ball is gained when the moving average of the dribbler's speed has fallen below its speed
without a ball, is still high enough to be believed, and the dribbler is asked to turn no slower
than before. It is lost when the average is nearly back at that speed, or the dribbler is stopped.
"""

from agents.belief.state import DRIBBLER_WINDOW, Detector
from agents.state import Team
from sim.clock import ticks
from sim.jit import compiled
from sim.lanes import each
from sim.lineup import near, only
from sim.vec import clamp

GAIN_BELOW = 0.91  # of the speed without a ball
LOSE_ABOVE = 0.95  # likewise
LEAST_SPEED = 0.4  # of the commanded speed; a slower dribbler is jammed, or its encoder is wrong
SPIN_UP_TICKS = ticks(0.2)  # for the average to settle after the command changes
LEARNING_RATE = 0.02  # per tick, of the speed without a ball
CATCH_UP = 0.01  # per tick, at most, by which it rises: one wild reading must not stick
FORGETTING = 0.995  # of it that is left after a tick in which the cameras disprove a ball
FAR = 0.5  # m from the robot at which they do
MAX_RPM = 32_000.0  # what a sample can hold


@compiled
def sense_ball(team: Team) -> None:
    """Say in the team's View who holds the ball, of the robots that report a dribbler speed."""
    seen = team.seen.ours
    for robot_id in each(seen.present):
        measured = float(team.seen.dribbler_speeds[robot_id])
        commanded = float(team.commands.dribbler[robot_id])
        detector = team.players[robot_id].detector
        found = detect(detector, measured, commanded, team.latency)
        if found and not near(seen, team.seen.ball.pos, FAR) & only(robot_id):
            detector.free_share *= FORGETTING  # the motor has got slower
        if measured > 0.0:
            seen.holders = seen.holders & ~only(robot_id) | found << robot_id


@compiled
def detect(detector: Detector, measured: float, commanded: float, latency: int) -> bool:
    """Take one tick's speeds in rpm, and say whether the robot has the ball."""
    average = _smoothed(detector, measured)
    if commanded != detector.commanded:
        detector.commanded, detector.wait = commanded, SPIN_UP_TICKS + latency
    if commanded <= 0.0 or average < LEAST_SPEED * commanded:
        detector.has_ball = False
        detector.wait = SPIN_UP_TICKS + latency if detector.wait == 0 else detector.wait
    if detector.wait > 0:
        detector.wait -= 1
    else:
        _compare(detector, average / commanded)
    return bool(detector.has_ball)


@compiled
def _smoothed(detector: Detector, measured: float) -> float:
    samples = detector.samples
    newest = int(clamp(measured, 0.0, MAX_RPM))
    total = float(newest)
    for index in range(DRIBBLER_WINDOW - 1):
        samples[index] = samples[index + 1]
        total += float(samples[index])
    samples[DRIBBLER_WINDOW - 1] = newest
    return total / DRIBBLER_WINDOW


@compiled
def _compare(detector: Detector, share: float) -> None:
    """`share` is the measured over the commanded speed. The free one is learnt, and kept."""
    free = float(detector.free_share)
    detector.has_ball = share < free * (LOSE_ABOVE if detector.has_ball else GAIN_BELOW)
    if free == 0.0:
        detector.free_share = share
    elif share * GAIN_BELOW > free:  # it may have been learnt with a ball on
        detector.free_share = free + CATCH_UP
    elif not detector.has_ball:
        detector.free_share = free + LEARNING_RATE * (share - free)
