"""The ball leaving the field, goals and lack of progress."""

import pytest

from sim.referee.state import Foul, Phase, Restart
from sim.referee.stoppage import legal_spot
from sim.robot import NOBODY
from sim.view import RefereeCommand, Stage
from tests.referee.pitch import KEEPER, PLAYER


def test_the_ball_is_out_only_when_all_of_it_is_past_the_line(pitch):
    pitch.touch(pitch.us, 1 + 3.026j)
    assert pitch.running
    pitch.put_ball(1 + 3.027j)
    pitch.tick()
    assert pitch.says(RefereeCommand.STOP)


@pytest.mark.parametrize("y", [1, -1])
def test_a_throw_in_goes_against_the_last_to_touch(pitch, y):
    pitch.kick(pitch.us, complex(1, 2.5 * y), 1j * y, 3)
    pitch.next_command()
    assert pitch.awaits(Restart.FREE_KICK, pitch.them, complex(1, 2.8 * y))


def test_a_deflection_is_a_touch(pitch):
    pitch.put(pitch.them, PLAYER, 1.1 + 2.6j)
    pitch.kick(pitch.us, 1 + 2j, 1j, 4)
    pitch.next_command()
    assert pitch.awaits(Restart.FREE_KICK, pitch.us)


def test_a_throw_in_keeps_off_the_goal_line(pitch):
    pitch.kick(pitch.us, 4.45 + 2.5j, 1j, 3)
    pitch.next_command()
    assert pitch.awaits(Restart.FREE_KICK, pitch.them, 4.3 + 2.8j)


@pytest.mark.parametrize("division", "AB")
@pytest.mark.parametrize("y", [1, -1])
def test_goal_kicks_and_corners(make, division, y):
    for by_attacker, from_goal_line in ((True, 1.0), (False, 0.2)):
        pitch = make(division=division)
        last = pitch.us if by_attacker else pitch.them
        pitch.kick(last, complex(pitch.length - 0.3, 2.4 * y), 1, 4)
        pitch.next_command()
        spot = complex(pitch.length - from_goal_line, (pitch.width - 0.2) * y)
        assert pitch.awaits(Restart.FREE_KICK, 1 - last, spot)


def send_wide(pitch):
    pitch.put_ball(complex(pitch.length + 0.1, 2))
    pitch.tick()


@pytest.mark.parametrize(("division", "spot"), [("B", -1 + 2j), ("A", 5 + 4.3j)])
def test_an_aimless_kick_comes_back_in_division_b_only(make, division, spot):
    pitch = make(division=division)
    pitch.kick(pitch.us, -1 + 2j, 1, 6)
    send_wide(pitch)
    assert pitch.awaits(Restart.FREE_KICK, pitch.them, spot, within=0.01)
    assert pitch.sheet(pitch.us).aimless_kicks == (division == "B")


def test_a_kick_off_is_never_aimless(pitch):
    pitch.start(Restart.KICKOFF, pitch.us)
    pitch.kick(pitch.us, -0.01 + 0j, 1 + 0.4j, 6)
    pitch.play(0.1)
    send_wide(pitch)
    assert pitch.awaits(Restart.FREE_KICK, pitch.them, 3.5 + 2.8j)


@pytest.mark.parametrize(
    ("foul_at", "spot"),
    [(1 + 1j, 1 + 1j), (3 + 0j, 2.5 + 0j), (4 + 1.5j, 4 + 2j), (-3 - 1.5j, -3 - 2j), (3j, 2.8j)],
)
def test_a_free_kick_moves_to_the_nearest_legal_spot(pitch, foul_at, spot):
    assert legal_spot(pitch.world.field, foul_at * pitch.turn) == pytest.approx(spot * pitch.turn)


def shoot(pitch, speed=6.0, angle=0.0, start=3 + 0j):
    pitch.kick(pitch.us, start, 1, speed, angle)
    pitch.next_command()


def test_a_goal_brings_a_kick_off_for_the_team_that_conceded(pitch):
    shoot(pitch)
    assert pitch.score == (1, 0)
    assert pitch.awaits(Restart.KICKOFF, pitch.them, 0j)
    assert pitch.ball == 0


