"""A team's robots as they are built, and drawing one episode's from the settings' ranges."""

from typing import Annotated

from sim.jit import compiled
from sim.lanes import put
from sim.record import Array, Record, Rows, copy_into
from sim.rng import Rng, between, chance, draw_word, uniform
from sim.robot import MAX_ROBOTS, RobotSpec, WheelLayout
from sim.vec import NEVER, greater, lesser

UNSET = NEVER  # in place of a bound that one robot takes from its team

LEGAL_ONE_POWER = 6.0  # m/s; a team whose kicker has one power sets it under the rules' limit
IN_LANES = (
    *("max_speed", "acceleration", "braking", "max_spin", "spin_acceleration"),
    *("front", "grip", "breakdown_after"),
)


class Hardware(Record):
    """What each of a team's robots can do."""

    usual: RobotSpec  # of the team as a whole, before its robots differ
    wheels: WheelLayout
    by_id: Annotated[Array[RobotSpec], MAX_ROBOTS]
    rows: Annotated[Rows[RobotSpec], IN_LANES]  # the same, for work on all at once


class SpecRange(Record):
    """The bounds between which a RobotSpec is drawn."""

    low: RobotSpec
    high: RobotSpec


class HardwareRange(Record):
    """How a team's Hardware is drawn. `docs/settings.md` explains each number."""

    shared: SpecRange
    wheels: WheelLayout
    least_inequality: float
    most_inequality: float
    chipper_chance: float
    dribbler_chance: float
    one_power_chance: float
    broken_kicker_chance: float
    by_id: Annotated[Array[SpecRange], MAX_ROBOTS]  # on top; mostly UNSET


@compiled
def draw_hardware(rng: Rng, hardware: Hardware, given: HardwareRange) -> None:
    """First the team, then how each robot falls short of it, then what is said of that robot."""
    _draw_team(rng, hardware.usual, given)
    copy_into(hardware.wheels, given.wheels)
    inequality = between(rng, given.least_inequality, given.most_inequality)
    for robot_id in range(MAX_ROBOTS):
        spec = hardware.by_id[robot_id]
        copy_into(spec, hardware.usual)
        _wear_out(rng, spec, given, inequality)
        resume = rng.state  # so that a table for one robot changes no other draw of a seed
        rng.state = draw_word(rng)
        _draw_spec(rng, spec, given.by_id[robot_id])
        rng.state = resume
        fit_together(hardware, robot_id)


@compiled
def fit_together(hardware: Hardware, robot_id: int) -> None:
    """After a change to one robot's spec: make its limits agree, and copy them to its lane."""
    spec = hardware.by_id[robot_id]
    spec.braking = greater(spec.braking, spec.acceleration)
    spec.min_kick_speed = lesser(spec.min_kick_speed, spec.kick_speed)
    if spec.kick_speed == 0.0:
        spec.chip_speed = 0.0
    put(hardware.rows, robot_id, spec)


@compiled
def _draw_team(rng: Rng, usual: RobotSpec, given: HardwareRange) -> None:
    _draw_spec(rng, usual, given.shared)
    if not chance(rng, given.chipper_chance):
        usual.chip_speed = 0.0
    if not chance(rng, given.dribbler_chance):
        usual.grip = 0.0
    if chance(rng, given.one_power_chance):
        usual.min_kick_speed = usual.kick_speed = min(usual.kick_speed, LEGAL_ONE_POWER)


@compiled
def _wear_out(rng: Rng, spec: RobotSpec, given: HardwareRange, inequality: float) -> None:
    """Motors, kicker and dribbler each fall short by a share of their own."""
    motors, kicker = 1.0 - inequality * uniform(rng), 1.0 - inequality * uniform(rng)
    spec.max_speed *= motors
    spec.acceleration *= motors
    spec.braking *= motors
    spec.max_spin *= motors
    spec.kick_speed *= 0.0 if chance(rng, given.broken_kicker_chance) else kicker
    spec.min_kick_speed *= kicker
    spec.chip_speed *= kicker
    spec.grip *= 1.0 - inequality * uniform(rng)
    low, high = given.shared.low, given.shared.high
    spec.breakdown_after = between(rng, low.breakdown_after, high.breakdown_after)


@compiled
def _draw_spec(rng: Rng, spec: RobotSpec, bounds: SpecRange) -> None:
    low, high = bounds.low, bounds.high
    spec.max_speed = _drawn(rng, spec.max_speed, low.max_speed, high.max_speed)
    spec.acceleration = _drawn(rng, spec.acceleration, low.acceleration, high.acceleration)
    spec.braking = _drawn(rng, spec.braking, low.braking, high.braking)
    spec.max_spin = _drawn(rng, spec.max_spin, low.max_spin, high.max_spin)
    spec.spin_acceleration = _drawn(
        rng, spec.spin_acceleration, low.spin_acceleration, high.spin_acceleration
    )
    spec.breakdown_after = _drawn(
        rng, spec.breakdown_after, low.breakdown_after, high.breakdown_after
    )
    _draw_kicker(rng, spec, low, high)
    _draw_dribbler(rng, spec, low, high)


@compiled
def _draw_kicker(rng: Rng, spec: RobotSpec, low: RobotSpec, high: RobotSpec) -> None:
    spec.kick_speed = _drawn(rng, spec.kick_speed, low.kick_speed, high.kick_speed)
    spec.min_kick_speed = _drawn(rng, spec.min_kick_speed, low.min_kick_speed, high.min_kick_speed)
    spec.chip_speed = _drawn(rng, spec.chip_speed, low.chip_speed, high.chip_speed)
    spec.recharge = _drawn(rng, spec.recharge, low.recharge, high.recharge)
    spec.kick_bias = _drawn(rng, spec.kick_bias, low.kick_bias, high.kick_bias)
    spec.kick_forward = _drawn(rng, spec.kick_forward, low.kick_forward, high.kick_forward)
    spec.chip_forward = _drawn(rng, spec.chip_forward, low.chip_forward, high.chip_forward)
    spec.kick_carry = _drawn(rng, spec.kick_carry, low.kick_carry, high.kick_carry)


@compiled
def _draw_dribbler(rng: Rng, spec: RobotSpec, low: RobotSpec, high: RobotSpec) -> None:
    spec.front = _drawn(rng, spec.front, low.front, high.front)
    spec.grip = _drawn(rng, spec.grip, low.grip, high.grip)
    spec.dribbler_width = _drawn(rng, spec.dribbler_width, low.dribbler_width, high.dribbler_width)
    spec.catch_speed = _drawn(rng, spec.catch_speed, low.catch_speed, high.catch_speed)
    spec.rebound = _drawn(rng, spec.rebound, low.rebound, high.rebound)


@compiled
def _drawn(rng: Rng, present: float, low: float, high: float) -> float:
    return present if low == UNSET else between(rng, low, high)
