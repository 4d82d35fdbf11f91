"""What the ball handler does in each of its states."""

from agents.attack.choice import has_chosen, intent
from agents.attack.delivery import can_kick, shove_speed
from agents.attack.outlook import TRAP_TIME, turn_angle
from agents.attack.passing import note_discharge
from agents.attack.state import Choice, Handling
from agents.motion.state import Order
from agents.skills.approach import TOUCH_SPEED, WAIT, approach
from agents.skills.block import block, tackle
from agents.skills.carry import carry, carry_speed, dribble_along, is_aimed, shield
from agents.skills.receive import kick_facing, receive, settle
from agents.state import THEIR_END, Team, has_dribbler, is_keeper, order_of, spec_of
from sim.ball import travel
from sim.clock import TICK
from sim.field import area_intrusion, clear_of_areas
from sim.jit import compiled
from sim.referee.state import MAX_BALL_SPEED
from sim.robot import NOBODY, Robot, mouth
from sim.vec import (
    angle_between,
    clamp,
    direction_of,
    dot,
    greater,
    lesser,
    norm,
    ramp,
    turned,
    unit,
    within,
)

SHOT_TOLERANCE, PASS_TOLERANCE = 0.032, 0.11  # m at the target,
FINEST_AIM = 0.2  # and these times that in rad, however far it is
PRESSED_RANGE = 0.3  # m; with an opponent this near, a kick is aimed twice as loosely
LAST_LOOSENESS = 12.0  # a loose kick is better than a pass that glances off
SHOVE_LOOSENESS = 4.0
IMMINENT = 0.25  # s before a pass arrives
ARMING_RANGE = 0.12  # m from the mouth
LONGEST_STEP = 2.0  # rad of a turn that are asked for at a time, so that it goes the chosen way
HALF_TURNED = 0.25  # rad by which a receiver faces its next kick, and not the ball
LINE_UP_LEAD = 0.7  # s by which we must be first to take the longer way, behind the ball
LINED_UP = 0.92  # cosine between approach and kick at which the ball is struck as it lies
WORTH_CIRCLING = 0.2  # the same, with time to spare
CIRCLING_BALL_SPEED = 0.6  # m/s; the striker does not go round a faster ball
REGAIN_RANGE = 0.15  # m from the mouth, within which a loose ball is taken back the straight way
PUSH_SPEED = 0.6  # m/s at which a ball that is pushed is left to roll
DRIBBLER_RANGE = 0.5  # m from the ball
LANDING_SPEED = 0.3  # m/s
CONTAIN_DISTANCE = 0.9  # m from the ball, for a striker that does not challenge
MAX_RETREAT = 2.0  # m more, with the ball far beyond the line at which the play presses
CLOSE_DOWN_DISTANCE = 0.44  # m from where an opponent will get the ball
SHIELD_RANGE = 1.0  # m from the ball, within which an opponent is turned away from
SHIELD_LEEWAY = 0.7  # rad by which a shielding striker faces its best pass, and not straight away


@compiled
def aim_for_kick(team: Team, robot: Robot, state: int) -> complex:
    """Which way to face for the chosen kick, given how the ball will be moving."""
    kick, spec, outlook = intent(team), spec_of(team, robot), team.attack.outlook
    way = turned(unit(complex(kick.target) - outlook.origin), -spec.kick_bias)
    speed = greater(kick.speed * (0.707 if team.attack.choice == Choice.CHIP else 1.0), 1.0)
    if state == Handling.RECEIVE:
        ball, model, seconds = team.ball, team.ball_model, outlook.arrival
        pace = (travel(ball, model, seconds + 0.1)[0] - travel(ball, model, seconds)[0]) * 10.0
        return kick_facing(outlook.facing * (-pace * spec.kick_carry), way, speed)
    return kick_facing(
        team.ball.vel * spec.kick_carry if state == Handling.FETCH else team.dribble.vel, way, speed
    )


@compiled
def is_due(team: Team) -> bool:
    """Whether nothing but the aim holds the chosen kick back."""
    attack, waited = team.attack, (team.tick - team.attack.choice_tick) * TICK
    charged = attack.outlook.charging <= attack.outlook.arrival
    return (
        has_chosen(team)
        and charged
        and waited >= intent(team).delay
        and not attack.instruction.holds
    )


