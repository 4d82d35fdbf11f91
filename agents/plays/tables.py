"""The tables of a play in a playbook file, and their checks. `docs/plays.md` explains each key."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from agents.plays.python_tactics import checked_tactic, spellings
from agents.plays.state import MAX_PHASES, Condition
from sim.config.table import Table, one_of, plain, plain_keys
from sim.errors import InputError, unknown_name
from sim.robot import MAX_ROBOTS

MAX_NAME_LENGTH = 60
MAX_AI_NAME_LENGTH = 200
ALWAYS_ON = ("honest_odds", "space_pass", "chip_over", "sidestep", "next_touch", "protect_ball")
ACTIONS = ("one_touch", "rank_threats", "close_down", *ALWAYS_ON)
CONDITIONS = tuple(condition.name.lower() for condition in Condition)
SET_PIECES = ("kickoff", "corner", "free_kick")
PHASE_SECONDS = 5.0
THEIRS = ("their_ball", "back_pass", "their_corner")
SETTING_UP, OVERRUN = 2.5, 1.5  # s that a routine has to take its places, and after its run begins


def listed(value: Any) -> Any:
    """One name may stand for a list of it."""
    return [value] if isinstance(value, str) else value


def _as_pair(spot: Any) -> Any:
    """A spot may be written as a role's place is, `{ x = 0.5, y = 0 }`."""
    keys = plain_keys(spot) if isinstance(spot, Mapping) else {}
    return [keys["x"], keys["y"]] if keys.keys() == {"x", "y"} else spot


def _not_metres(share: Any) -> Any:
    if isinstance(share, int | float) and abs(share) > 1:
        raise InputError(f"is from -1 to 1, in shares of half the field and not metres: {share}")
    return share


Weight = Annotated[float, Field(ge=0, le=5)]
Coordinate = Annotated[float, Field(ge=-1, le=1), BeforeValidator(_not_metres)]
Stride = Annotated[float, Field(ge=-2, le=2)]
Chance = Annotated[float, Field(ge=0, le=1)]
Spot = Annotated[list[Coordinate], Field(min_length=2, max_length=2), BeforeValidator(_as_pair)]
Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH)]
Conditions = Annotated[
    list[Annotated[str, one_of("condition", CONDITIONS)]], BeforeValidator(listed)
]


class RoleTable(Table):
    """A role. A tactic's name alone may stand for it."""

    tactic: Annotated[str, BeforeValidator(checked_tactic)]
    name: Name | None = None
    x: Coordinate = 0.0
    y: Coordinate = 0.0
    follow: Coordinate = 0.3
    run_x: Stride = 0.0
    run_y: Stride = 0.0
    delay: float = Field(default=0.0, ge=0, le=2)

    @classmethod
    def expand(cls, value: Any) -> Any:
        return {"tactic": value} if isinstance(value, str) else value


Roles = Annotated[list[RoleTable], Field(min_length=1, max_length=MAX_ROBOTS)]


def role_index(roles: Sequence[RoleTable], name: str) -> int:
    """The role of this name; one that has none answers to its tactic's."""
    known = [[role.name] if role.name else spellings(role.tactic) for role in roles]
    for index, names in enumerate(known):
        if plain(name) in map(plain, names):
            return index
    raise unknown_name("role", name, dict.fromkeys(names[0] for names in known))


class PhaseTable(Table):
    """One step of a sequence. One with `when` begins a new sequence."""

    when: Conditions = []
    roles: Roles | None = None
    places: dict[str, Spot] = {}
    runs: Annotated[list[str], BeforeValidator(listed)] = []
    pass_to: str | None = None
    chip: bool | None = None
    shoot: bool = False
    carry_to: Spot | None = None
    press: Coordinate | None = None
    until: Conditions = []
    seconds: float = Field(default=PHASE_SECONDS, ge=0.1, le=60)
    min_chance: Chance | None = None

    @property
    def orders(self) -> list[str]:
        """Those of its keys that tell the striker what to do."""
        return [key for key in ("pass_to", "shoot", "carry_to") if getattr(self, key)]

    @model_validator(mode="after")
    def _is_clear(self) -> Self:
        if len(self.orders) > 1:
            raise InputError(f"{' and '.join(self.orders)} each need a phase of their own")
        if self.chip is not None and not self.pass_to:
            raise InputError("chip needs a pass_to")
        owners = {"their_ball" if one == "back_pass" else one for one in self.when}
        if len(owners := owners & {"our_ball", *THEIRS, *SET_PIECES}) > 1:
            raise InputError(f"when: {' and '.join(sorted(owners))} never hold together")
        if "their_corner" in self.when and (self.until or self.seconds != PHASE_SECONDS):
            raise InputError("their_corner lasts until the kick, and takes no seconds or until")
        return self


