"""The settings file's `[train]` table. `docs/training.md` explains each key."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from agents.coaching.hold import MAX_HOLD
from sim.config.scenario_record import load_scenarios
from sim.config.settings import WORLD_TABLES
from sim.config.table import Table, choose, one_of, plain, plain_keys, validate
from sim.errors import InputError
from ssl_gym.coaches.loading import coach_names, load_coach, play_coach
from ssl_gym.coaches.python_coach import names_code, split_file_coach
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.settings import Settings, load_settings
from ssl_gym.engine.setup import agent_coach
from ssl_gym.envs.base import ROBOTS_SCENARIO, robot_agent
from training.learning import ENVS

MAX_ROLLOUT = 4_000_000  # samples in memory at once: about 2 GB
TRAINING_WORLD = "varied"  # what is learned in one world alone may hold only there
# Alone, the lopsided matches of that world teach a policy to run up scores, and lose even ones.
STANDARD_SHARE = 0.8
# Whether a shot goes in is half of the noise in a goal count, and no play decides it.
TRAINING_REWARD = {"goal": 0.2, "chances": 0.8}
ONE_ENV = {
    "envs": 1,
    "steps": 5_000,
    "rollout": 64,
    "batch_size": 64,
    "learning_rate": 3e-4,
    "checkpoint_every": 200,
    "warm_up": 100,
    "target_every": 200,
}
FIRST_DRILL = "standing_defenders"
ALGORITHMS = {"plays": ("ppo", "a2c", "dqn"), "robots": ("ppo", "sac")}
FOR_ROBOTS = {
    "hold": 1,
    "gamma": 0.98,
    "net": [128, 128],
    "checkpoint_every": 250_000,
    "evaluate_every": 1_000_000,
    "evaluation_matches": 200,
}
PPO_FOR_ROBOTS = FOR_ROBOTS | {
    "steps": 3_000_000,
    "envs": 256,
    "learning_rate": 1e-3,
    "batch_size": 2048,
    "gae_lambda": 0.9,
    "entropy": 0.0,
    "final_entropy": 0.0,
}
Share = Annotated[float, Field(ge=0, le=1)]
Rate = Annotated[float, Field(gt=0, le=1)]
Steps = Annotated[int, Field(ge=1, le=10**12)]
Count = Annotated[int, Field(ge=1, le=MAX_ROLLOUT)]
Width = Annotated[int, Field(ge=1, le=2048)]
Net = Annotated[list[Width], Field(max_length=6)]
Names = Annotated[list[str], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]


class TrainSettings(Table):
    """What all algorithms share. A step is one of the env; a sample is up to `hold` steps."""

    sb3_names: ClassVar[dict[str, str]] = {
        "total_timesteps": "steps",
        "n_envs": "envs",
        "net_arch": "net",
    }
    algorithm: str
    env: Annotated[str, one_of("env", ENVS)] = "plays"
    coach: str = "scripted"
    steps: Steps = 2_400_000
    seed: int = Field(default=0, ge=0, lt=2**32)
    opponents: Names = Field(default=["scripted"], min_length=1, max_length=64)
    self_play: float = Field(default=0.0, ge=0, le=0.95)
    other_division: float = Field(default=0.0, ge=0, le=0.95)
    standard_world: Share = 0.0
    pool_size: int = Field(default=6, ge=1, le=64)
    pool_every: Steps = 500_000
    response_every: int = Field(default=0, ge=0, le=10**12)
    response_steps: Steps = 1_000_000
    envs: int = Field(default=128, ge=1, le=20_000)
    hold: int = Field(default=8, ge=1, le=MAX_HOLD)
    gamma: Rate = 0.99
    net: Net = [128, 64]
    learning_rate: Rate = 1e-3
    final_learning_rate: Share = 5e-5
    rollout: Count
    checkpoint_every: Steps = 100_000
    evaluate_every: Steps = 2_000_000
    evaluation_matches: int = Field(default=48, ge=2, le=10_000)

    @classmethod
    def expand(cls, value: Any) -> Any:
        """Take Stable-Baselines3's own names too, with `net_arch` in `policy_kwargs` or not."""
        if not isinstance(value, Mapping):
            return value
        values = plain_keys(value)
        if isinstance(nested := values.get("policy_kwargs"), Mapping):
            del values["policy_kwargs"]
            values |= {choose("key", key, ["net_arch"]): item for key, item in nested.items()}
        for theirs, ours in cls.sb3_names.items():
            if theirs in values and ours in values:
                raise InputError(f"{theirs} and {ours} are the same key; give just one of them")
            if theirs in values:
                values[ours] = values.pop(theirs)
        return values

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if not 2 <= self.envs * self.rollout <= MAX_ROLLOUT:
            raise InputError(f"envs times rollout must be from 2 to {MAX_ROLLOUT:,}")
        if self.ordinary_envs < len(self.opponents):
            raise InputError(f"envs: {self.envs} is too few to give each opponent one")
        if self.response_every and not self.self_play:
            raise InputError("response_every: best responses join the pool, so give self_play too")
        if self.algorithm not in (known := ALGORITHMS[self.env]):
            other = next(env for env in ENVS if env != self.env)
            choices = f"for {self.env} choose from: {', '.join(known)}"
            raise InputError(f"{self.algorithm} is for --env {other}; {choices}")
        if self.env == "robots" and (self.self_play or self.other_division or self.hold > 1):
            raise InputError("self_play, other_division and hold are not for --env robots")
        if self.env == "plays" and self.coach != "scripted":
            raise InputError("coach is for --env robots; here the learner picks the plays")
        return self

    def hold_at(self, steps: int) -> int:
        """The hold after so many steps of the run."""
        return self.hold

    def envs_for(self, share: float) -> int:
        """How many environments a share comes to."""
        return max(round(self.envs * share), 1) if share else 0

    @property
    def ordinary_envs(self) -> int:
        """How many play the named opponents in the settings' own division."""
        return self.envs - self.envs_for(self.self_play) - self.envs_for(self.other_division)


