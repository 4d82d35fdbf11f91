"""The striker's choice: shoot, pass, dribble, clear or shield, as the play weighs them.

Values are rough chances that this attack ends in a goal.
"""

from agents.analysis.passes import (
    Delivery,
    area_penalty,
    chip_delivery,
    goal_threat,
    lane_margin,
    opponent_time,
    pass_safety,
    receiver_time,
    timed_delivery,
)
from agents.analysis.shots import best_shot, shot_speed
from agents.motion.keepout import keepout_for, legal_target
from agents.state import OUR_END, THEIR_END, Choice, Intent, Team, is_keeper
from sim.clock import TICK
from sim.field import goal_centre, onto_field
from sim.jit import compiled
from sim.luck import noise
from sim.record import copy_into
from sim.referee.state import Phase, Restart
from sim.robot import NOBODY, Robot
from sim.vec import NEVER, angle_between, dot, greater, lesser, norm, ramp, sign, unit, within

TURN_RATE = 3.5  # rad/s, on average, with the ball
STEADY_FACTOR = 1.15  # in favour of the intent that the striker is already acting on,
STEADY_BONUS = 0.015  # and this on top
MIN_PASS = 0.9  # m
LEAD_SPREAD = 0.6  # m around a receiver in which pass targets are sampled
CHIP_BELOW = 0.6  # safety of a flat pass under which a chip is tried
HOPELESS = 0.08  # safety under which a pass is not weighed further
DRIBBLE_STEP = 0.9  # m
PATIENCE = 2.5  # s with the ball after which any kick is better than keeping it
CLEAR_RANGE = 4.0  # m


@compiled
def choose_intent(team: Team, striker: Robot, origin: complex, lead_time: float) -> None:
    """Pick what to do with a ball that the striker will have at `origin` in `lead_time` seconds."""
    attack = team.attack
    best, standing = attack.intent, attack.intent.choice
    attack.intent_tick = team.tick
    if standing == Choice.PASS:
        _reconsider_pass(team, striker, origin, lead_time)
    else:
        best.value = -NEVER
    _weigh_shot(team, striker, origin, standing)
    _weigh_clearance(team, striker, origin, standing)
    for index in range(team.ours.count):
        receiver = team.ours.robots[index]
        if team.players[receiver.id].job != NOBODY:
            _sample_pass(team, striker, receiver, origin, lead_time)
    if team.situation.phase == Phase.RUNNING and not is_keeper(team, striker):
        _weigh_keeping(team, striker, origin, standing)


@compiled
def _steadied(value: float, standing: bool) -> float:
    return value + (STEADY_FACTOR - 1.0) * abs(value) + STEADY_BONUS if standing else value


@compiled
def _offer(
    team: Team, choice: int, target: complex, delivery: Delivery, receiver_id: int, value: float
) -> None:
    best: Intent = team.attack.intent
    if value > best.value:
        best.choice, best.target, best.value, best.receiver_id = choice, target, value, receiver_id
        best.speed, best.chip = delivery.speed, delivery.chip


@compiled
def _turn_time(team: Team, striker: Robot, origin: complex, target: complex) -> float:
    """The time to face `target` with the ball, or at a restart to get round it."""
    running = team.situation.phase == Phase.RUNNING
    facing = (
        striker.facing
        if running and within(striker.pos, origin, 0.3)
        else unit(origin - striker.pos)
    )
    return abs(angle_between(facing, target - origin)) / TURN_RATE


@compiled
def _haste(team: Team, turn_time: float) -> float:
    """What is left of a value after turning: gaps close, and opponents arrive."""
    pressed = ramp(turn_time - team.reading.theirs.time + team.reading.ours.time, -0.2, 0.6)
    if team.situation.phase != Phase.RUNNING:
        pressed = 0.0
    return (1.0 - 0.4 * pressed) / (1.0 + 0.35 * turn_time)


@compiled
def place_value(team: Team, point: complex) -> float:
    """What the play thinks of simply having the ball at `point`."""
    field, play = team.field, team.play
    progress = ramp(norm(goal_centre(field, THEIR_END) - point), 2.0 * field.half_length, 2.0)
    wide = abs(point.imag) / field.half_width
    return 0.06 + play.directness * 0.12 * progress + play.width * 0.08 * wide * progress


@compiled
def _loss_cost(team: Team, point: complex) -> float:
    """What losing the ball at `point` costs."""
    near_home = ramp(
        norm(goal_centre(team.field, OUR_END) - point), 1.4 * team.field.half_length, 1.5
    )
    return team.play.caution * (0.03 + 0.15 * near_home)


