"""What the teams see, and what reaches their robots."""

import numpy as np
import pytest

from sim.vec import vector_at
from tests.referee.pitch import PLAYER, SIDES, Pitch


def imperfect(*side, **realism):
    return Pitch(*side, realism={"preset": "none", **realism})


@pytest.mark.parametrize("side", SIDES)
def test_both_teams_see_the_past_with_their_goal_at_minus_x(side):
    pitch, path = imperfect(*SIDES[side], vision_delay=0.05), []
    pitch.put_ball(1j, 2)
    for _ in range(10):
        pitch.tick()
        path.append(pitch.ball)
    ours, theirs = pitch.match.teams[pitch.us].seen, pitch.match.teams[pitch.them].seen
    assert (ours.ball.pos, theirs.ball.pos) == (path[-4], -path[-4])
    own, other = (vector_at(view.ours.robots.pos, PLAYER) for view in (ours, theirs))
    assert own == other - 4j == -1.5 - 2j


def test_vision_noise_has_the_stated_size_and_no_bias():
    pitch, seen = imperfect(position_noise=0.002, velocity_noise=0.03), []
    ball = pitch.match.teams[pitch.us].seen.ball
    for _ in range(500):
        pitch.tick()
        seen.append((ball.pos.real / 0.002, ball.pos.imag / 0.002, ball.vel.real / 0.03))
    assert np.std(seen, axis=0) == pytest.approx(1, abs=0.12)
    assert np.mean(seen, axis=0) == pytest.approx(0, abs=0.15)


@pytest.mark.parametrize("delay", [0, 2, 7])
def test_commands_arrive_late(delay):
    pitch = imperfect(command_delay=delay / 60)
    pitch.order(pitch.us, velocity=1)
    pitch.tick(delay)
    assert pitch.robot(pitch.us).vel == 0
    pitch.tick()
    assert pitch.robot(pitch.us).vel != 0


def test_a_lost_packet_leaves_the_last_command_in_force():
    pitch, received = imperfect(command_loss=0.3), []
    for number in range(1, 501):
        pitch.order(pitch.us, dribbler=number)
        pitch.tick()
        received.append(pitch.world.commands[pitch.us].dribbler[PLAYER])
    assert np.mean(received != np.arange(1, 501)) == pytest.approx(0.3, abs=0.06)
    assert received == sorted(received)


def test_only_our_own_ball_sensor_is_visible():
    pitch = Pitch()
    pitch.put(pitch.us, PLAYER, -0.097 + 0j)
    pitch.order(pitch.us, dribbler=5000)
    pitch.play(0.1)
    assert pitch.match.teams[pitch.us].seen.ours.holders == 1 << PLAYER
    assert not pitch.match.teams[pitch.them].seen.theirs.holders
