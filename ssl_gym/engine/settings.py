"""The settings file: the game's settings, plus the teams' methods, the reward and training."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import tomli_w
from pydantic import BeforeValidator, Field

from agents.coaching.observations.versions import checked_version
from agents.motion.state import Planner
from agents.plays.playbook import playbook_path
from sim.config.scenario_file import FOLDER, scenario_path
from sim.config.settings import PRESETS, GameSettings, RealismSettings, beyond_world
from sim.config.table import Table, one_of, plain_keys, read_toml, validate
from sim.errors import InputError, notify
from sim.scenario import OURS, THEIRS
from sim.view import TEAM_NAMES
from ssl_gym.engine.robot_control import RobotControl
from ssl_gym.wire.geometry import Geometry

PLANNERS = tuple(planner.name.lower() for planner in Planner)
DIVISION_A_LENGTH = 10.5  # m; a longer field is taken for that division's
MIN_MARGIN, MAX_MARGIN = 0.2, 2.0  # m, as the settings allow
SAME_LENGTH = 0.002  # m; a geometry packet counts whole millimetres
BALL_SENSORS = ("infrared", "dribbler")
# Keys that say how a learner learns, or that a policy file carries itself.
NOT_OF_THE_GAME = {"playbook", "observation", "reward", "robot_control", "robot_reward", "train"}
Weight = Annotated[float, Field(ge=-1000, le=1000)]


class TeamSettings(Table):
    """The methods that a team uses."""

    overshoot: bool = True
    planner: Annotated[str, one_of("planner", PLANNERS)] = "sampler"
    ball_sensor: Annotated[str, one_of("ball sensor", BALL_SENSORS)] = "infrared"


class OutsideAISettings(Table):
    """A user's own AI as our team. The link's URL alone may stand for the table."""

    link: str
    colour: Annotated[str, one_of("colour", TEAM_NAMES)] = "blue"
    name: str | None = None
    multicast: bool = False
    interface: str | None = None
    vision: str | None = None
    referee: str | None = None
    tracked: str | None = None
    listen: str | None = None
    grsim: str | None = None
    timeout: float = Field(default=20.0, ge=0.1, le=3600)

    @classmethod
    def expand(cls, value: Any) -> Any:
        return {"link": value} if isinstance(value, str) else value


class RewardSettings(Table):
    """The weights of the reward's terms, and the discount that the shaping assumes."""

    goal: Weight = 1.0
    chances: Weight = 0.0
    result: Weight = 0.0
    advance: Weight = 0.1
    possession: Weight = 0.03
    steadiness: Weight = 0.0
    discount: float = Field(default=0.97, gt=0, le=1)


class RobotRewardSettings(Table):
    """The weights of the terms that an agent earns for driving robots."""

    goal: Weight = 1.0
    success: Weight = 1.0
    progress: Weight = 0.3
    foul: Weight = 0.2
    smoothness: Weight = 0.01
    approach: Weight = 0.1
    advance: Weight = 0.1


class Settings(GameSettings):
    """Everything that a settings file can hold. `docs/settings.md` lists the keys."""

    scenario: str = "match"
    playbook: str | None = None
    observation: Annotated[int, BeforeValidator(checked_version)] = 1
    team: TeamSettings = Field(default_factory=TeamSettings)
    opponent_team: TeamSettings = Field(default_factory=TeamSettings)
    reward: RewardSettings = Field(default_factory=RewardSettings)
    robot_control: RobotControl = Field(default_factory=RobotControl)
    robot_reward: RobotRewardSettings = Field(default_factory=RobotRewardSettings)
    outside_ai: OutsideAISettings | None = None
    train: dict[str, Any] = {}  # checked by `training`, which alone reads it
    _allows_code: bool = False  # not a key, so that no file can grant it

    @property
    def allows_code(self) -> bool:
        """Whether the user has let playbooks run their tactics in Python."""
        return self._allows_code

    def allowing_code(self, allowed: bool) -> "Settings":
        """A copy with that permission, or without."""
        if not isinstance(allowed, bool):
            raise InputError(f"allow_code is True or False, not {allowed!r}")
        settings = self.model_copy()
        settings._allows_code = allowed
        return settings

    @property
    def give_field(self) -> bool:
        """Whether they say how large the field is, and do not just leave it at the default."""
        sized = self.field.length is not None and self.field.width is not None
        return sized or "division" in self.model_fields_set

    def for_side(self, side: int) -> "Settings":
        """The settings as OURS or THEIRS would write them."""
        if side == OURS:
            return self
        swapped: dict[str, Any] = {"team": self.opponent_team, "opponent_team": self.team}
        if self.opponent_robots or self.robots.by_id:
            swapped |= {"robots": self.sides[THEIRS], "opponent_robots": self.robots}
        return self.model_copy(update=swapped)

    def departures(self) -> dict[str, Any]:
        """Where the game is not the default one, with keys such as `robots.max_speed`.

        What follows from the world or a preset is left out, and so is what only a learner reads.
        """
        values, usual = (
            one.model_dump(exclude=NOT_OF_THE_GAME, exclude_none=True) for one in (self, Settings())
        )
        own, default = _dotted(values | beyond_world(values)), _dotted(usual | beyond_world(usual))
        return {key: value for key, value in own.items() if value != default.get(key)}

    def to_toml(self) -> str:
        """A settings file with every value spelled out."""
        return tomli_w.dumps(self.model_dump(exclude_none=True))


