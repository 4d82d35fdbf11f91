"""A policy that drives robots, as a COACH: in `evaluate`, `watch`, `match` and `play`."""

import json

import numpy as np
import pytest

import ssl_gym
from sim.referee.state import Foul, Phase
from sim.view import BLUE, RefereeCommand
from ssl_gym.cli import main
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.settings import load_settings
from ssl_gym.live.client.team_ai import TeamAI
from tests.live.field import Field
from tests.live.stepped import SteppedSimulator
from tests.robot_control.support import action, linear_policy

RECKLESS = linear_policy(action(forward=1, turn=0.05, kick=1), robots=5)


def saved(folder, policy):
    (folder / "skill.onnx").write_bytes(policy.model)
    return str(folder / "skill.onnx")


def test_as_a_coach_it_does_exactly_what_it_does_as_the_envs_agent():
    policy = linear_policy(scale=0.3, robots=2, control="target", period=0.2)
    env = ssl_gym.RobotControlEnv(2, "target", 0.2, scenario="match")
    batch = Batch(load_settings(), (load_coach(policy), load_coach("scripted")))
    observation = env.reset(seed=1)[0]
    batch.reset(1)
    for _ in range(100):
        observation = env.step(policy.act(observation))[0]
        batch.step()
    assert batch.save() == env.batch.save()


def test_a_plus_gives_the_rest_of_the_team_another_coach(tmp_path):
    path = saved(tmp_path, linear_policy())
    result = ssl_gym.evaluate(f"play:counter+{path}", matches=1, scenario="counter_attack")
    assert result["metrics"]["plays/counter"] == 1
    assert ssl_gym.load_policy(path).robot_control.robots == 1
    for coach, words in (("scripted+champion", "must drive"), (f"{path}+{path}", "only pick")):
        with pytest.raises(ssl_gym.InputError, match=words):
            load_coach(coach)


def test_watch_records_its_robot(tmp_path):
    path, replay = saved(tmp_path, linear_policy(action(turn=0.3))), tmp_path / "drill.npz"
    options = ["--headless", "--scenario", "contested_ball", "--seconds", "2", "--seed", "0"]
    assert main(["watch", path, *options, "--record", str(replay)]) == 0
    assert np.load(replay)["robots"][-1, BLUE, 1, 5] == pytest.approx(3)


def test_a_reckless_policy_keeps_the_rules_of_stoppages():
    config = {"rules": {"half_seconds": 60}}
    metrics = ssl_gym.evaluate(RECKLESS, matches=4, seed=1, config=config)["metrics"]
    assert metrics["placements"] >= 1
    for foul in (Foul.STOP_SPEED, Foul.MULTIPLE_DEFENDERS, Foul.DOUBLE_TOUCH):
        assert metrics[f"fouls/{foul.name.lower()}"] == 0


@pytest.mark.parametrize(
    ("command", "phase", "limit"),
    [(RefereeCommand.HALT, Phase.HALTED, 0.01), (RefereeCommand.STOP, Phase.STOPPED, 1.5)],
)
def test_on_a_field_the_referee_overrides_it(command, phase, limit):
    with Field(yellow="idle", scenario="open_play") as field:
        client, referee = field.join(BLUE, RECKLESS), field.server.match.game.referee
        speeds = []
        while max(speeds, default=0) < 2 and len(speeds) < 300:
            field.run(1)
            speeds.append(max(abs(drive.velocity) for drive in client.sent.drives.values()))
        assert client.ai.team.driven_mask == 0b111110 and speeds[-1] >= 2
        referee.command, referee.phase, referee.since = command, phase, 0
        referee.counter += 1
        field.run(5)
        for _ in range(60):
            referee.since = 0  # which keeps the referee from going on
            field.run(1)
            drives = client.sent.drives.values()
            assert max(abs(one.velocity) for one in drives) < limit
            assert not any(one.kick_speed for one in drives)


def test_if_it_fails_in_a_match_the_team_takes_its_robots_back(monkeypatch, caplog):
    policy = linear_policy(action(turn=1))
    with Field(yellow="idle", scenario="open_play") as field:
        client = field.join(BLUE, policy)
        field.run(50)
        assert max(drive.spin for drive in client.sent.drives.values()) == 10
        monkeypatch.setattr(policy, "act", lambda _: 1 / 0)
        field.run(30)
        assert "`scripted` takes over" in caplog.text and not client.stopped
        assert max(drive.spin for drive in client.sent.drives.values()) < 10


@pytest.mark.slow
def test_match_plays_a_drill_in_another_simulator(capsys):
    options = ["--scenario", "keep_goal", "--matches", "12", "--json"]
    with SteppedSimulator() as simulator:
        assert main(["match", "example_skill", *options, *simulator.options]) == 0
    (result,) = json.loads(capsys.readouterr().out)["results"]
    assert result["wins"] >= 1 and result["metrics"]["success"] == result["score_share"]


def test_robots_that_a_drill_leaves_out_are_not_seen_once_it_begins(monkeypatch):
    counts, think = set(), TeamAI.think

    def counting(ai, halted):
        drives = think(ai, halted)
        if ai.team.situation.phase == Phase.RUNNING:
            counts.add(ai.team.ours.count + ai.team.theirs.count)
        return drives

    monkeypatch.setattr(TeamAI, "think", counting)
    with SteppedSimulator() as simulator:
        main(["match", "scripted", "--scenario", "keep_goal", "--matches", "2", *simulator.options])
    assert counts == {3}
