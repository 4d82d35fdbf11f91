"""Halves, overtime, penalties and the shoot-out."""

import pytest

from sim.clock import ticks
from sim.referee.state import Foul, Phase, Restart
from sim.view import RefereeCommand, Stage
from sim.world import Contact
from tests.referee.pitch import KEEPER, PLAYER

MARK = -1.5 + 0j


def whistle(pitch, stage=None):
    """Run the clock out, and follow any change of ends."""
    referee, blue_end = pitch.referee, pitch.referee.blue_end
    referee.stage = referee.stage if stage is None else stage
    referee.clock = 1
    pitch.tick()
    pitch.turn *= blue_end * referee.blue_end


def test_the_other_team_opens_the_second_half_from_the_other_end(pitch):
    blue_end, keeper = pitch.referee.blue_end, pitch.where(pitch.us, KEEPER)
    whistle(pitch)
    assert pitch.referee.blue_end == -blue_end
    assert pitch.where(pitch.us, KEEPER) == pytest.approx(keeper)
    assert pitch.awaits(Restart.KICKOFF, pitch.them, 0j)
    assert (pitch.referee.stage, pitch.referee.clock) == (Stage.NORMAL_SECOND_HALF_PRE, ticks(300))
    pitch.play(3.5)
    assert (
        pitch.says(RefereeCommand.NORMAL_START) and pitch.referee.stage == Stage.NORMAL_SECOND_HALF
    )


@pytest.mark.parametrize(("goals", "extras"), [(0, False), (1, True)])
def test_the_match_ends_after_the_second_half(make, goals, extras):
    pitch = make(rules={"overtime": extras, "shootout": extras})
    pitch.set_score(pitch.us, goals)
    whistle(pitch, Stage.NORMAL_SECOND_HALF)
    pitch.play(0.1)
    assert pitch.says(RefereeCommand.HALT) and pitch.referee.stage == Stage.POST_GAME


def test_a_level_match_goes_through_overtime_to_the_shoot_out(make):
    pitch = make(rules={"overtime": True, "shootout": True})
    pitch.referee.stage = Stage.NORMAL_SECOND_HALF
    for stage, team in ((Stage.EXTRA_FIRST_HALF, pitch.us), (Stage.EXTRA_SECOND_HALF, pitch.them)):
        whistle(pitch)
        assert pitch.awaits(Restart.KICKOFF, team) and pitch.referee.clock == ticks(150)
        pitch.start(Restart.KICKOFF, team)
        assert pitch.referee.stage == stage
    whistle(pitch)
    assert pitch.referee.stage == Stage.PENALTY_SHOOTOUT
    assert pitch.awaits(Restart.PENALTY, pitch.us, MARK)


def test_overtime_that_a_scenario_began_has_a_second_half(pitch):
    whistle(pitch, Stage.EXTRA_FIRST_HALF)
    assert (pitch.referee.stage, pitch.referee.clock) == (Stage.EXTRA_SECOND_HALF_PRE, ticks(150))


@pytest.mark.parametrize(
    ("kicks", "score"),
    [("101010", (3, 0)), ("1111111110", (5, 4)), ("11111111110001", (5, 6)), ("00" * 30, (0, 0))],
)
def test_a_shoot_out_alternates_until_it_is_settled(make, kicks, score):
    pitch = make(rules={"shootout": True})
    whistle(pitch, Stage.NORMAL_SECOND_HALF)
    for turn, scores in enumerate(kicks):
        team, forward = (pitch.them, -1) if turn % 2 else (pitch.us, 1)
        assert pitch.awaits(Restart.PENALTY, team, MARK * forward)
        pitch.start(Restart.PENALTY, team)
        pitch.put_ball(complex(4.6 * forward, 0 if scores == "1" else 2))
        pitch.tick()
    assert pitch.referee.phase == Phase.OVER and pitch.score == score