class OnPolicySettings(TrainSettings):
    """What PPO and A2C share."""

    sb3_names = TrainSettings.sb3_names | {"n_steps": "rollout", "ent_coef": "entropy"}
    gae_lambda: Share
    entropy: Share
    final_entropy: Share


class PpoSettings(OnPolicySettings):
    """PPO."""

    sb3_names = OnPolicySettings.sb3_names | {"n_epochs": "epochs"}
    steps: Steps = 10_000_000
    learning_rate: Rate = 7e-4
    gae_lambda: Share = 0.6
    entropy: Share = 0.06
    final_entropy: Share = 0.002
    rollout: Count = 32
    batch_size: int = Field(default=1024, ge=2, le=MAX_ROLLOUT)
    epochs: int = Field(default=4, ge=1, le=100)
    clip_range: Rate = 0.2
    action_noise: float = Field(default=0.5, gt=0, le=2)
    overlap: bool = False
    final_hold: int = Field(default=3, ge=1, le=MAX_HOLD)

    @classmethod
    def expand(cls, value: Any) -> Any:
        """A `hold` that is given alone lasts the whole run, as in a run from release 0.2."""
        values = super().expand(value)
        if isinstance(values, Mapping) and "hold" in values:
            return {"final_hold": values["hold"], **values}
        return values

    def hold_at(self, steps: int) -> int:
        """Long holds find the plays that need time; shorter ones then teach when to leave them."""
        return self.hold if 2 * steps < self.steps else min(self.final_hold, self.hold)


class A2cSettings(OnPolicySettings):
    """A2C. With one update a rollout, a linear policy learns more in the time than a deep one."""

    net: Net = []
    learning_rate: Rate = 1.5e-2
    final_learning_rate: Share = 3e-4
    rollout: Count = 8
    gae_lambda: Share = 0.75
    entropy: Share = 0.025
    final_entropy: Share = 0.001


class ReplaySettings(TrainSettings):
    """What DQN and SAC share."""

    sb3_names = TrainSettings.sb3_names | {
        "train_freq": "rollout",
        "n_steps": "lookahead",
        "learning_starts": "warm_up",
    }
    rollout: Count = 2
    batch_size: Count = 1024
    gradient_steps: int = Field(default=2, ge=1, le=1000)
    buffer_size: Count = 600_000
    warm_up: int = Field(default=5_000, ge=0, le=MAX_ROLLOUT)
    lookahead: int = Field(default=2, ge=1, le=100)

    @model_validator(mode="after")
    def _buffer_fits(self) -> Self:
        if self.buffer_size < self.envs * (self.lookahead + 1):
            raise InputError("buffer_size: must be at least envs times (lookahead + 1)")
        return self


