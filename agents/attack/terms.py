"""The terms of each kind of option, from which its chance follows: margins of time, mostly.

Everything here works on sixteen options at once, in lanes.
"""

from agents.attack.delivery import flat_flight
from agents.attack.outlook import turn_angle
from agents.attack.state import Option, Outlook, ShotTerms
from agents.belief.timing import dash_time, lunge
from agents.state import Team, has_dribbler, striker_spec
from sim.ball import BALL_RADIUS
from sim.clock import TICK
from sim.contact.hull import REACH
from sim.field import Field
from sim.jit import compiled
from sim.lanes import where
from sim.vec import angle_between, clamp, cross, dot, greater, lesser, local, norm, ramp, unit

CHIP_CLEARANCE = 0.3  # m in which a chip rises above a robot
CHIP_LANDING = 0.6  # share of a chip's way after which it is low enough to be cut out
FLAT_SLOWING, CHIP_SLOWING = 0.15, 0.45  # share of a ball's mean pace by which it starts quicker
REACTION = 0.1  # s before an opponent moves for a pass
HEAD_START = 0.1  # share of the wait before a kick that opponents use, as they see it coming
OPPONENT_LEAD = 0.2  # s of an opponent's motion that place it along a lane
MATE_LEAD = 0.1  # s, the same for a teammate
IN_LANE = -0.2  # s: how late an opponent counts as being that stands in the lane already
LONG_TIME = 3.0  # s, beyond which a lane is no safer and a place no freer
ROUND_BODY = 0.35  # s more for a challenger that is straight behind the striker
KEEPER_REACTION = 0.03  # s, on top of the delays of cameras and radio
DRIFT_SHARE = 0.6  # of a defender's sideways motion that goes on while a shot comes
AIMING_ERROR = 0.015  # rad, on top of the kicker's own
LONGEST = 7.0  # m, beyond which a kick is no harder


@compiled
def room_at(field: Field, point: complex) -> float:
    """The metres from `point` to the nearest line or defense area; negative beyond them."""
    to_goal_line, y = field.half_length - abs(point.real), abs(point.imag)
    to_area = greater(to_goal_line - field.area_depth, y - field.area_half_width)
    return lesser(lesser(to_goal_line, field.half_width - y), to_area)


@compiled
def race_down_lane(team: Team, origin: complex, option: Option, chip: bool) -> float:
    """Race each opponent to the ball's way. Returns the least time that one needs to the target."""
    direction, length, target = option.direction, option.length, option.target
    slowing, per_length = CHIP_SLOWING if chip else FLAT_SLOWING, 1.0 / length
    margin = to_target = length * 0.0 + LONG_TIME
    cut_at = length
    for index in range(team.theirs.count):
        other = team.theirs.robots[index]
        ahead = dot(other.pos + other.vel * OPPONENT_LEAD - origin, direction)
        along = clamp(ahead, 0.0, length)
        if chip:
            along = where(along > CHIP_CLEARANCE, greater(along, CHIP_LANDING * length), along)
        needs = dash_time(other, team.their_spec, origin + direction * along, REACH)
        share = along * per_length
        late = where(needs > 0.0, needs + REACTION, IN_LANE)
        late = late - option.flight * share * (1.0 - slowing + slowing * share)
        worst = (ahead > 0.0) & (late < margin)
        margin, cut_at = where(worst, late, margin), where(worst, along, cut_at)
        to_target = lesser(to_target, dash_time(other, team.their_spec, target, REACH))
    margin -= HEAD_START * lesser(option.wait, 1.0)
    option.passing.lane = clamp(margin, -0.8, 0.5)
    option.passing.tight_lane = clamp(margin, -0.2, 0.15)
    option.loss_point = origin + direction * where(margin < 0.2, cut_at, length)
    return to_target - HEAD_START * lesser(option.wait, 1.0)


@compiled
def clear_of_mates(team: Team, origin: complex, option: Option) -> float:
    """1 for a flat kick, or 0 if it would hit a robot of ours that it is not meant for."""
    clear = option.length * 0.0 + 1.0
    for index in range(team.ours.count):
        mate = team.ours.robots[index]
        if mate.id != team.attack.striker_id:
            place = local(mate.pos + mate.vel * MATE_LEAD - origin, option.direction)
            hit = (place.real > 0.0) & (place.real < option.length) & (abs(place.imag) < REACH)
            clear = where(hit & (abs(option.receiver - mate.id) > 0.0), 0.0, clear)
    return clear


@compiled
def pass_terms(team: Team, option: Option, lateness: float, race: float) -> None:
    """The rest of a pass's terms, given how late its receiver is, and the opponents after him."""
    terms = option.passing
    terms.constant, terms.length = 1.0, lesser(option.length, LONGEST)
    terms.race, terms.tight_race = clamp(race, -0.8, 0.8), clamp(race, -0.25, 0.1)
    terms.late, terms.early = clamp(lateness, 0.0, 1.0), clamp(-lateness, 0.0, 0.3)
    to_adjust = lesser(option.flight, 1.0) - 2.0 * REACTION - team.latency * TICK
    reach = lunge(team.hardware.usual, to_adjust) + 2.0 * BALL_RADIUS
    terms.scatter = (team.kick_error + AIMING_ERROR) * option.length
    terms.stray = lesser(terms.scatter / reach, 2.0)
    terms.cramped = ramp(room_at(team.field, option.target), 0.6, 0.1)
    terms.first_time, terms.slowness = option.first_time, 1.0 / team.hardware.usual.max_speed


