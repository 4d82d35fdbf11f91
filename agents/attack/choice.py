"""The striker's choice: rate sixteen options of each kind, and take the best.

The best of each kind is tried again next time, with some near it, so the search goes on from one
choice to the next.
"""

from agents.attack.delivery import can_chip
from agents.attack.preference import prefer
from agents.attack.rating import rate_carries, rate_passes, rate_protecting, rate_shots
from agents.attack.state import KINDS, Choice, Instruction, Option
from agents.attack.targets import (
    NEARBY,
    place_carries,
    place_passes,
    place_shots,
    possible_receivers,
)
from agents.belief.situation import in_play
from agents.state import Team, has_dribbler, striker_spec
from sim.clock import ticks
from sim.jit import compiled
from sim.jit.stack import on_stack
from sim.lanes import among, each, first_of, ids_where, lanes, least, take, where
from sim.lineup import only
from sim.record import LANES, Record, Rows, clear
from sim.vec import NEVER, unit

FRESH_TICKS = ticks(0.5)  # for which a choice stands
STEADINESS = 0.006  # goals in favour of what the striker is already doing,
STEADY_SHARE = 0.06  # and this share of its worth;
NEARBY_SHARE = 0.4  # and this share of that for a pass close to it
RESTART_STEADINESS = 3.0  # times as much, since a new kick means driving round the ball again
FAR_BEHIND = 0.05  # goals; a kind of option that is this much worse is rated every other time
SHOT_RANGE = 6.0  # m from their goal line, beyond which only an order has a shot rated
SAFE_WAIT = 0.8  # chance of keeping the ball, with which it waits for an order to become possible,
HOPEFUL = 0.7  # if that has this share of its least chance already
PASSES = 1 << Choice.PASS | 1 << Choice.CHIP


class Slate(Record):
    """Sixteen options of one kind, and the Instruction of a striker that is free."""

    options: Rows[Option]
    free: Instruction


_new_slate = on_stack(Slate)


@compiled
def intent(team: Team) -> Option:
    """The option that the striker has chosen."""
    return team.attack.options[team.attack.choice]


@compiled
def has_chosen(team: Team) -> bool:
    """Whether that choice still stands."""
    return team.tick - team.attack.choice_tick <= FRESH_TICKS


@compiled
def forget_choice(team: Team) -> None:
    """The ball has gone, or another robot is to play it."""
    team.attack.choice, team.attack.rated, team.attack.choice_tick = Choice.PROTECT, 0, 0
    team.attack.obeys, team.attack.outclassed = False, 0


@compiled
def choose(team: Team) -> None:
    """Pick what to do with the ball, from the attack's Outlook: as told if that may work."""
    attack, slate, told = team.attack, _new_slate(), team.attack.instruction
    if not has_chosen(team):
        forget_choice(team)
    _try_protecting(team, slate.options)
    clear(slate.free)
    choice, obeys, hopes = Choice.PROTECT.value, False, False
    if told.kinds:
        choice = _best_of(team, told, slate.options, _ordered_kinds(team, told))
        obeys = attack.options[choice].chance >= told.min_chance
        hopes = attack.options[choice].chance >= HOPEFUL * told.min_chance
    kinds = _open_kinds(team)
    if obeys:
        kinds = _ordered_kinds(team, told) | kinds & only(Choice.PROTECT.value)
        kinds, attack.outclassed = kinds | _rate_shot_aside(team, slate, kinds), 0
    else:
        tried = kinds if team.dribble.first_tick == team.tick else kinds & ~attack.outclassed
        choice = _best_of(team, slate.free, slate.options, tried)
        attack.outclassed = _outclassed(team, tried, choice) if told.kinds == 0 else 0
        choice = Choice.PROTECT.value if hopes and _may_wait(team, kinds, choice) else choice
    attack.choice, attack.obeys, attack.rated, attack.choice_tick = choice, obeys, kinds, team.tick


@compiled
def _outclassed(team: Team, kinds: int, best: int) -> int:
    """Those of these kinds that are far behind the best. A shot may open at any moment."""
    behind = 0
    for choice in each(kinds & (PASSES | only(Choice.CARRY.value))):
        behind |= (_score(team, best) - _score(team, choice) > FAR_BEHIND) << choice
    return behind


@compiled
def _score(team: Team, choice: int) -> float:
    option = team.attack.options[choice]
    return float(option.worth + option.preference) + _steadiness(team, choice)