Config = Settings | Mapping[str, Any] | str | Path | None
OutsideAI = str | Mapping[str, Any] | None


def load_settings(
    config: Config = None, default_world: str = "", allow_code: bool = False, **overrides: Any
) -> Settings:
    """Settings from a file, a mapping or nothing, with the `overrides` that are not None.

    An overriding `world` takes the place of the config's, and the config's own keys stay on top
    of it. The user is told of those, and of the keys that an overriding table replaces.
    An overriding URL for `outside_ai` keeps the rest of that table, and so do keys of
    `robot_control`.
    `default_world` is for a `config` that names none. A `config` that is Settings keeps its leave
    to run code.
    """
    overrides = {key: value for key, value in overrides.items() if value is not None}
    if isinstance(config, str | Path):
        config = read_settings(Path(config))
    if isinstance(config, Settings):
        allow_code = allow_code or config.allows_code
        world = {"world": config.world} if "world" in overrides else {}
        config = config.model_dump(exclude_unset=True) | world
    if not isinstance(config, Mapping | None):
        raise InputError(f"config is a settings file's path or a mapping, not {config!r}")
    values = plain_keys(config or {})
    if "world" in overrides:
        values |= beyond_world(values)
    link, outside_ai = overrides.get("outside_ai"), values.get("outside_ai")
    if isinstance(link, str) and isinstance(outside_ai, Mapping):
        overrides["outside_ai"] = plain_keys(outside_ai) | {"link": link}
    if isinstance(table := values.get("robot_control", {}), Mapping):
        given = {k: v for k, v in overrides.pop("robot_control", {}).items() if v is not None}
        overrides |= {"robot_control": plain_keys(table) | given} if given else {}
    merged = ({"world": default_world} if default_world else {}) | values | overrides
    merged = {key: str(one) if isinstance(one, Path) else one for key, one in merged.items()}
    settings = validate(Settings, merged).allowing_code(allow_code)
    _tell_of_overrides(values, overrides, settings)
    return settings


def _tell_of_overrides(values: dict[str, Any], overrides: dict[str, Any], made: Settings) -> None:
    if "world" in overrides:
        own = _dotted({k: v for k, v in beyond_world(values).items() if k not in overrides})
        if kept := [key for key in own if not key.endswith(".count")]:
            notify(f"on top of the world {made.world}, the settings keep {', '.join(kept)}")
    if "realism" in overrides and "realism" in values:
        own = _dotted({"realism": RealismSettings.condense(values["realism"])})
        if lost := [key for key in own if key != "realism.preset"]:
            notify(f"the realism {made.realism.preset} replaces the settings' {', '.join(lost)}")


def _dotted(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as one, with keys such as `robots.max_speed`."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        name = f"{prefix}{key}"
        flat |= _dotted(value, f"{name}.") if isinstance(value, Mapping) else {name: value}
    return flat


def division_of(geometry: Geometry) -> str:
    """The division whose field is nearest in length."""
    return "A" if geometry.length > DIVISION_A_LENGTH else "B"


def substitution_depth_on(settings: Settings, geometry: Geometry) -> float:
    """The settings' own, or else the packet's; but the rules give division B no such area."""
    division, told = division_of(geometry), geometry.substitution_depth
    if settings.field.substitution_depth is not None:
        return settings.field.substitution_depth
    if division == "B" or told is None:
        return float(PRESETS["divisions"][division]["field"]["substitution_depth"])
    return told


def on_field(settings: Settings, geometry: Geometry) -> Settings:
    """`settings` on the field of a geometry packet, in the division that its length suggests."""
    division = None if "division" in settings.model_fields_set else division_of(geometry)
    margin, goal_margin = (
        min(max(width, geometry.goal_depth, MIN_MARGIN), MAX_MARGIN)
        for width in (geometry.boundary, geometry.behind_goal)
    )
    field = {
        "length": geometry.length,
        "width": geometry.width,
        "goal_width": geometry.goal_width,
        "goal_depth": geometry.goal_depth or None,
        "area_depth": geometry.defense_depth,
        "area_width": geometry.defense_width,
        "penalty_distance": settings.field.penalty_distance or geometry.penalty_distance,
        "margin": margin,
        "goal_margin": goal_margin,
        "substitution_depth": substitution_depth_on(settings, geometry),
    }
    given = settings.field.model_dump(exclude_none=True)
    if lost := [key for key in given if abs((field[key] or 0.0) - given[key]) > SAME_LENGTH]:
        notify(f"the field that vision reports replaces the settings' {', '.join(lost)}")
    return load_settings(settings, field=field, division=division)


def read_settings(path: Path) -> dict[str, Any]:
    """The checked values of a settings file. Its paths count from its folder."""
    values = read_toml(path)
    settings, values = validate(Settings, values, path), plain_keys(values)
    try:
        scenario = scenario_path(settings.scenario, path.parent)
    except InputError as error:
        raise InputError(f"{path}: scenario: {error}") from None
    if scenario.parent != FOLDER:
        values["scenario"] = str(scenario.resolve())
    if settings.playbook is not None:
        values["playbook"] = str(playbook_path(settings.playbook, path.parent).resolve())
    return values