@pytest.mark.parametrize(("division", "mark"), [("A", -2), ("B", -1.5)])
def test_a_penalty_is_lined_up_before_it_starts(make, division, mark):
    pitch = make(division=division)
    pitch.stop(Restart.PENALTY, pitch.us)
    pitch.next_command()
    assert pitch.says(RefereeCommand.PREPARE_PENALTY_YELLOW, pitch.us) and pitch.ball == mark
    pitch.put(pitch.us, PLAYER, mark - 0.2 + 0j)
    pitch.put(pitch.them, PLAYER, mark - 1.1 + 1j)
    pitch.play(2)
    assert pitch.referee.phase == Phase.PREPARING  # the keeper is off its line
    pitch.put(pitch.them, KEEPER, pitch.length - 0.08 + 0j)
    pitch.put(pitch.them, PLAYER, mark - 1.05 + 1j)
    pitch.play(0.1)
    assert pitch.referee.phase == Phase.PREPARING  # a defender is too near
    pitch.put(pitch.them, PLAYER, mark - 1.1 + 1j)
    pitch.tick()
    assert pitch.says(RefereeCommand.NORMAL_START) and pitch.referee.clock == ticks(300)


@pytest.fixture
def penalty(pitch):
    pitch.start(Restart.PENALTY, pitch.us)
    return pitch


def scored(pitch):
    return pitch.score == (1, 0) and pitch.awaits(Restart.KICKOFF, pitch.them)


def missed(pitch):
    goal_kick = pitch.referee.spot.real * pitch.turn == 3.5
    return pitch.score == (0, 0) and pitch.awaits(Restart.FREE_KICK, pitch.them) and goal_kick


def test_the_kicker_may_touch_often_and_chip(penalty):
    for x in (-1.4, 0, 1.5):
        penalty.touch(penalty.us, x + 0j)
        penalty.play(0.2)
    penalty.kick(penalty.us, 3 + 0.3j, 1, 3, 45)
    penalty.next_command()
    assert scored(penalty)


def test_a_penalty_that_goes_wide_is_a_goal_kick(penalty):
    penalty.kick(penalty.us, 3 + 1.5j, 1, 6)
    penalty.next_command()
    assert missed(penalty)


def test_a_penalty_ends_when_the_keeper_turns_it_back(penalty):
    penalty.kick(penalty.us, 3 + 0j, 1, 6)
    penalty.next_command()
    assert missed(penalty) and penalty.ball.real > 4.3
    assert (penalty.tally(penalty.us).shots, penalty.tally(penalty.them).saves) == (1, 1)


def test_a_penalty_may_go_in_off_the_keeper(penalty):
    penalty.kick(penalty.us, 3 + 0.105j, 1, 6)
    penalty.next_command()
    assert scored(penalty) and penalty.world.touch.team == penalty.them
    assert penalty.tally(penalty.them).saves == 0


def test_a_penalty_that_is_never_taken_is_lost_after_ten_seconds(penalty):
    assert penalty.next_command(11) == 10
    assert missed(penalty)


def test_a_penalty_may_not_go_backwards(penalty):
    penalty.touch(penalty.us, -1 + 0j)
    penalty.touch(penalty.us, -1.1 + 0j)
    assert missed(penalty)


def test_the_dribbling_and_speed_limits_hold_in_a_penalty(make):
    pitch = make()
    pitch.start(Restart.PENALTY, pitch.us)
    for x in (-1.5, -0.4):
        pitch.touch(pitch.us, x + 0j, kind=Contact.HOLD)
    assert missed(pitch) and pitch.fouls(pitch.us) == {Foul.EXCESSIVE_DRIBBLING: 1}
    pitch.start(Restart.PENALTY, pitch.us)
    pitch.kick(pitch.us, 3 + 0.3j, 1, 7)
    pitch.play(0.1)
    assert missed(pitch)


def test_a_second_attacker_s_touch_loses_a_penalty(penalty):
    penalty.touch(penalty.us, -1 + 0j)
    penalty.touch(penalty.us, 0j, KEEPER)
    assert missed(penalty)


def test_a_defender_s_touch_gives_the_goal(penalty):
    penalty.touch(penalty.them, -1 + 0j)
    assert scored(penalty)


def test_a_keeper_s_crash_gives_the_goal(penalty):
    penalty.put(penalty.us, PLAYER, 2 + 0j)
    penalty.put(penalty.them, KEEPER, 2.19 + 0j, vel=-2)
    penalty.tick()
    assert scored(penalty)


def test_a_half_is_extended_to_finish_a_penalty(penalty):
    whistle(penalty)
    penalty.kick(penalty.us, 3 + 0.3j, 1, 6)
    assert penalty.referee.stage == Stage.NORMAL_FIRST_HALF
    penalty.next_command()
    assert penalty.score == (1, 0) and penalty.referee.stage == Stage.NORMAL_SECOND_HALF_PRE
