"""One rating for every option: p * V(it works) + (1 - p) * V(it fails). No play has a say in it.

The caller gives sixteen targets of one kind; the striker, the supporters and the viewer's maps
all come here.
"""

from agents.attack.chances import goal_chance, keeping_chance, pass_chance
from agents.attack.delivery import SHORT, deliver_chip, deliver_flat, flat_flight, flat_speeds
from agents.attack.outlook import ONE_TOUCH_COSINE, is_on_first_time, settling_time, time_to_face
from agents.attack.state import KeepingTerms, Option, Outlook
from agents.attack.terms import (
    challenge_time,
    clear_of_mates,
    keeping_terms,
    pass_terms,
    race_down_lane,
    room_at,
    shot_terms,
)
from agents.attack.worth import describe, note_pressure, onward_shot, value_of, weigh
from agents.belief.situation import in_play
from agents.belief.timing import stop_time
from agents.skills.carry import blocks_kick, carry_speed
from agents.state import THEIR_END, Team, has_dribbler, spec_of, striker_spec
from sim.field import goal_centre
from sim.jit import compiled
from sim.lanes import where
from sim.robot import NOBODY
from sim.vec import clamp, dot, greater, lesser, norm, ramp

READY_SLACK = 0.06  # m from a pass's target, within which a receiver is there
ON_THE_MOVE = 0.86  # of its time to stop there, after which it can take the ball
NO_RECEIVER = 5.0  # s
PROTECT_TIME = 0.5  # s for which protecting the ball is rated
SAFE_LEAD = 0.25  # s before the challenger, by which a kick does not wait any longer
AT_HAND = 0.2  # s before the striker has the ball, from which a challenger is where it will be
GATHERING = 0.35  # s that a carry loses in getting up to speed


@compiled
def _aim(outlook: Outlook, option: Option) -> None:
    way = option.target - outlook.origin
    option.length = norm(way) + 1e-3
    option.direction, option.receiver = way * (1.0 / option.length), NOBODY


@compiled
def _time_release(team: Team, outlook: Outlook, option: Option, may_deflect: bool) -> None:
    first_time = is_on_first_time(outlook, striker_spec(team), option.direction) & may_deflect
    stopped = greater(time_to_face(outlook, option.direction), outlook.charging)
    option.first_time = where(first_time, 1.0, 0.0)
    option.wait = where(first_time, outlook.arrival, stopped)


@compiled
def _rate_release(team: Team, outlook: Outlook, option: Option, challenge: float) -> None:
    keeping_terms(team, outlook, option, option.direction, challenge)
    option.kept = keeping_chance(option.keeping, team.ratings.release)
    if not outlook.challenged:
        option.kept = 1.0


@compiled
def rate_shots(team: Team, outlook: Outlook, option: Option, if_tackled: float) -> None:
    """The targets are on their goal line. `if_tackled` is V with the ball lost where it is."""
    _aim(outlook, option)
    _time_release(team, outlook, option, True)
    _rate_release(team, outlook, option, challenge_time(team, outlook, option.direction))
    speed = flat_speeds(striker_spec(team), team.ball_model)[1]
    option.speed, option.flight = speed, flat_flight(team.ball_model, speed, option.length)[0]
    shot_terms(team, option.direction * 0.0 + outlook.origin, option.target, speed, option.shot)
    option.shot.first_time, option.shot.pressed = option.first_time, option.keeping.near
    chance = goal_chance(option.shot, team.ratings.shot) * clear_of_mates(
        team, outlook.origin, option
    )
    blocked = ramp(option.shot.clears_now, 0.0, -1.0)
    option.loss_point = outlook.origin + option.direction * (option.length * (0.95 - 0.7 * blocked))
    option.lost.missed_shot = 1.0
    weigh(team, option, where(option.flight < SHORT, chance, 0.0), chance * 0.0 + 1.0, if_tackled)


@compiled
def rate_passes(
    team: Team,
    outlook: Outlook,
    option: Option,
    chip: bool,
    receivers: int,
    if_tackled: float,
) -> None:
    """Each goes to whichever of the `receivers` is first there; with none, one is taken to wait."""
    spec = striker_spec(team)
    _aim(outlook, option)
    if chip:
        deliver_chip(spec, team.ball_model, outlook.origin, option)
    else:
        deliver_flat(spec, team.ball_model, option)
    _time_release(
        team, outlook, option, not chip and (team.play.one_touch or not has_dribbler(spec))
    )
    challenge = challenge_time(team, outlook, option.direction)
    lateness = _wait_for_receiver(
        outlook, option, _find_receiver(team, option, receivers), challenge
    )
    _rate_release(team, outlook, option, challenge)
    race = (
        race_down_lane(team, outlook.origin, option, chip) - option.flight - greater(lateness, 0.0)
    )
    pass_terms(team, option, lateness, race)
    chance = pass_chance(option.passing, team.ratings.chip if chip else team.ratings.flat_pass)
    if receivers and not chip:
        chance *= clear_of_mates(team, outlook.origin, option)
    _describe_reception(team, option, race - settling_time(option.passing.too_fast), chip)
    if outlook.challenged and outlook.arrival < AT_HAND:  # no fit can know of kicks never made
        blocked = blocks_kick(outlook.challenger.pos - outlook.origin, option.direction)
        chance = where(blocked, 0.0, chance)
    if_works = value_of(option.gained, team.ratings.gained)
    weigh(team, option, where(option.flight < SHORT, chance, 0.0), if_works, if_tackled)


