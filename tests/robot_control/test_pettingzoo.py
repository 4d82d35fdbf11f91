"""`parallel_env` under PettingZoo's own tests, and beside the Gymnasium envs."""

from functools import partial

import numpy as np
import pytest
from pettingzoo.test import parallel_api_test, parallel_seed_test

from ssl_gym import InputError, PlaySelectionEnv, RobotControlEnv, parallel_env
from tests.env.support import exact, short
from tests.robot_control.support import action

KINDS = [
    {"robots": 3},
    {"robots": 2, "both_teams": True, "control": "target"},
    {"scenario": "two_on_one"},
    {"coaches": True, "config": short(10)},
]


@pytest.mark.filterwarnings("error:::pettingzoo")
@pytest.mark.parametrize("options", KINDS)
def test_pettingzoo_accepts_it(options):
    parallel_api_test(parallel_env(**options), num_cycles=700)
    parallel_seed_test(partial(parallel_env, **options), num_cycles=50)


def test_a_teams_agents_are_the_parts_of_the_gymnasium_env():
    many, one = parallel_env(robots=2), RobotControlEnv(robots=2)
    many.reset(seed=4), one.reset(seed=4)
    for actions in np.random.default_rng(0).uniform(-1, 1, (20, 2, 6)):
        seen, rewards, *_, infos = many.step(dict(zip(["blue_0", "blue_1"], actions, strict=True)))
        observation, reward, *_, info = one.step(actions)
        assert (
            exact(np.concatenate(list(seen.values()))) == exact(observation) == exact(many.state())
        )
        assert list(rewards.values()) == pytest.approx([reward] * 2)
    assert [own["robot"] for own in infos.values()] == list(info["robots"])


def test_a_scenario_of_none_is_the_usual_one():
    env = parallel_env()
    assert exact(env.reset(0, {"scenario": None})[0]["blue_0"]) == exact(env.reset(0)[0]["blue_0"])


def test_two_coaches_refuse_an_outside_ai():
    with pytest.raises(InputError, match="outside AI"):
        parallel_env(coaches=True, config={"outside_ai": "udp://127.0.0.1:9"})


def test_yellows_agents_drive_yellows_robots():
    env = parallel_env(1, both_teams=True, coach="idle", opponent="idle", realism="none")
    infos = env.reset(seed=0)[1]
    for _ in range(5):
        env.step({"blue_0": action(turn=0.2), "yellow_0": action(turn=-0.4)})
    state = env.match_state(truth=True)
    spins = state.ours[infos["blue_0"]["robot"], 5], state.theirs[infos["yellow_0"]["robot"], 5]
    assert spins == pytest.approx((2, -4))


def test_two_coaches_play_the_play_envs_match_for_opposite_rewards():
    two, one = (
        parallel_env(coaches=True, config=short(8)),
        PlaySelectionEnv(opponent="play:counter", config=short(8)),
    )
    two.reset(seed=2), one.reset(seed=2)
    while two.agents:
        seen, rewards, *_, infos = two.step({"blue": 7, "yellow": 4})
        observation, reward, *_, info = one.step(7)
        assert exact(seen["blue"]) == exact(observation)
        assert rewards["blue"] == pytest.approx(reward) == -rewards["yellow"]
    assert infos["blue"]["metrics"] == info["metrics"] == infos["yellow"]["opponent_metrics"]


@pytest.mark.parametrize("options", KINDS[1::2])
def test_it_rewinds(options):
    env = parallel_env(**options)
    env.reset(seed=0)
    actions = [{one: env.action_space(one).sample() for one in env.agents} for _ in range(15)]
    steps = [env.step(one) for one in actions]
    assert exact(env.rewind(12)[0]) == exact(steps[2][0])
    assert exact([env.step(one) for one in actions[3:]]) == exact(steps[3:])


@pytest.mark.parametrize(
    ("actions", "words"),
    [
        ({"blue_0": action()}, "no action for blue_1"),
        ({"blue_0": action(), "blue_1": action(), "red_0": action()}, "red_0"),
        ({"blue_0": action(), "blue_1": action(turn=np.nan)}, "NaN"),
        ([action(), action()], "dict"),
    ],
)
def test_bad_actions_are_refused(actions, words):
    env = parallel_env(robots=2)
    env.reset(seed=0)
    with pytest.raises(InputError, match=words):
        env.step(actions)