@compiled
def _may_wait(team: Team, kinds: int, best: int) -> bool:
    """Whether the ball is safe while an order's chance improves, and no shot goes to waste."""
    safe = team.attack.options[Choice.PROTECT.value].chance > SAFE_WAIT
    return safe and kinds & only(Choice.PROTECT.value) != 0 and best != Choice.SHOOT


@compiled
def _open_kinds(team: Team) -> int:
    """A bit for each Choice that the striker's hardware, the rules and the play leave it."""
    spec, kinds = striker_spec(team), only(Choice.PASS.value)
    kinds |= _is_in_range(team) << Choice.SHOOT.value
    kinds |= (can_chip(spec) and team.play.chip > 0.0) << Choice.CHIP.value
    if in_play(team):
        kinds |= only(Choice.CARRY.value) | has_dribbler(spec) << Choice.PROTECT.value
    return kinds


@compiled
def _is_in_range(team: Team) -> bool:
    return team.field.half_length - team.attack.outlook.origin.real < SHOT_RANGE


@compiled
def _ordered_kinds(team: Team, told: Instruction) -> int:
    """A chip becomes a flat pass for a robot with no chipper, as does a carry at a restart."""
    kinds = told.kinds if can_chip(striker_spec(team)) else told.kinds & ~only(Choice.CHIP.value)
    kinds &= -1 if in_play(team) else PASSES | only(Choice.SHOOT.value)
    return kinds if kinds else only(Choice.PASS.value)


@compiled
def _rate_shot_aside(team: Team, slate: Slate, rated: int) -> int:
    """A phase may end when a shot is on, so that is rated even under another order."""
    shot = only(Choice.SHOOT.value)
    if rated & shot or not _is_in_range(team):
        return 0
    _best_of(team, slate.free, slate.options, shot)
    return shot


@compiled
def _best_of(team: Team, told: Instruction, slate: Rows[Option], kinds: int) -> int:
    """Find the best option of each of these kinds, and return the best kind."""
    best, best_choice = -NEVER, Choice.PASS.value
    for choice in range(KINDS):
        if kinds >> choice & 1:
            if choice != Choice.PROTECT:
                _try(team, told, slate, choice)
            if _score(team, choice) > best:
                best, best_choice = _score(team, choice), choice
    return best_choice


@compiled
def _steadiness(team: Team, choice: int) -> float:
    attack = team.attack
    standing = choice == attack.choice and choice != Choice.PROTECT and attack.rated != 0
    weight = standing * (1.0 if in_play(team) else RESTART_STEADINESS)
    return weight * (STEADINESS + STEADY_SHARE * abs(attack.options[choice].worth))


@compiled
def _try(team: Team, told: Instruction, slate: Rows[Option], choice: int) -> None:
    outlook, options = team.attack.outlook, lanes(slate)
    if_tackled = float(team.attack.options[Choice.PROTECT.value].if_fails)
    clear(slate)
    if choice == Choice.CARRY:
        place_carries(team, told, options)
        rate_carries(team, outlook, options, if_tackled)
    elif choice == Choice.SHOOT:
        place_shots(team, options)
        rate_shots(team, outlook, options, if_tackled)
    else:
        receivers, chip = possible_receivers(team, told), choice == Choice.CHIP
        place_passes(team, told, slate, choice, receivers)
        rate_passes(team, outlook, options, chip, receivers or only(LANES), if_tackled)
    prefer(team, told, options, choice)
    _keep_best(team, slate, choice)


@compiled
def _try_protecting(team: Team, slate: Rows[Option]) -> None:
    outlook, options = team.attack.outlook, lanes(slate)
    clear(slate)
    away = unit(outlook.origin - outlook.challenger.pos) if outlook.challenged else outlook.facing
    options.target = outlook.origin + away
    rate_protecting(team, outlook, options)
    prefer(team, team.attack.instruction, options, Choice.PROTECT.value)
    _keep_best(team, slate, Choice.PROTECT.value)


@compiled
def _keep_best(team: Team, slate: Rows[Option], choice: int) -> None:
    options, steadiness = lanes(slate), _steadiness(team, choice)
    nearby = where(among(NEARBY), NEARBY_SHARE * steadiness * (choice >= Choice.PASS), 0.0)
    cost = -options.worth - options.preference - where(among(1), steadiness, nearby)
    lane = first_of(ids_where(cost == least(cost)) | 1 << LANES - 1)
    take(slate, lane, team.attack.options[choice])
    team.attack.options[choice].choice = choice