class DqnSettings(ReplaySettings):
    """DQN."""

    sb3_names = ReplaySettings.sb3_names | {
        "target_update_interval": "target_every",
        "exploration_fraction": "exploration_share",
        "exploration_final_eps": "final_exploration",
    }
    net: Net = [64, 64]
    learning_rate: Rate = 5e-4
    final_learning_rate: Share = 1e-5
    target_every: Count = 10_000
    exploration_share: Rate = 0.5
    final_exploration: Share = 0.15


class SacSettings(ReplaySettings):
    """SAC, which finds its own entropy bonus."""

    steps: Steps = 1_500_000
    envs: int = Field(default=64, ge=1, le=20_000)
    final_learning_rate: Share = 2e-4
    rollout: Count = 1
    batch_size: Count = 256
    lookahead: int = Field(default=3, ge=1, le=100)


TABLES: dict[str, type[TrainSettings]] = {
    "ppo": PpoSettings,
    "a2c": A2cSettings,
    "dqn": DqnSettings,
    "sac": SacSettings,
}


@dataclass(frozen=True)
class RunPlan:
    """All that defines a run."""

    game: Settings
    train: TrainSettings

    @property
    def agent(self) -> Coach:
        """Our side, with what the learner decides left open."""
        if self.train.env == "robots":
            return robot_agent(self.game, self.train.coach)
        return replace(agent_coach(self.game), hold=self.train.hold)

    def opponent(self, name: str) -> Coach:
        """The other side. A learner that picks plays cannot keep step with a robot policy."""
        coach = (load_coach if self.train.env == "robots" else play_coach)(name, self.game.playbook)
        if coach.driver and "+" in name and not Path(name).exists():  # a run keeps one file of it
            raise InputError(f"{name}: in training, give a robot policy's file alone, with no plus")
        return coach

    @property
    def other_game(self) -> Settings:
        """The same game in the other division."""
        return load_settings(self.game, division="A" if self.game.division == "B" else "B")

    @property
    def standard_game(self) -> Settings:
        """The same game with the ball, robots and realism of the standard world."""
        values = self.game.model_dump(exclude={"world", *WORLD_TABLES}, exclude_unset=True)
        return load_settings(values, allow_code=self.game.allows_code)

    @property
    def test_game(self) -> Settings:
        """What the run is judged on: whole matches, unless it trains on a scenario of its own."""
        whole = plain(self.game.scenario) == "mix"
        return self.game.model_copy(update={"scenario": "match"}) if whole else self.game

    def with_seed(self, seed: int) -> "RunPlan":
        """The same run with other luck."""
        train = validate(type(self.train), self.train.model_dump() | {"seed": seed})
        return replace(self, train=train)

    def to_toml(self) -> str:
        """A settings file with every value spelled out."""
        return self.game.model_copy(update={"train": self.train.model_dump()}).to_toml()