class RoutineTable(Table):
    """A short way to write two phases: take these places, then run and pass to the first role."""

    roles: Roles
    chip: bool = False
    min_pass: Chance = 0.4

    @model_validator(mode="after")
    def _has_a_receiver(self) -> Self:
        if self.roles[0].tactic != "runner":
            raise InputError("roles: the first gets the ball, and must be a runner")
        return self

    def as_phases(self, set_piece: str) -> list[PhaseTable]:
        """Those phases."""
        roles = [role.model_copy(update={"name": str(n)}) for n, role in enumerate(self.roles)]
        runs = [str(n) for n, role in enumerate(roles) if role.tactic == "runner"]
        seconds, least = roles[0].delay + OVERRUN, self.min_pass
        return [
            PhaseTable(when=[set_piece], roles=roles, until=["in_place"], seconds=SETTING_UP),
            PhaseTable(runs=runs, pass_to="0", chip=self.chip, min_chance=least, seconds=seconds),
        ]


class PlayTable(Table):
    """A play."""

    description: str = ""
    ai_name: str | None = Field(default=None, min_length=1, max_length=MAX_AI_NAME_LENGTH)
    roles: Roles
    our_restart: Roles | None = None
    their_restart: Roles | None = None
    phases: list[PhaseTable] = []
    kickoff: RoutineTable | None = None
    corner: RoutineTable | None = None
    free_kick: RoutineTable | None = None
    actions: Annotated[
        list[Annotated[str, one_of("action", ACTIONS)]], BeforeValidator(listed)
    ] = []
    shoot: Weight = 1.0
    directness: Weight = 1.0
    pass_length: float = Field(default=2.5, ge=1, le=12)
    width: Weight = 0.0
    chip: Weight = 1.0
    dribble: Weight = 1.0
    caution: Weight = 1.0
    clear: Weight = 0.0
    press: Coordinate = 1.0
    patience: float = Field(default=2.5, ge=0.5, le=8)
    min_pass: Chance = 0.08
    safe_passes: Weight = 0.0
    loyalty: Weight = 0.0
    keeper_depth: float = Field(default=0.3, ge=0.1, le=0.8)

    def role_lists(self) -> list[list[RoleTable]]:
        """All that it has."""
        phases = [phase.roles for sequence in self.sequences() for phase in sequence]
        return [one for one in (self.roles, self.our_restart, self.their_restart, *phases) if one]

    def sequences(self) -> list[list[PhaseTable]]:
        """Its phases and then its routines', cut where a sequence begins."""
        phases = list(self.phases)
        for name in SET_PIECES:
            phases += routine.as_phases(name) if (routine := getattr(self, name)) else []
        starts = [index for index, phase in enumerate(phases) if phase.when or index == 0]
        return [phases[a:b] for a, b in zip(starts, [*starts[1:], len(phases)], strict=False)]

    def formations(self, sequence: list[PhaseTable]) -> Iterator[list[RoleTable]]:
        """The roles in each phase of a sequence, with the places that it has moved so far."""
        at_restart = set(sequence[0].when) & set(SET_PIECES)
        at_their_corner = "their_corner" in sequence[0].when
        roles = (at_restart and self.our_restart) or (at_their_corner and self.their_restart)
        roles = roles or self.roles
        for phase in sequence:
            roles = list(phase.roles or roles)
            for name, (x, y) in plain_keys(phase.places).items():
                index = role_index(roles, name)
                roles[index] = roles[index].model_copy(update={"x": x, "y": y})
            yield roles

    @model_validator(mode="after")
    def _phases_make_sense(self) -> Self:
        number = 0
        try:
            for sequence in self.sequences():
                formations = self.formations(sequence)
                for phase in sequence:
                    _check_phase(phase, next(formations), sequence[0].when)
                    number += 1
        except InputError as error:
            raise InputError(f"phases.{number}: {error}") from None
        if number > MAX_PHASES:
            raise InputError(f"phases: at most {MAX_PHASES}, counting 2 a routine, not {number}")
        return self


def _check_phase(phase: PhaseTable, roles: list[RoleTable], when: list[str]) -> None:
    names = [plain(role.name) for role in roles if role.name]
    if len(set(names)) < len(names):
        raise InputError(f"two roles have the name {max(names, key=names.count)!r}")
    if phase.orders and set(when) & set(THEIRS):
        raise InputError(f"{phase.orders[0]} needs the ball, but this sequence is for {when[0]}")
    if phase.pass_to:
        role_index(roles, phase.pass_to)
    for name in phase.runs:
        if (tactic := roles[role_index(roles, name)].tactic) != "runner":
            raise InputError(f"runs: {name} is a {spellings(tactic)[0]}; only a runner runs")