@compiled
def _weigh_shot(team: Team, striker: Robot, origin: complex, standing: int) -> None:
    aim, chance = best_shot(team, origin)
    value = team.play.shoot * chance * _haste(team, _turn_time(team, striker, origin, aim)) - 0.02
    shot = Delivery(shot_speed(team.spec), 0.0, False)
    if chance > 0.0:
        _offer(team, Choice.SHOOT, aim, shot, NOBODY, _steadied(value, standing == Choice.SHOOT))


@compiled
def _weigh_clearance(team: Team, striker: Robot, origin: complex, standing: int) -> None:
    """Send the ball up the field, over whoever is in the way."""
    field, chips = team.field, team.spec.chip_speed > 0.0
    forward = unit(complex(1.0, 0.0) + striker.facing * (0.5 if striker.facing.real > 0.0 else 0.0))
    target = onto_field(field, origin + forward * CLEAR_RANGE, 1.0)
    if origin.real > 0.0 or (
        team.situation.phase != Phase.RUNNING and team.situation.restart == Restart.KICKOFF
    ):
        target = complex(field.half_length - field.area_depth - 0.5, -0.3 * sign(origin.imag))
    distance = norm(target - origin)
    if chips:
        delivery = chip_delivery(team, 0.7 * distance)
        delivery = Delivery(lesser(delivery.speed, team.spec.chip_speed), 0.0, True)
    else:
        delivery = timed_delivery(team, distance, 2.0)
    value = (
        team.play.clear
        * 0.25
        * ramp(origin.real, 0.3 * field.half_length, -0.5 * field.half_length)
        - 0.01
    )
    value *= _haste(team, _turn_time(team, striker, origin, target))
    _offer(team, Choice.CLEAR, target, delivery, NOBODY, _steadied(value, standing == Choice.CLEAR))


@compiled
def _reconsider_pass(team: Team, striker: Robot, origin: complex, lead_time: float) -> None:
    best, earlier = team.attack.intent, team.attack.option
    copy_into(earlier, best)
    best.value = -NEVER
    for index in range(team.ours.count):
        receiver = team.ours.robots[index]
        if receiver.id == earlier.receiver_id and team.players[receiver.id].job != NOBODY:
            _weigh_pass(team, striker, receiver, (origin, earlier.target), lead_time)
    if best.value > -NEVER:
        best.value = _steadied(best.value, True)


@compiled
def _sample_pass(
    team: Team, striker: Robot, receiver: Robot, origin: complex, lead_time: float
) -> None:
    """Try one point near where the receiver is going; over successive calls the best one stays."""
    ahead = receiver.pos + receiver.vel * 0.4
    scatter = noise(team.luck)
    if scatter.real * scatter.imag > 0.0:
        ahead += noise(team.luck) * LEAD_SPREAD + 0.3 * team.play.directness
    point = onto_field(team.field, ahead, 0.3)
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
    turning = _turn_time(team, striker, origin, point)
    run = greater(receiver_time(team, receiver, point) - turning - lead_time, 0.0)
    delivery, safety = _best_delivery(team, origin, point, run)
    if delivery.time == NEVER or safety < HOPELESS:
        return
    threat = (
        lesser(play.shoot, 1.0) * goal_threat(team, origin, point) * (0.5 if delivery.chip else 1.0)
    )
    suits = 1.0 - 0.4 * ramp(abs(distance - play.pass_length), 0.5, 3.0)
    waiting = turning + greater(run - delivery.time, 0.0)
    gain = (place_value(team, point) + 0.6 * threat) * suits * _haste(team, waiting)
    value = safety * gain - (1.0 - safety) * _loss_cost(team, (origin + point) * 0.5)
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
    attack, nothing = team.attack, Delivery(0.0, 0.0, False)
    held = (team.tick - attack.carry_tick) * TICK if striker.has_ball else 0.0
    tired = 0.3 * ramp(held, 0.4 * PATIENCE, PATIENCE)
    forward = unit(goal_centre(team.field, THEIR_END) - origin)
    for side in range(-1, 2):
        target = onto_field(
            team.field, origin + forward * unit(complex(1.0, 1.0 * side)) * DRIBBLE_STEP, 0.4
        )
        room = ramp(opponent_time(team, target), 0.3, 0.9) * (1.0 - area_penalty(team, target))
        room *= ramp(lane_margin(team, origin, target, 0.3, False), -0.1, 0.2)
        gain = (
            team.play.dribble
            * 0.75
            * place_value(team, target)
            * _haste(team, _turn_time(team, striker, origin, target))
        )
        value = room * gain - (1.0 - room) * _loss_cost(team, target) - tired
        same_way = standing == Choice.DRIBBLE and dot(unit(target - origin), striker.facing) > 0.9
        _offer(team, Choice.DRIBBLE, target, nothing, NOBODY, _steadied(value, same_way))
    _offer(team, Choice.SHIELD, origin, nothing, NOBODY, 0.2 * place_value(team, origin) - tired)