def test_an_own_goal_counts(pitch):
    pitch.kick(pitch.us, -3 + 0j, -1, 5)
    pitch.next_command()
    assert pitch.score == (0, 1)


def test_a_ball_on_the_goal_line_is_no_goal(pitch):
    pitch.put_ball(4.526 + 0j)
    pitch.play(0.1)
    assert pitch.running


def assert_invalid(pitch):
    assert pitch.score == (0, 0)
    assert pitch.sheet(pitch.us).invalid_goals == 1
    assert pitch.awaits(Restart.FREE_KICK, pitch.them)
    assert pitch.referee.spot.real * pitch.turn == pytest.approx(3.5)  # a goal kick


def test_a_shot_that_is_too_fast_does_not_count(pitch):
    shoot(pitch, 6.8)
    assert_invalid(pitch)


def test_a_chip_does_not_count_even_if_it_lands_first(pitch):
    shoot(pitch, 3.0, 45)
    assert_invalid(pitch)


def test_a_low_chip_counts(pitch):
    shoot(pitch, 5.0, 15)
    assert pitch.score == (1, 0)


def test_a_touch_after_a_chip_makes_the_goal_good(pitch):
    pitch.kick(pitch.us, 1 + 0j, 1, 3.0, 45)
    pitch.play(0.3)
    shoot(pitch)
    assert pitch.score == (1, 0)


def test_a_defender_s_touch_does_not_make_a_chip_good(pitch):
    pitch.kick(pitch.us, 1 + 0j, 1, 3.0, 45)
    pitch.play(0.3)
    pitch.touch(pitch.them, 4.3 + 0.1j, KEEPER, vel=3 + 0j)
    pitch.next_command()
    assert pitch.score == (0, 0)
    assert pitch.awaits(Restart.FREE_KICK, pitch.us, 4.3 + 2.8j)


def test_a_ball_over_the_bar_is_a_goal_kick(pitch):
    shoot(pitch, 5.0, 45)
    assert pitch.score == (0, 0)
    assert pitch.awaits(Restart.FREE_KICK, pitch.them)


def test_a_team_over_its_limit_cannot_score(pitch):
    pitch.referee.rules.robot_limit = 2
    pitch.sheet(pitch.us).card_ticks[0] = 1000
    shoot(pitch)
    assert_invalid(pitch)


@pytest.mark.parametrize(("seconds", "goals"), [(1.5, 0), (2.0, 1)])
def test_a_foul_spoils_a_goal_for_two_seconds(pitch, seconds, goals):
    pitch.touch(pitch.us, 3.6 + 0j)
    assert pitch.fouls(pitch.us) == {Foul.TOUCH_IN_DEFENSE_AREA: 1}
    pitch.play(seconds)
    shoot(pitch)
    assert pitch.score == (goals, 0)


@pytest.mark.parametrize(
    ("before", "limit", "ends"),
    [((9, 8), 10, True), ((9, 9), 10, False), ((10, 9), 10, True), ((8, 0), 10, False),
     ((9, 0), 0, False)],
)  # fmt: skip
def test_ten_goals_and_a_lead_of_two_end_the_match(make, before, limit, ends):
    pitch = make(rules={"early_end_goals": limit})
    pitch.set_score(pitch.us, before[0])
    pitch.set_score(pitch.them, before[1])
    shoot(pitch)
    assert (pitch.referee.phase == Phase.OVER) == ends
    assert (pitch.referee.stage == Stage.POST_GAME) == ends


@pytest.mark.parametrize(("division", "seconds"), [("A", 5), ("B", 10)])
def test_no_progress_brings_a_force_start_where_the_ball_is(make, division, seconds):
    pitch = make(division=division)
    pitch.play(1)
    pitch.put_ball(0.11j)  # progress
    pitch.play(1)
    pitch.put_ball(0.2j)  # not progress
    assert pitch.next_command(11) == pytest.approx(seconds - 1, abs=0.05)
    assert pitch.awaits(Restart.FORCE_START, NOBODY, 0.2j)
    assert pitch.next_command() == 2
    assert pitch.says(RefereeCommand.FORCE_START) and pitch.running
