"""The striker's choice: shoot, pass, dribble, clear or shield, as the play weighs them."""

import cmath
import math

from agents.analysis.passes import (
    Delivery,
    area_penalty,
    chip_delivery,
    goal_threat,
    is_blocked,
    lane_margin,
    opponent_time,
    pass_safety,
    receiver_time,
    timed_delivery,
)
from agents.analysis.shots import best_shot, shot_speed
from agents.analysis.values import left_after, loss_cost, place_value, steadied, turn_time
from agents.motion.keepout import keepout_for, legal_target
from agents.situation import lining_up_for
from agents.state import THEIR_END, Choice, Intent, Team, is_driven, is_keeper
from sim.clock import TICK
from sim.field import goal_centre, onto_field
from sim.jit import compiled
from sim.record import copy_into
from sim.referee.state import Phase, Restart
from sim.rng import noise
from sim.robot import NOBODY, Robot
from sim.vec import NEVER, cross, dot, greater, lesser, local, norm, ramp, sign, unit
from sim.view import Success

MIN_PASS = 0.9  # m
LEAD_SPREAD = 0.6  # m around a receiver in which pass targets are sampled
CHIP_BELOW = 0.6  # safety of a flat pass under which a chip is tried
HOPELESS = 0.08  # safety under which a pass is not weighed further
DRIBBLE_STEP = 0.9  # m
PATIENCE = 2.5  # s with the ball after which any kick is better than keeping it
IMPATIENCE = 0.3  # what keeping it costs by then
SHOT_COST = 0.02  # of giving up the ball
CLEAR_COST = 0.01
CLEAR_VALUE = 0.25  # deep in our half, at a `clear` of 1
CLEAR_RANGE = 4.0  # m
CLEAR_FLIGHT = 0.7  # share of a clearance that is hopped; it rolls the rest
SWING = cmath.rect(1.0, math.radians(30.0))
MAX_SWINGS = 4
THREAT_SHARE = 0.6  # of a receiver's chance to score that counts
CHIPPED_THREAT = 0.5  # a chip is not shot first time
DRIBBLE_SHARE = 0.75  # of a place's value, if it is reached by dribbling
SHIELD_SHARE = 0.2
CLEAR_FROM = 0.3  # of half the field's length: the x below which clearing pays,
CLEAR_FULLY = -0.5  # and that from which it pays most
RECEIVER_LEAD = 0.4  # s of a receiver's run that a pass is aimed ahead
PASS_AHEAD = 0.3  # m further up the field, at a `directness` of 1
PASS_MARGIN, DRIBBLE_MARGIN = 0.3, 0.4  # m that their targets keep from the lines
MISFIT_LOSS = 0.4  # share of a pass's value that is lost as its length leaves the play's,
FITS, MISFITS = 0.5, 3.0  # between these differences, in m
CROWDED, ROOMY = 0.3, 0.9  # s that an opponent needs to a dribble's target
GATE_LEAD = 0.35  # m before and behind a gate, at which a dribble through it is aimed
GATE_LANE = 0.15  # m to each side of its middle


@compiled
def choose_intent(team: Team, striker: Robot, origin: complex, lead_time: float) -> None:
    """Pick what to do with a ball that the striker will have at `origin` in `lead_time` seconds."""
    attack = team.attack
    best, standing = attack.intent, attack.intent.choice
    attack.intent_tick = team.tick
    if team.seen.drill.success == Success.GATES:
        _head_for_gate(team, origin)
        return
    if standing == Choice.PASS:
        _reconsider_pass(team, striker, origin, lead_time)
    else:
        best.value = -NEVER
    if may_shoot(team):
        _weigh_shot(team, striker, origin, standing)
        _weigh_clearance(team, striker, origin, standing)
    for index in range(team.ours.count):
        receiver = team.ours.robots[index]
        if _may_receive(team, receiver):
            _sample_pass(team, striker, receiver, origin, lead_time)
    if team.situation.phase == Phase.RUNNING and not is_keeper(team, striker):
        _weigh_keeping(team, striker, origin, standing)


@compiled
def may_shoot(team: Team) -> bool:
    """Not in a drill that asks for passes or gates."""
    return team.seen.drill.success < Success.GATES


