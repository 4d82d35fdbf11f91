"""Observation 1 never changes, and other versions can live beside it."""

import json
from pathlib import Path

import numpy as np
import onnx
import pytest

from agents.attack.ratings_file import shipped_ratings
from agents.coaching.observations import versions
from agents.coaching.observations.version_1 import Observation, is_plausible, observe
from agents.coaching.robot_control.observation import RobotObservation, observe_robot
from agents.plays.playbook import parse_playbook
from agents.state import Team
from agents.team import act, call_play, perceive, wake
from sim.ball import BallModel
from sim.config.hardware import expected_hardware
from sim.errors import InputError
from sim.field import Field
from sim.record import new
from sim.robot import RobotSpec
from ssl_gym import PlaySelectionEnv
from ssl_gym.coaches.policy import Policy
from ssl_gym.engine.lineups import LineupWriter
from ssl_gym.engine.settings import load_settings
from ssl_gym.wire.frames import SeenRobot
from tests.env.support import linear_coach

SAMPLE = json.loads((Path(__file__).parents[1] / "samples" / "observation_v1.json").read_text())
POSSESSION = json.loads(
    (Path(__file__).parents[1] / "samples" / "observation_v1_possession.json").read_text()
)

CARPET = SAMPLE["told"]["ball_model"] | {
    "slide": 3.4,
    "roll": 0.4,
    "switch": 0.68,
}  # of that sample


def briefed(told, referee):
    team = new(Team, ratings=shipped_ratings())
    wake(team)
    team.field, team.ball_model = new(Field, **told["field"]), new(BallModel, **told["ball_model"])
    team.hardware = expected_hardware(load_settings(robots=told["spec"]).robots)
    team.their_spec = new(RobotSpec, **told["their_spec"])
    for key, value in referee.items():
        team.seen.referee[key] = value
    return team


def show(team, name, rows, holders=()):
    """Rows are an id, x, y, heading, vx and vy."""
    robots = [
        SeenRobot(n, complex(x, y), angle, complex(vx, vy)) for n, x, y, angle, vx, vy in rows
    ]
    LineupWriter(team.seen[name]).write(robots)
    team.seen[name].holders = sum(1 << number for number in holders)


def flat(record):
    return np.asarray(record).reshape(1).view(np.float32)


def observed(view, told):
    """The observation of a team that has been shown one View for a second."""
    team, out = briefed(told, view["referee"]), new(Observation)
    x, y, team.seen.ball.z, vx, vy = view["ball"]
    team.seen.ball.pos, team.seen.ball.vel = complex(x, y), complex(vx, vy)
    for name in ("ours", "theirs"):
        show(team, name, [(number, *row) for number, row in enumerate(view[name])])
    team.play_index = view["play"]
    for _ in range(60):
        perceive(team)
    observe(team, out)
    return flat(out)


def test_a_held_ball_and_a_pass_under_way_look_as_they_did_in_release_0_2():
    """The Views show a pass at a fixed tick, so a phase has the team mean that pass."""
    team = briefed(SAMPLE["told"] | {"ball_model": CARPET}, POSSESSION["referee"])
    text = POSSESSION["playbook"] + 'phases = [{ pass_to = "supporter", min_chance = 0 }]'
    playbook, compared = parse_playbook(text, "sample").record, 0
    team.options.driven_outside = True  # so that robots which ignore it are not taken for dead
    call_play(team, playbook, 0)
    team.beat_tick += 49  # so that it reads the game in ticks 48 and 78, as that release did
    for tick, view in enumerate(POSSESSION["views"]):
        x, y, vx, vy = view["ball"]
        team.seen.ball.pos, team.seen.ball.vel = complex(x, y), complex(vx, vy)
        show(team, "ours", view["ours"], view["holders"])
        show(team, "theirs", view["theirs"])
        perceive(team)
        if expected := POSSESSION["observations"].get(str(tick)):
            out, robots = new(Observation), new(RobotObservation)
            observe(team, out)
            team.slots[0].robot_id = 1
            observe_robot(team, 0, robots)
            np.testing.assert_allclose(flat(out), expected, atol=1e-5)
            np.testing.assert_allclose(
                flat(robots), POSSESSION["robot_observations"][str(tick)], atol=1e-5
            )
            compared += 1
        act(team, playbook)
    assert compared == 2


@pytest.mark.parametrize("name", SAMPLE["views"])
def test_observation_1_has_the_values_of_release_0_1(name):
    values = observed(SAMPLE["views"][name], SAMPLE["told"])
    np.testing.assert_allclose(values, SAMPLE["observations"][name], atol=1e-5)
    assert is_plausible(values)


def with_version(version):
    model = onnx.load_from_string(linear_coach().policy.model)
    next(p for p in model.metadata_props if "observation" in p.key).value = version
    return model.SerializeToString()


def test_a_newer_version_leaves_older_policies_working(monkeypatch):
    with pytest.raises(InputError, match=r"no observation version '2', only 1; a newer release"):
        Policy(with_version("2"))
    monkeypatch.setitem(versions.OBSERVATION_SIZES, 2, versions.OBSERVATION_SIZES[1])
    assert [Policy(with_version(version)).observation for version in "12"] == [1, 2]


@pytest.mark.parametrize("version", [0, 1.5, "one", True])
def test_a_version_that_never_was_is_not_called_newer(version):
    with pytest.raises(InputError, match="observation") as raised:
        PlaySelectionEnv(observation=version)
    assert "newer" not in str(raised.value)
