"""Commands and their order, ball placement, and that stalling does not pay."""

import itertools

import pytest

from sim.clock import ticks
from sim.record import new
from sim.referee.judge import tell
from sim.referee.state import Foul, Phase, Restart, for_team
from sim.robot import NOBODY
from sim.view import RefereeCommand, RefereeView
from tests.referee.pitch import KEEPER, PLAYER

SPOT = 1 + 2j


def test_a_kick_off_from_stop_to_play(pitch):
    pitch.stop(Restart.KICKOFF, pitch.us)
    pitch.put(pitch.us, PLAYER, 0.2 + 0j)  # the kicker may be anywhere in the circle
    assert pitch.next_command() == 2
    assert pitch.says(RefereeCommand.PREPARE_KICKOFF_YELLOW, pitch.us)
    assert pitch.next_command() == 1.5
    assert pitch.says(RefereeCommand.NORMAL_START) and pitch.referee.clock == ticks(300)
    counter = pitch.referee.counter
    pitch.kick(pitch.us, 0j, 1, 6)
    pitch.play(0.1)
    assert pitch.running and pitch.referee.counter == counter
    assert pitch.referee.clock == ticks(300) - 7
    pitch.next_command()
    assert pitch.score == (1, 0)


def test_robots_that_do_not_line_up_are_carried_to_legal_places(pitch):
    pitch.stop(Restart.KICKOFF, pitch.us)
    pitch.next_command()
    for robot_id, pos in enumerate([-1 + 1j, 1 + 1j, 0.3 + 0j]):
        pitch.put(pitch.them, robot_id, pos)
    assert pitch.next_command(11) == 10
    places = [pitch.where(pitch.them, robot_id) for robot_id in range(3)]
    assert all(pos.real >= 0.09 and abs(pos) >= 0.59 for pos in places)
    assert all(abs(a - b) > 0.179 for a, b in itertools.combinations(places, 2))


def test_a_free_kick_needs_no_placement_if_the_ball_lies_near(pitch):
    pitch.put_ball(SPOT - 0.9)
    pitch.stop(Restart.FREE_KICK, pitch.us, SPOT)
    assert pitch.next_command() == 2
    assert pitch.says(RefereeCommand.DIRECT_FREE_YELLOW, pitch.us) and pitch.ball == SPOT - 0.9
    pitch.play(0.5)
    assert pitch.referee.clock == ticks(299.5)
    pitch.kick(pitch.us, pitch.ball, 4.5 - pitch.ball, 6)
    pitch.next_command()
    assert pitch.score == (1, 0)


def test_a_stop_waits_for_the_defenders_but_not_for_ever(pitch):
    pitch.put(pitch.them, PLAYER, 0.5 + 0j)
    pitch.stop(Restart.FREE_KICK, pitch.us)
    assert pitch.next_command(11) == 10
    assert not pitch.fouls(pitch.them)


def test_each_team_is_told_in_its_own_frame(pitch):
    pitch.set_score(pitch.us, 2)
    pitch.stop(Restart.FREE_KICK, pitch.us, SPOT)
    ours, theirs = new(RefereeView), new(RefereeView)
    tell(pitch.referee, pitch.us, ours)
    tell(pitch.referee, pitch.them, theirs)
    assert (ours.spot, theirs.spot) == (SPOT, -SPOT)
    assert (ours.our_score, theirs.our_score, theirs.their_score) == (2, 0, 2)
    assert (
        ours.next_command
        == theirs.next_command
        == for_team(RefereeCommand.DIRECT_FREE_YELLOW, pitch.us)
    )
    assert (ours.command, ours.stage_time_left, ours.robot_limit) == (RefereeCommand.STOP, 300, 6)


def ask_placement(pitch, ball=-1 + 2j, spot=SPOT):
    pitch.put_ball(ball)
    pitch.stop(Restart.FREE_KICK, pitch.us, spot)
    pitch.next_command()
    return pitch


def run_out(pitch):
    pitch.play(29.5)
    assert pitch.next_command() == 0.5