@compiled
def _tolerance(team: Team) -> float:
    """The rad by which the chosen kick may be off."""
    outlook = team.attack.outlook
    metres = SHOT_TOLERANCE if team.attack.choice == Choice.SHOOT else PASS_TOLERANCE
    pressed = outlook.challenged and within(outlook.challenger.pos, outlook.origin, PRESSED_RANGE)
    return metres * greater(1.0 / (intent(team).length + 0.5), FINEST_AIM) * (1.0 + pressed)


@compiled
def is_ready_to_kick(team: Team, robot: Robot) -> bool:
    """Whether a striker that holds the ball faces its kick, and may make it."""
    looseness = 1.0 if can_kick(spec_of(team, robot)) else SHOVE_LOOSENESS
    return is_due(team) and is_aimed(
        team, robot, team.attack.handler.aim, looseness * _tolerance(team)
    )


@compiled
def _arm(team: Team, order: Order) -> None:
    order.kick_speed, order.chip = intent(team).speed, team.attack.choice == Choice.CHIP
    team.attack.armed_tick = team.tick


@compiled
def strike(team: Team, robot: Robot) -> None:
    """Kick the held ball; with no kicker, shove it."""
    if can_kick(spec_of(team, robot)):
        _arm(team, carry(team, robot, team.attack.handler.aim, 0j))
    else:
        run_at_ball(team, robot, team.ball.pos, 1.0)


@compiled
def run_at_ball(team: Team, robot: Robot, meeting: complex, looseness: float) -> None:
    """Come up behind a free ball and kick it as it lies, or wait there until the kick is due."""
    spec, aim, due = spec_of(team, robot), team.attack.handler.aim, is_due(team)
    gentle = lesser(
        TOUCH_SPEED, 0.6 * (MAX_BALL_SPEED - spec.min_kick_speed)
    )  # it adds to the kick
    touch_speed = gentle if can_kick(spec) else shove_speed(spec)
    order = approach(team, robot, meeting, aim, touch_speed if due else WAIT)
    near = within(mouth(robot, spec), team.ball.pos, ARMING_RANGE)
    if due and near and is_aimed(team, robot, aim, looseness * _tolerance(team)):
        _arm(team, order)


@compiled
def turn(team: Team, robot: Robot) -> None:
    """Turn with the ball to face the chosen kick."""
    carry(team, robot, _next_facing(team, robot, team.attack.handler.aim), 0j)


@compiled
def _next_facing(team: Team, robot: Robot, facing: complex) -> complex:
    angle = turn_angle(team.attack.outlook, facing)
    step = clamp(angle, -LONGEST_STEP, LONGEST_STEP)
    return facing if step == angle else robot.facing * direction_of(step)


@compiled
def carry_on(team: Team, robot: Robot) -> None:
    """Run with the ball, or step sideways with it while facing the best shot."""
    run, speed = intent(team), carry_speed(team, spec_of(team, robot))
    way = unit(complex(run.target) - team.ball.pos)
    if run.sideways > 0.0:
        aim = complex(team.attack.options[Choice.SHOOT.value].target)
        carry(team, robot, unit(aim - team.ball.pos), way * speed)
    elif dribble_along(team, robot, _next_facing(team, robot, way), speed):
        note_discharge(team)


@compiled
def protect(team: Team, robot: Robot) -> None:
    """Keep the body between ball and challenger, as far turned to the best pass as that allows."""
    attack, outlook = team.attack, team.attack.outlook
    best = complex(attack.options[Choice.PASS.value].direction)
    if outlook.challenged and within(outlook.challenger.pos, outlook.origin, SHIELD_RANGE):
        away = unit(outlook.origin - outlook.challenger.pos - outlook.challenger.vel * 0.1)
        leeway = clamp(angle_between(away, best), -SHIELD_LEEWAY, SHIELD_LEEWAY)
        shield(team, robot, _next_facing(team, robot, away * direction_of(leeway)), away)
    else:
        carry(team, robot, best if best != 0j else robot.facing, 0j)


