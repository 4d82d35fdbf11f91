"""Statistics follow from what the ball did."""

from sim.clock import ticks
from sim.referee.state import Restart
from tests.referee.pitch import KEEPER, PLAYER


def counts(pitch):
    ours = pitch.tally(pitch.us)
    return ours.shots, ours.passes, ours.passes_completed, pitch.tally(pitch.them).saves


def pass_to(pitch, team, length=1.0):
    pitch.put(team, 2, 2 + length * 1j - 1j, -1j)
    pitch.order(team, 2, dribbler=5000)
    pitch.kick(pitch.us, 2 - 1j, 1j, 3)
    pitch.play(0.6)


def test_a_pass_and_a_shot_make_an_assisted_goal(pitch):
    pass_to(pitch, pitch.us)
    assert counts(pitch) == (0, 1, 1, 0)
    pitch.kick(pitch.us, 3 + 0j, 1, 6)
    pitch.next_command()
    assert counts(pitch) == (1, 1, 1, 0) and pitch.tally(pitch.us).assisted_goals == 1


def test_an_intercepted_pass_fails(pitch):
    pass_to(pitch, pitch.them)
    assert counts(pitch) == (0, 1, 0, 0)


def test_a_nudge_is_no_pass(pitch):
    pass_to(pitch, pitch.us, 0.4)
    assert counts(pitch) == (0, 0, 0, 0)


def test_a_kick_out_of_play_is_a_shot_only_if_it_was_near_the_goal(pitch):
    for y, expected in ((0.7, (1, 0, 0, 0)), (1.5, (1, 1, 0, 0))):
        pitch.put(pitch.them, KEEPER, 4.2 + 0j)
        pitch.start(Restart.FORCE_START, pitch.us)
        pitch.kick(pitch.us, complex(3, y), 1, 5)
        pitch.next_command()
        assert counts(pitch) == expected


def test_the_keeper_saves_and_a_defender_only_blocks(pitch):
    for robot_id, expected in ((PLAYER, (1, 0, 0, 0)), (KEEPER, (2, 0, 0, 1))):
        pitch.put(pitch.them, robot_id, complex(3.2, 0.3 * robot_id))
        pitch.kick(pitch.us, complex(2, 0.3 * robot_id), 1, 5)
        pitch.play(0.4)
        assert counts(pitch) == expected


def test_a_slow_goal_is_still_a_shot(pitch):
    pitch.kick(pitch.us, 1.5 + 0j, 1, 2.3)
    pitch.next_command()
    assert pitch.score == (1, 0) and counts(pitch) == (1, 0, 0, 0)


def test_possession_and_territory_count_playing_time_only(pitch):
    pitch.kick(pitch.us, -2 + 0j, 1j, 0.5)
    pitch.tick(ticks(1) - 1)
    pitch.stop(Restart.KICKOFF, pitch.us)
    pitch.play(1)
    ours, theirs = pitch.tally(pitch.us), pitch.tally(pitch.them)
    assert (ours.possession_ticks, theirs.possession_ticks) == (60, 0)
    assert (ours.territory_ticks, theirs.territory_ticks) == (0, 60)