@pytest.mark.parametrize(
    ("ball", "spot"), [(SPOT - 1.1, SPOT), (1 + 3.1j, 1 + 2.8j), (2.9 + 0j, 2.5 + 0j)]
)
def test_a_ball_that_is_far_or_outside_or_by_an_area_is_placed(pitch, ball, spot):
    assert ask_placement(pitch, ball, spot).says(RefereeCommand.BALL_PLACEMENT_YELLOW, pitch.us)
    assert pitch.referee.action_ticks == ticks(30)


@pytest.mark.parametrize("ball", [4.6 + 0j, 4.77 + 3.27j])
def test_nobody_fetches_a_ball_from_a_goal_or_corner_for_a_team(pitch, ball):
    assert ask_placement(pitch, ball).says(RefereeCommand.BALL_PLACEMENT_YELLOW, pitch.us)


def test_teams_can_opt_out_of_placing(make):
    pitch = ask_placement(make(rules={"robots_place_ball": False}))
    assert pitch.says(RefereeCommand.STOP) and pitch.ball == SPOT


def test_a_good_placement_leads_straight_to_the_free_kick(pitch):
    ask_placement(pitch).sheet(pitch.us).placement_failures = 2
    pitch.put_ball(SPOT + 0.14)
    pitch.put(pitch.us, PLAYER, SPOT - 0.03)
    assert pitch.next_command() == 2
    assert pitch.says(RefereeCommand.DIRECT_FREE_YELLOW, pitch.us) and pitch.referee.clock == ticks(
        300
    )
    sheet = pitch.sheet(pitch.us)
    assert (sheet.placements, sheet.placements_done, sheet.placement_failures) == (1, 1, 1)
    assert not pitch.fouls(pitch.us)


@pytest.mark.parametrize(("off", "vel", "gap"), [(0.16, 0, 1), (0, 0.2, 1), (0, 0, 0.15)])
def test_a_ball_that_is_off_or_moving_or_crowded_is_not_placed(pitch, off, vel, gap):
    ask_placement(pitch).play(2)
    pitch.put_ball(SPOT + off, vel)
    pitch.put(pitch.us, PLAYER, SPOT - gap)
    pitch.play(0.1)
    assert pitch.referee.phase == Phase.PLACING


def test_before_a_force_start_either_team_places_and_backs_off_half_a_metre(make):
    placers = set()
    for seed in range(8):
        pitch = make(seed=seed)
        pitch.stop(Restart.FORCE_START, NOBODY, SPOT)
        placers.add(pitch.referee.placement.team)
    assert placers == {0, 1}
    pitch.next_command()
    pitch.put_ball(SPOT)
    pitch.put(pitch.referee.placement.team, PLAYER, SPOT - 0.55)
    pitch.play(2.1)
    assert pitch.referee.phase == Phase.PLACING
    pitch.put(pitch.referee.placement.team, PLAYER, SPOT - 0.6)
    pitch.next_command()
    assert pitch.says(RefereeCommand.STOP)
    pitch.next_command()
    assert pitch.says(RefereeCommand.FORCE_START)


def throw_in(pitch):
    """They send the ball over the touch line, too far from the spot for it to stay."""
    pitch.touch(pitch.them, complex(1, pitch.width + 0.1), robot_pos=-2 + 0j)
    pitch.next_command()
    return pitch


@pytest.mark.parametrize(
    ("division", "cause", "lost"),
    [("A", throw_in, True), ("A", ask_placement, False), ("B", throw_in, False)],
)
def test_a_failure_loses_the_kick_only_for_a_ball_out_in_division_a(make, division, cause, lost):
    pitch = cause(make(division=division))
    run_out(pitch)
    assert pitch.says(RefereeCommand.STOP) and pitch.sheet(pitch.us).placement_failures == 1
    pitch.next_command()
    assert pitch.says(RefereeCommand.BALL_PLACEMENT_YELLOW, pitch.them)
    pitch.put_ball(pitch.referee.spot * pitch.turn)
    pitch.play(4.1)
    assert pitch.says(RefereeCommand.DIRECT_FREE_YELLOW, pitch.them if lost else pitch.us)