@compiled
def _may_receive(team: Team, robot: Robot) -> bool:
    driven = is_driven(team, robot) and not is_keeper(team, robot)
    return driven or team.players[robot.id].job != NOBODY


@compiled
def _head_for_gate(team: Team, origin: complex) -> None:
    """Dribble to the front of a drill's next gate, and from there through it."""
    drill, intent = team.seen.drill, team.attack.intent
    place = local(origin - drill.gate, drill.way)
    before = place.real < 0.0 and abs(place.imag) < GATE_LANE - place.real
    intent.choice, intent.receiver_id = Choice.DRIBBLE, NOBODY
    intent.target = drill.gate + drill.way * (GATE_LEAD if before else -GATE_LEAD)


@compiled
def _offer(
    team: Team, choice: int, target: complex, delivery: Delivery, receiver_id: int, value: float
) -> None:
    best: Intent = team.attack.intent
    if value > best.value:
        best.choice, best.target, best.value, best.receiver_id = choice, target, value, receiver_id
        best.speed, best.chip = delivery.speed, delivery.chip


@compiled
def _weigh_shot(team: Team, striker: Robot, origin: complex, standing: int) -> None:
    aim, chance = best_shot(team, origin)
    turning = turn_time(team, striker, origin, aim)
    value = team.play.shoot * chance * left_after(team, turning) - SHOT_COST
    shot = Delivery(shot_speed(team.spec), 0.0, False)
    if chance > 0.0:
        _offer(team, Choice.SHOOT, aim, shot, NOBODY, steadied(value, standing == Choice.SHOOT))


@compiled
def _weigh_clearance(team: Team, striker: Robot, origin: complex, standing: int) -> None:
    """Send the ball up the field, over whoever is in the way."""
    target = _clearance_target(team, striker, origin)
    distance, half_length = norm(target - origin), team.field.half_length
    if team.spec.chip_speed > 0.0:
        speed = chip_delivery(team, CLEAR_FLIGHT * distance).speed
        delivery = Delivery(lesser(speed, team.spec.chip_speed), 0.0, True)
    else:
        delivery = timed_delivery(team, distance, 2.0)
    deep = ramp(origin.real, CLEAR_FROM * half_length, CLEAR_FULLY * half_length)
    value = team.play.clear * CLEAR_VALUE * deep - CLEAR_COST
    value *= left_after(team, turn_time(team, striker, origin, target))
    _offer(team, Choice.CLEAR, target, delivery, NOBODY, steadied(value, standing == Choice.CLEAR))


@compiled
def _clearance_target(team: Team, striker: Robot, origin: complex) -> complex:
    """Straight up the field from our half, and before their defense area from anywhere else."""
    field = team.field
    forward = unit(1.0 + striker.facing * (0.5 if striker.facing.real > 0.0 else 0.0))
    target = onto_field(field, origin + forward * CLEAR_RANGE, 1.0)
    if origin.real > 0.0 or lining_up_for(team, Restart.KICKOFF):
        target = complex(field.half_length - field.area_depth - 0.5, -0.3 * sign(origin.imag))
    return _past_blocker(team, striker, origin, target)


@compiled
def _past_blocker(team: Team, striker: Robot, origin: complex, target: complex) -> complex:
    """`target`, swung round the way that the striker faces until no one stands before the ball."""
    way = target - origin
    swing = SWING if cross(way, striker.facing) > 0.0 else SWING.conjugate()
    for _ in range(MAX_SWINGS):
        if not is_blocked(team, origin, unit(target - origin)):
            break
        way *= swing
        target = onto_field(team.field, origin + way, PASS_MARGIN)
    return target


@compiled
def _reconsider_pass(team: Team, striker: Robot, origin: complex, lead_time: float) -> None:
    best, earlier = team.attack.intent, team.attack.option
    copy_into(earlier, best)
    best.value = -NEVER
    for index in range(team.ours.count):
        receiver = team.ours.robots[index]
        if receiver.id == earlier.receiver_id and _may_receive(team, receiver):
            _weigh_pass(team, striker, receiver, (origin, earlier.target), lead_time)
    if best.value > -NEVER:
        best.value = steadied(best.value, True)


