"""One name for the ball, the robots and the realism; and what a team is told of them."""

import gymnasium
import numpy as np
import pytest

from sim.errors import InputError
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.settings import load_settings
from training.config import load_plan


def tables(settings):
    return settings.realism, settings.ball, settings.robots


def test_the_default_is_the_standard_world_and_training_uses_the_varied_one():
    assert tables(load_settings()) == tables(load_settings(world="Standard"))
    assert tables(load_plan("ppo", {}).game) == tables(load_settings(world="varied"))
    assert load_plan("ppo", {"world": "grsim"}).game.ball.preset == "grsim"


@pytest.mark.parametrize("world", ["standard", "erforce", "grsim"])
def test_the_varied_world_spans_the_others(world):
    for wide, one in zip(*(tables(load_settings(world=w)) for w in ("varied", world)), strict=True):
        for key, value in one:
            if isinstance(value, tuple) and key != "model_error":  # what the team is not told
                low, high = getattr(wide, key)
                assert low <= value[0] <= value[1] <= high, key


def test_a_table_starts_from_its_world_unless_it_names_a_preset():
    config = {"World": "erforce", "robots": {"grip": 5}, "ball": {"preset": "grsim"}}
    settings = load_settings(config)
    assert (settings.robots.grip, settings.robots.front) == ((5, 5), (0.0635, 0.0635))
    assert settings.ball.slide == (10.3, 10.3)


def test_the_option_replaces_a_file_s_world_but_not_its_numbers_of_robots(tmp_path):
    path = tmp_path / "run.toml"
    path.write_text(load_settings({"world": "varied", "robots": {"count": 3}}).to_toml())
    settings = load_settings(path, world="erforce")
    assert settings.robot_counts == (3, 3)
    assert (settings.ball.preset, settings.robots.grip) == ("erforce", (1.85, 1.85))


def test_an_env_takes_a_world_and_names_the_choices():
    env = gymnasium.make("ssl_gym:SSLPlaySelection-v0", world="grsim")
    assert env.unwrapped.batch.settings.ball.preset == "grsim"
    with pytest.raises(InputError, match="did you mean 'erforce'"):
        gymnasium.make("ssl_gym:SSLPlaySelection-v0", world="er-force")


def test_a_team_knows_its_carpet_only_roughly_and_not_what_its_opponent_drew():
    batch = Batch(load_settings(world="varied"), [load_coach("idle")] * 2, 200)
    batch.reset(np.arange(200))
    world, team = batch.matches["game"]["world"], batch.matches["teams"][:, 0]
    errors = team["ball_model"]["roll"] / world["ball_model"]["roll"] - 1
    assert 0.02 < errors.std() < 0.04
    assert np.ptp(team["their_spec"]["acceleration"]) == 0 < np.ptp(world["specs"]["acceleration"])
    assert len(set(world["realism"]["vision_delay"])) == 4