def load_plan(
    algorithm: str, game_options: Mapping[str, Any], allow_code: bool = False, **overrides: Any
) -> RunPlan:
    """The plan of the settings file `game_options["config"]`, with the options that override it.

    The world is TRAINING_WORLD, the scenario `mix` and the reward TRAINING_REWARD, unless they are
    given. The reward's discount is the learner's gamma. An opponent that the file names may be
    Python code only with `allow_code`.
    """
    game = load_settings(default_world=TRAINING_WORLD, **game_options)
    config = game_options.get("config")
    source = f"{config}: train" if isinstance(config, str | Path) else "train"
    values = {"algorithm": algorithm, **plain_keys(game.train)}
    values["env"] = overrides.pop("env", None) or values.get("env", "plays")
    mixes = _is_training_world(game)
    if plain(values["env"]) == "robots":
        defaults = PPO_FOR_ROBOTS if algorithm == "ppo" else FOR_ROBOTS
        game, values = _for_robots(game), defaults | _in_our_names(algorithm, values, source)
    elif game.outside_ai:
        values = _for_one_env(algorithm, values, source)
    elif mixes:
        values.setdefault("standard_world", STANDARD_SHARE)
    if not mixes:  # or a copy of a run's settings would ignore one's own robots
        values.pop("standard_world", None)
    if plain(values["algorithm"]) != algorithm:
        raise InputError(f"{source}: algorithm: this is for {values['algorithm']}, not {algorithm}")
    discount_given = "discount" in game.reward.model_fields_set
    if discount_given:
        values.setdefault("gamma", game.reward.discount)
    train = validate(TABLES[algorithm], values | {"algorithm": algorithm}, source)
    if game.outside_ai and (overrides.get("overlap") or getattr(train, "overlap", False)):
        raise InputError("overlap is for a cluster; an outside AI plays one match at a time")
    if overrides.get("overlap") and algorithm != "ppo":
        raise InputError(f"--overlap is for ppo, not for {algorithm}")
    if discount_given and train.gamma != game.reward.discount:
        raise InputError(f"{source}: gamma: differs from reward.discount; give just one of them")
    values = train.model_dump()
    if isinstance(config, str | Path):
        values["opponents"] = [_located(name, Path(config).parent) for name in train.opponents]
    if overrides.get("opponents") is None and not allow_code:
        _refuse_code(train.opponents, source)
    values |= {key: value for key, value in overrides.items() if value is not None}
    own_weights = game.reward.model_fields_set & {*TRAINING_REWARD, "result"}
    reward = {"discount": train.gamma} | ({} if own_weights else TRAINING_REWARD)
    changes: dict[str, Any] = {"reward": game.reward.model_copy(update=reward)}
    if "scenario" not in game.model_fields_set:
        changes["scenario"] = "mix"
    _refuse_files(values["coach"], game)
    plan = RunPlan(game.model_copy(update=changes), validate(TABLES[algorithm], values))
    if plan.train.other_division:
        _check_other_division(plan, source)
    return plan


def _is_training_world(game: Settings) -> bool:
    """Whether it is that world, with nothing of the user's own on top."""
    changed = {key.split(".")[0] for key in game.departures()}
    return game.world == TRAINING_WORLD and not changed & set(WORLD_TABLES)


def _check_other_division(plan: RunPlan, source: str) -> None:
    try:
        load_scenarios(plan.game.scenario, plan.other_game)
    except InputError as error:
        raise InputError(f"{source}: other_division: {error}") from None


def _for_robots(game: Settings) -> Settings:
    """With the scenario and the robots spelled out, so that a stored run keeps them."""
    if "scenario" not in game.model_fields_set:
        alone = game.robot_control.robots in (None, 1)
        game = game.model_copy(update={"scenario": FIRST_DRILL if alone else ROBOTS_SCENARIO})
    control = game.robot_control.fitted_to(load_scenarios(game.scenario, game))
    return game.model_copy(update={"robot_control": control})


def _refuse_files(coach: str, game: Settings) -> None:
    if names_code(coach) or (Path(coach).exists() and plain(coach) not in coach_names()):
        raise InputError(f"coach: {coach} is a file; in training, name a built-in coach or a play")
    play_coach(coach, game.playbook)


def _in_our_names(algorithm: str, values: dict[str, Any], source: str) -> dict[str, Any]:
    try:
        return TABLES[algorithm].expand(values)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _for_one_env(algorithm: str, values: dict[str, Any], source: str) -> dict[str, Any]:
    """With an outside AI there is one match, often in real time, so the defaults are smaller."""
    table, values = TABLES[algorithm], _in_our_names(algorithm, values, source)
    if values.get("envs", 1) != 1:
        raise InputError(f"{source}: envs: an outside AI plays one match at a time, so it is 1")
    return {key: value for key, value in ONE_ENV.items() if key in table.model_fields} | values


def _refuse_code(opponents: list[str], source: str) -> None:
    for name in filter(names_code, opponents):
        raise InputError(
            f"{source}: opponents: {name} is Python code; if you trust it, add --allow-code"
        )


def _located(coach: str, folder: Path) -> str:
    """The paths in a settings file count from its folder."""
    if code := split_file_coach(coach):
        return f"{folder / code[0]}:{code[1]}"
    is_path = plain(coach) not in coach_names() and (folder / coach).exists()
    return str(folder / coach) if is_path else coach