@compiled
def _sample_pass(
    team: Team, striker: Robot, receiver: Robot, origin: complex, lead_time: float
) -> None:
    """Try one point near where the receiver is going; over successive calls the best one stays."""
    ahead = receiver.pos + receiver.vel * RECEIVER_LEAD
    scatter = noise(team.rng)
    if scatter.real * scatter.imag > 0.0:
        ahead += noise(team.rng) * LEAD_SPREAD + PASS_AHEAD * team.play.directness
    point = onto_field(team.field, ahead, PASS_MARGIN)
    if team.situation.phase != Phase.RUNNING:  # the receiver must be allowed to wait there
        point = legal_target(team, receiver, point, keepout_for(team, receiver))
    _weigh_pass(team, striker, receiver, (origin, point), lead_time)


@compiled
def _weigh_pass(
    team: Team, striker: Robot, receiver: Robot, lane: tuple[complex, complex], lead_time: float
) -> None:
    (origin, point), play = lane, team.play
    distance = norm(point - origin)
    if distance < MIN_PASS or area_penalty(team, point) >= 1.0:
        return
    if is_blocked(team, origin, unit(point - origin)):
        return
    turning = turn_time(team, striker, origin, point)
    run = greater(receiver_time(team, receiver, point) - turning - lead_time, 0.0)
    delivery, safety = _best_delivery(team, origin, point, run)
    if delivery.time == NEVER or safety < HOPELESS:
        return
    threat = lesser(play.shoot, 1.0) * goal_threat(team, origin, point)
    threat *= CHIPPED_THREAT if delivery.chip else 1.0
    suits = 1.0 - MISFIT_LOSS * ramp(abs(distance - play.pass_length), FITS, MISFITS)
    waiting = turning + greater(run - delivery.time, 0.0)
    gain = (place_value(team, point) + THREAT_SHARE * threat) * suits * left_after(team, waiting)
    value = safety * gain - (1.0 - safety) * loss_cost(team, (origin + point) * 0.5)
    _offer(team, Choice.PASS, point, delivery, receiver.id, value)


@compiled
def _best_delivery(
    team: Team, origin: complex, point: complex, run: float
) -> tuple[Delivery, float]:
    """Flat or chipped, and how safe the play takes that to be. The receiver needs `run` seconds."""
    distance, liking = norm(point - origin), team.play.chip
    flat = timed_delivery(team, distance, run)
    safety = pass_safety(team, origin, point, run, flat)
    lofted = chip_delivery(team, distance)
    if safety < CHIP_BELOW * liking and lofted.time != NEVER:
        chance = pass_safety(team, origin, point, run, lofted)
        chance = chance * liking / (1.0 + chance * (liking - 1.0))  # the liking multiplies the odds
        if chance > safety:
            return lofted, chance
    return flat, safety


@compiled
def _weigh_keeping(team: Team, striker: Robot, origin: complex, standing: int) -> None:
    """Run with the ball into free space, or turn it away from the nearest opponent."""
    nothing = Delivery(0.0, 0.0, False)
    held = (team.tick - team.attack.carry_tick) * TICK if striker.has_ball else 0.0
    tired = IMPATIENCE * ramp(held, 0.4 * PATIENCE, PATIENCE)
    forward = unit(goal_centre(team.field, THEIR_END) - origin)
    for side in range(-1, 2 if may_shoot(team) else -1):
        step = forward * unit(complex(1.0, 1.0 * side)) * DRIBBLE_STEP
        target = onto_field(team.field, origin + step, DRIBBLE_MARGIN)
        value = _dribble_value(team, striker, origin, target) - tired
        same_way = standing == Choice.DRIBBLE and dot(unit(target - origin), striker.facing) > 0.9
        _offer(team, Choice.DRIBBLE, target, nothing, NOBODY, steadied(value, same_way))
    value = SHIELD_SHARE * place_value(team, origin) - tired
    _offer(team, Choice.SHIELD, origin, nothing, NOBODY, value)


@compiled
def _dribble_value(team: Team, striker: Robot, origin: complex, target: complex) -> float:
    room = ramp(opponent_time(team, target), CROWDED, ROOMY) * (1.0 - area_penalty(team, target))
    room *= ramp(lane_margin(team, origin, target, 0.3, False), -0.1, 0.2)
    gain = team.play.dribble * DRIBBLE_SHARE * place_value(team, target)
    gain *= left_after(team, turn_time(team, striker, origin, target))
    return room * gain - (1.0 - room) * loss_cost(team, target)