@compiled
def meet(team: Team, robot: Robot) -> None:
    """Take a ball that is coming: first time, or half turned to what comes next."""
    attack, outlook = team.attack, team.attack.outlook
    if team.ball_met:
        _await_outcome(team, robot)
    elif has_chosen(team) and intent(team).first_time > 0.0 and attack.choice >= Choice.SHOOT:
        order = receive(team, robot, outlook.origin, attack.handler.aim, False)
        if outlook.arrival < IMMINENT and is_aimed(
            team, robot, attack.handler.aim, LAST_LOOSENESS * _tolerance(team)
        ):
            _arm(team, order)
    else:
        wanted = angle_between(outlook.facing, complex(intent(team).direction)) * has_chosen(team)
        most = HALF_TURNED * ramp(outlook.settling, 2.0 * TRAP_TIME, TRAP_TIME)
        facing = turned(outlook.facing, clamp(wanted, -most, most))
        receive(team, robot, outlook.origin, facing, True)


@compiled
def _await_outcome(team: Team, robot: Robot) -> None:
    """The ball has met the robot. Until the cameras show how that went, its velocity is stale."""
    team.players[robot.id].think_tick = team.tick + 1
    if order_of(team, robot).kick_speed > 0.0:
        team.attack.armed_tick = team.tick
    elif dot(team.ball.vel, robot.facing) < -LANDING_SPEED:
        settle(team, robot)


@compiled
def fetch(team: Team, robot: Robot) -> None:
    """Take a slow or fleeing ball: from behind to kick it if that pays, else the shortest way."""
    spec, meeting, choice = spec_of(team, robot), team.attack.outlook.origin, team.attack.choice
    grips, way, speed = has_dribbler(spec), unit(meeting - robot.pos), TOUCH_SPEED
    if has_chosen(team) and choice >= Choice.SHOOT and (not grips or _can_line_up(team, robot)):
        run_at_ball(team, robot, meeting, 1.0 if grips else 2.0)
        order_of(team, robot).dribble = can_kick(spec) and within(
            robot.pos, meeting, DRIBBLER_RANGE
        )
        return
    if has_chosen(team) and choice == Choice.CARRY and (not grips or team.attack.obeys):
        way = complex(intent(team).direction)
        speed = WAIT if dot(team.ball.vel, way) > PUSH_SPEED else speed
    order = approach(team, robot, meeting, way, speed)
    order.dribble = within(robot.pos, team.ball.pos, DRIBBLER_RANGE)


@compiled
def _can_line_up(team: Team, robot: Robot) -> bool:
    """Whether a striker with a dribbler does better to arrive behind the ball."""
    reading, meeting, wanted = team.reading, team.attack.outlook.origin, team.attack.handler.aim
    way, lead = unit(meeting - robot.pos), reading.theirs.time - reading.ours.time
    unhurried = lead > LINE_UP_LEAD and norm(team.ball.vel) < CIRCLING_BALL_SPEED
    regained = within(mouth(robot, spec_of(team, robot)), team.ball.pos, REGAIN_RANGE)
    unhurried &= not (regained and dot(robot.facing, way) > LINED_UP)
    room = is_keeper(team, robot) or clear_of_areas(team.field, meeting - wanted * 0.2, 0.12)
    return room and is_due(team) and dot(wanted, way) > (WORTH_CIRCLING if unhurried else LINED_UP)


@compiled
def challenge(team: Team, robot: Robot) -> None:
    """Tackle whoever has the ball, or stand in the way of whoever will get it."""
    reading, held = team.reading, team.reading.their_holder != NOBODY
    with_keeper = area_intrusion(team.field, THEIR_END, reading.ours.pos, 0.0) > 0.0
    threat = team.ball.pos if held else reading.theirs.pos
    beyond_press = threat.real - team.play.press * team.field.half_length
    if with_keeper or beyond_press > 0.0:
        block(team, robot, threat, CONTAIN_DISTANCE + clamp(beyond_press, 0.0, MAX_RETREAT))
    elif held:
        tackle(team, robot, team.theirs.robots[reading.their_holder])
    else:
        block(team, robot, threat, team.play.stand_off * CLOSE_DOWN_DISTANCE)