@compiled
def _find_receiver(team: Team, option: Option, receivers: int) -> float:
    """Name each pass's receiver and note its dribbler. Returns when it can be there."""
    usual, target = team.hardware.usual, option.target
    best, terms = option.length * 0.0 + (NO_RECEIVER if receivers else 0.0), option.passing
    haste = ON_THE_MOVE if in_play(team) else 1.0  # at a restart there is time to be sure
    catch = best * 0.0 + usual.catch_speed * has_dribbler(usual)
    for index in range(team.ours.count):
        robot = team.ours.robots[index]
        if receivers >> robot.id & 1:
            spec = spec_of(team, robot)
            time = stop_time(robot, spec, target, READY_SLACK) * haste
            option.receiver = where(time < best, robot.id, option.receiver)
            catch = where(time < best, spec.catch_speed * has_dribbler(spec), catch)
            best = lesser(time, best)
    terms.no_dribbler = where(catch > 0.0, 0.0, 1.0)
    terms.too_fast = clamp(option.arrival_speed - catch, 0.0, 4.0)
    return best


@compiled
def _wait_for_receiver(outlook: Outlook, option: Option, ready: float, challenge: float) -> float:
    """Put the kick off for a late receiver, as far as is safe. Returns how late it still is."""
    lateness = ready - option.wait - option.flight
    spare = clamp(challenge - option.wait - SAFE_LEAD, 0.0, outlook.leisure)
    option.delay = clamp(lateness, 0.0, spare) * (1.0 - option.first_time)
    option.wait += option.delay
    return lateness - option.delay


@compiled
def _describe_reception(team: Team, option: Option, spare: float, chip: bool) -> None:
    place, to_goal = option.gained, goal_centre(team.field, THEIR_END) - option.target
    describe(team, option.target, place)
    note_pressure(place, spare)
    chance = onward_shot(team, option)
    place.shot = chance * ramp(option.passing.too_fast, 1.6, 0.5)
    cosine = -dot(option.direction, to_goal) / (norm(to_goal) + 1e-3)
    on_first_time = ramp(cosine, ONE_TOUCH_COSINE - 0.1, ONE_TOUCH_COSINE + 0.1)
    place.first_time_shot = chance * on_first_time * (1.0 - chip)


@compiled
def rate_carries(team: Team, outlook: Outlook, option: Option, if_tackled: float) -> None:
    """Those marked `sideways` face their goal all the way."""
    _aim(outlook, option)
    to_goal = team.field.half_length - outlook.origin
    facing = where(
        option.sideways > 0.0, to_goal * (1.0 / (norm(to_goal) + 1e-3)), option.direction
    )
    option.wait, option.kept = time_to_face(outlook, facing), 1.0
    option.flight = GATHERING + option.length * (1.0 / carry_speed(team, striker_spec(team)))
    to_target = race_down_lane(team, outlook.origin, option, False)
    keeping_terms(team, outlook, option, facing, challenge_time(team, outlook, facing))
    terms, option.loss_point = option.keeping, outlook.origin
    terms.lane, terms.sideways = option.passing.lane, option.sideways
    terms.race = clamp(to_target - option.wait - option.flight, -1.0, 0.5)
    terms.cramped = ramp(room_at(team.field, option.target), 0.6, 0.1)
    _rate_keeping(team, option, team.ratings.carry, to_target - option.flight, if_tackled)


@compiled
def rate_protecting(team: Team, outlook: Outlook, option: Option) -> None:
    """The targets say which way to face. Its `if_fails` is the other ratings' `if_tackled`."""
    _aim(outlook, option)
    option.target = option.loss_point = option.direction * 0.0 + outlook.origin
    option.wait, option.flight, option.kept = outlook.arrival + PROTECT_TIME, 0.0, 1.0
    challenge = challenge_time(team, outlook, option.direction)
    keeping_terms(team, outlook, option, option.direction, challenge)
    option.keeping.wait = lesser(time_to_face(outlook, option.direction) - outlook.arrival, 1.5)
    _rate_keeping(team, option, team.ratings.protect, challenge - option.wait, 0.0)


@compiled
def _rate_keeping(
    team: Team, option: Option, weights: KeepingTerms, spare: float, if_tackled: float
) -> None:
    place = option.gained
    describe(team, option.target, place)
    note_pressure(place, spare)
    place.carried_shot = onward_shot(team, option)
    chance = keeping_chance(option.keeping, weights)
    weigh(team, option, chance, value_of(place, team.ratings.gained), if_tackled)