def test_after_two_failures_the_referee_places_and_the_first_command_stands(make):
    pitch = throw_in(make(division="A"))
    run_out(pitch)
    pitch.next_command()
    run_out(pitch)
    assert pitch.awaits(Restart.FREE_KICK, pitch.us, 1 + 4.3j) and pitch.ball == 1 + 4.3j


@pytest.mark.parametrize("division", "AB")
def test_five_failures_cost_the_half_s_placements_and_in_division_a_its_throw_ins(make, division):
    pitch = make(division=division)
    pitch.sheet(pitch.us).placement_failures = 5
    assert throw_in(pitch).says(RefereeCommand.BALL_PLACEMENT_YELLOW, pitch.them)
    pitch.put_ball(pitch.referee.spot * pitch.turn)
    pitch.play(4.1)
    assert pitch.says(
        RefereeCommand.DIRECT_FREE_YELLOW, pitch.them if division == "A" else pitch.us
    )
    pitch.referee.clock = 0
    pitch.tick()
    assert pitch.sheet(pitch.us).placement_failures == 0


def test_a_placement_has_no_speed_limit(pitch):
    ask_placement(pitch).put(pitch.us, PLAYER, -4 - 2.5j)
    pitch.order(pitch.us, velocity=2.5)
    pitch.play(3)
    assert abs(pitch.robot(pitch.us).vel) > 2 and not pitch.fouls(pitch.us)


def test_interference_adds_time_on_each_occasion_and_counts_once(pitch):
    ask_placement(pitch).put(pitch.them, PLAYER, 1.4j)
    pitch.put(pitch.them, KEEPER, 0.5 + 1.42j)
    pitch.play(2)
    assert not pitch.fouls(pitch.them)
    pitch.play(2.5)
    assert pitch.fouls(pitch.them) == {Foul.PLACEMENT_INTERFERENCE: 1}
    assert pitch.referee.action_ticks == ticks(30 + 20 - 4.5)


def test_chipping_the_ball_away_in_a_placement_is_a_foul(pitch):
    ask_placement(pitch).kick(pitch.us, 2.5j, 1j, 5, 45)
    pitch.next_command()
    assert pitch.fouls(pitch.us) == {Foul.BOUNDARY_CROSSING: 1} and pitch.ball == SPOT


def test_blocking_a_placement_does_not_win_the_kick(make):
    pitch = ask_placement(make(division="A"))
    pitch.put(pitch.them, PLAYER, SPOT)
    pitch.play(59)
    assert pitch.next_command() == 1
    assert pitch.awaits(Restart.FREE_KICK, pitch.us) and pitch.ball == SPOT
    assert pitch.sheet(pitch.us).placement_failures == 0


@pytest.mark.parametrize(
    ("division", "restart", "seconds"),
    [("A", Restart.FREE_KICK, 5), ("B", Restart.FREE_KICK, 10), ("A", Restart.KICKOFF, 10)],
)
def test_a_restart_that_is_never_taken_frees_the_ball_for_both(make, division, restart, seconds):
    pitch = make(division=division)
    pitch.start(restart, pitch.us)
    pitch.play(seconds - 0.1)
    assert pitch.referee.phase == Phase.RESTARTING
    pitch.play(0.1)
    pitch.touch(pitch.them, 0j)
    assert pitch.running and not pitch.fouls(pitch.us) and not pitch.fouls(pitch.them)


def test_holding_the_ball_still_ends_in_a_force_start(make):
    pitch = make(division="A")
    pitch.put(pitch.us, PLAYER, -0.097 + 0j)
    pitch.order(pitch.us, dribbler=5000)
    pitch.next_command(5.1)
    assert pitch.world.hold.team == pitch.us and pitch.awaits(Restart.FORCE_START, NOBODY)


def test_standing_over_their_free_kick_for_ever_loses_the_match(pitch):
    pitch.set_score(pitch.us, 1)
    pitch.start(Restart.FREE_KICK, pitch.them)
    pitch.put(pitch.us, PLAYER, -0.2 + 0j)
    pitch.play(60)
    assert pitch.referee.phase == Phase.OVER and pitch.score == (0, 10)