@compiled
def challenge_time(team: Team, outlook: Outlook, direction: complex) -> float:
    """The seconds until the challenger could stand in the way of a striker that faces this way."""
    challenger, way = outlook.challenger, outlook.challenger.pos - outlook.origin
    ahead = dot(way, direction)
    front = outlook.origin + direction * clamp(ahead, REACH, CHIP_CLEARANCE)
    seconds = dash_time(challenger, team.their_spec, front, REACH)
    seconds += ROUND_BODY * ramp(ahead / (norm(way) + BALL_RADIUS), 0.0, -1.0)
    return lesser(seconds, LONG_TIME) if outlook.challenged else seconds * 0.0 + LONG_TIME


@compiled
def keeping_terms(
    team: Team, outlook: Outlook, option: Option, facing: complex, challenge: float
) -> None:
    """Of having the ball, and `facing`, after the option's wait; `challenge` is his time for it."""
    terms, challenger, spare = option.keeping, outlook.challenger, challenge - option.wait
    way, came = challenger.pos - outlook.origin, 1.0 * outlook.challenged
    near, bearing = ramp(norm(way), 0.7, 0.15) * came, unit(way)
    terms.constant, terms.wait = 1.0, lesser(option.wait - outlook.arrival, 1.5)
    terms.spare, terms.tight_spare = clamp(spare, -0.8, 0.8), clamp(spare, -0.1, 0.2)
    terms.near, terms.in_front = near, near * greater(dot(outlook.facing, bearing), 0.0)
    terms.closing = clamp(-dot(challenger.vel, bearing), 0.0, 1.0) * ramp(spare, 0.2, -0.1)
    _beset_terms(team, outlook, option, facing)
    terms.ball_speed = lesser(norm(team.ball.vel), 1.5) * near
    terms.cramped = ramp(room_at(team.field, outlook.origin), 0.4, 0.0) * came
    terms.first_time, terms.no_dribbler = option.first_time, 1.0 - has_dribbler(striker_spec(team))


@compiled
def _beset_terms(team: Team, outlook: Outlook, option: Option, facing: complex) -> None:
    """Those that count once the challenger has come."""
    terms, way = option.keeping, outlook.challenger.pos - outlook.origin
    comes = dash_time(outlook.challenger, team.their_spec, outlook.origin, CHIP_CLEARANCE)
    beset = ramp(option.wait - comes, -0.2, 0.1) * outlook.challenged
    turn, bearing = turn_angle(outlook, facing), angle_between(outlook.facing, way)
    terms.towards = beset * ramp(dot(facing, unit(way)), -0.5, 0.8)
    terms.sweeps = where((turn * bearing > 0.0) & (abs(turn) > abs(bearing)), beset, 0.0)
    lead = dash_time(outlook.challenger, team.their_spec, outlook.origin, REACH) - outlook.arrival
    lead -= outlook.settling * (1.0 - option.first_time)
    terms.contested = ramp(outlook.arrival, 0.0, 0.1) * outlook.challenged * ramp(lead, 0.4, -0.2)


@compiled
def shot_terms(team: Team, origin: complex, aim: complex, speed: float, terms: ShotTerms) -> None:
    """Of a shot at `aim`, on their goal line."""
    length = norm(aim - origin) + BALL_RADIUS
    direction, flight = (
        (aim - origin) * (1.0 / length),
        flat_flight(team.ball_model, speed, length)[0],
    )
    slowness, reaction = flight / length, KEEPER_REACTION + team.latency * TICK
    standing = lunging = length * 0.0 + 1.0
    for index in range(team.theirs.count):
        other = team.theirs.robots[index]
        place = local(other.pos - origin, direction)
        seconds = lesser(place.real * slowness, 1.0)
        side = abs(place.imag + cross(direction, other.vel) * (DRIFT_SHARE * seconds)) - REACH
        per_metre = 1.0 / greater(place.real, REACH)
        left = side - lunge(team.their_spec, seconds - reaction)
        standing = where(place.real > 0.0, lesser(standing, side * per_metre), standing)
        lunging = where(place.real > 0.0, lesser(lunging, left * per_metre), lunging)
    per_error = 1.0 / (team.kick_error + AIMING_ERROR)
    post = (team.field.goal_half_width - BALL_RADIUS - abs(aim.imag)) * direction.real / length
    terms.constant, terms.length, terms.flight = 1.0, lesser(length, LONGEST), lesser(flight, 3.0)
    terms.clears_now = clamp(standing * per_error, -2.0, 2.0)
    terms.clears_lunge = clamp(lunging * per_error, -1.0, 2.0)
    terms.within_reach = clamp(-10.0 * lunging, 0.0, 3.0)
    terms.clears_post = clamp(post * per_error, -1.0, 2.0)
