"""What a play adds to an option's honest worth, in goals. At its default a weight adds nothing."""

import math

from agents.attack.state import Choice, Instruction, Option, Outlook
from agents.attack.terms import room_at
from agents.state import Team, has_dribbler, is_keeper_id
from sim.clock import TICK
from sim.jit import compiled
from sim.lanes import where
from sim.vec import clamp, lesser, norm, ramp

FORBIDDEN = -10.0  # an option with this much is taken only if there is nothing else,
LAST_RESORT = -1.0  # and one with this only if the ball has to go
PER_METRE_FORWARD = 0.012  # at a `directness` of 4
PER_WIDTH = 0.02  # for going from the middle to a touch line, at a `width` of 1
PER_METRE_MISFIT = 0.005  # of a pass that is not as long as the play likes
PER_SAFETY = 0.05  # at a `safe_passes` of 1, for each unit of chance beyond
USUAL_PASS = 0.6  # this
PER_METRE_ASTRAY = 0.15  # of an ordered pass from the place that was meant
LOSS, HOME_LOSS = 0.03, 0.1  # for each unit of `caution`: anywhere, and more by our goal
PER_METRE_CLEARED = 0.005  # at a `clear` of 1, from deep in our half
CLEARANCE = 2.5  # m forward, from which a kick from our half is one
CHIP_LIKING, CARRY_LIKING = 0.1, 0.07  # for one that works, at a weight of 4
WAITING = 0.03  # what standing with the ball costs at once, because the defence settles meanwhile,
BRISK, UNHURRIED = 5.0, 8.0  # s of `patience` at which that counts in full, and not at all
IMPATIENCE = 0.15  # what keeping the ball costs once the play's patience has run out
HOPELESS = 0.04  # chance of a shot, at a `shoot` of 1
EAGERNESS = 0.06  # for any shot, however unlikely,
CHOOSY, EAGER = 2.5, 5.0  # from nothing at the first `shoot` to all of it at the second
KEEPER_PATIENCE = 1.5  # s
MIN_PASS_LENGTH = 0.8  # m
LEAST_ROOM = 0.15  # m that a target keeps from the lines and the defense areas


@compiled
def prefer(team: Team, told: Instruction, option: Option, choice: int) -> None:
    """Fill in the preference of rated options of one kind."""
    play, outlook, chance = team.play, team.attack.outlook, option.chance
    fear = (play.caution - 1.0) * (1.0 - chance) * (LOSS + HOME_LOSS * option.lost.our_goal)
    if choice == Choice.SHOOT:
        _prefer_shot(team, option, fear)
        return
    forward = option.target.real - outlook.origin.real
    wider = (abs(option.target.imag) - abs(outlook.origin.imag)) * (1.0 / team.field.half_width)
    liking = forward * ((math.sqrt(play.directness) - 1.0) * PER_METRE_FORWARD)
    moves = option.kept if choice >= Choice.PASS else chance  # the chance that the ball gets away
    option.preference = moves * (liking + wider * (play.width * PER_WIDTH)) - fear
    if choice >= Choice.PASS:
        _prefer_kick(team, outlook, option, choice == Choice.CHIP)
        _prefer_allowed(team, told, option)
    else:
        _prefer_keeping(team, option, choice == Choice.CARRY)


@compiled
def _prefer_shot(team: Team, option: Option, fear: float) -> None:
    """A hopeless shot is a clearance, and is left to plays that like those."""
    play, liking = team.play, (math.sqrt(team.play.shoot) - 1.0) * option.chance
    eager = ramp(play.shoot, CHOOSY, EAGER)
    liking += EAGERNESS * eager
    hopeless = (option.chance * play.shoot < HOPELESS * (1.0 - eager)) & (play.clear == 0.0)
    option.preference = liking - fear + where(hopeless, LAST_RESORT, 0.0)
    option.preference += FORBIDDEN * (play.shoot == 0.0)


@compiled
def _prefer_kick(team: Team, outlook: Outlook, option: Option, chip: bool) -> None:
    play, forward = team.play, option.target.real - outlook.origin.real
    deep = ramp(outlook.origin.real, 0.2 * team.field.half_length, -0.5 * team.field.half_length)
    liking = clamp(forward, 0.0, 5.0) * (play.clear * deep * PER_METRE_CLEARED)
    liking -= lesser(abs(option.length - play.pass_length), 4.0) * PER_METRE_MISFIT
    if has_dribbler(team.hardware.usual):  # or no pass would be safe enough
        liking += (option.chance - USUAL_PASS * option.kept) * (play.safe_passes * PER_SAFETY)
    if chip:
        liking += option.chance * ((math.sqrt(play.chip) - 1.0) * CHIP_LIKING)
    playable = (option.length > MIN_PASS_LENGTH) & (room_at(team.field, option.target) > LEAST_ROOM)
    option.preference += liking + where(playable & (option.chance > 0.0), 0.0, FORBIDDEN)


@compiled
def _prefer_allowed(team: Team, told: Instruction, option: Option) -> None:
    """A pass needs its phase's least chance if ordered; or else the play's, unless it clears.

    With no dribblers every pass is unlikely, and a least chance would leave only the useless ones.
    """
    if told.kinds:
        option.preference -= norm(option.target - told.target) * (
            PER_METRE_ASTRAY * told.has_target
        )
        allowed = option.chance >= told.min_chance
    else:
        origin = team.attack.outlook.origin.real
        clears = (option.target.real - origin > CLEARANCE) & (
            team.play.clear > 0.0 and origin < 0.0
        )
        least = team.play.min_pass * has_dribbler(team.hardware.usual)
        allowed = (option.chance > least * option.kept) | clears
        option.preference += where(clears, 0.0, FORBIDDEN * (team.play.min_pass == 1.0))
    option.preference += where(allowed, 0.0, LAST_RESORT)


@compiled
def _prefer_keeping(team: Team, option: Option, carries: bool) -> None:
    play, dribble = team.play, team.dribble
    held = (team.tick - dribble.first_tick) * TICK * (team.tick - dribble.held_tick < 30)
    impatience = IMPATIENCE * ramp(held, 0.4 * play.patience, play.patience)
    option.preference -= impatience * (1.0 - option.chance * carries)  # a carry gets somewhere
    option.preference -= WAITING * ramp(play.patience, UNHURRIED, BRISK) * (not carries)
    stalls = (option.chance < 0.5) | (not carries)
    option.preference += where(stalls, 2.0 * LAST_RESORT * (held > play.patience), 0.0)
    if is_keeper_id(team, team.attack.striker_id) and team.ours.count > 1:
        option.preference += 2.0 * LAST_RESORT * (held > KEEPER_PATIENCE) + FORBIDDEN * carries
    if carries:
        option.preference += option.chance * ((math.sqrt(play.dribble) - 1.0) * CARRY_LIKING)
        playable = (room_at(team.field, option.target) > LEAST_ROOM) & (play.dribble > 0.0)
        option.preference += where(playable, 0.0, FORBIDDEN)
