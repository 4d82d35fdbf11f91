"""The safety rules and the referee, against a made-up field that only sends and listens."""

import math
from contextlib import ExitStack, closing

import pytest

from agents.coaching.coach import Kind
from sim.clock import TICK, ticks
from sim.lanes import each
from sim.referee.state import Phase
from sim.view import BLUE, YELLOW, RefereeCommand
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.coach import Coach
from ssl_gym.engine.settings import load_settings
from ssl_gym.live.client.outputs import open_output
from ssl_gym.live.client.team_ai import TeamAI
from ssl_gym.live.client.team_client import ALL_STOP, TeamClient
from ssl_gym.live.net.inputs import Inputs
from ssl_gym.live.net.udp import Port
from ssl_gym.wire.frames import Detection, Frame, SeenBall, SeenRobot
from ssl_gym.wire.referee import RefereeState, TeamInfo, encode_referee
from ssl_gym.wire.simulation import STOP, Reply, decode_control, encode_reply
from ssl_gym.wire.vision import encode_tracked, encode_vision
from tests.live.field import free_address
from tests.tracking.cameras import GEOMETRY

PLAY = RefereeState(
    RefereeCommand.FORCE_START, 1, blue=TeamInfo(keeper=15), yellow=TeamInfo(keeper=15)
)


class Stand(ExitStack):
    """Our robots 3, 9 and 15 stand still whatever they are told."""

    def __init__(self, colour=BLUE, refereed=True, coach="scripted", config=None, **ai):
        super().__init__()
        self.vision, self.whistle, self.tracked, link = (free_address() for _ in range(4))
        self.port = self.enter_context(closing(Port(link)))
        inputs = Inputs(self.vision, self.whistle if refereed else None, self.tracked)
        output = open_output(f"sim://{link}", colour)
        mind = TeamAI(load_settings(config), load_coach(coach), colour, **ai)
        self.client = TeamClient(mind, *(self.enter_context(closing(x)) for x in (inputs, output)))
        self.robots = [
            SeenRobot(3, -1 + 1j, 0.0),
            SeenRobot(9, -2 - 1j, 0.0),
            SeenRobot(15, 2j, 0.0),
        ]
        self.ball, self.geometry, self.colour, self.count = 1 + 1j, GEOMETRY, colour, 0
        self.team = mind.team

    def run(self, count, vision=True, referee=PLAY, also=lambda: None):
        """Returns the last tick's commands."""
        for _ in range(count):
            self.count += 1
            teams = (self.robots, [])[:: 1 if self.colour == BLUE else -1]
            image = Detection(self.count * TICK, [SeenBall(self.ball)], *teams, 0, self.count)
            also()
            if vision:
                self.port.send(encode_vision(image, self.geometry), self.vision)
            if referee:
                self.port.send(encode_referee(referee), self.whistle)
            self.client.tick(self.count * TICK)
            ((data, self.sender),) = self.port.receive()
        return decode_control(data)


@pytest.fixture
def stand():
    with Stand() as made:
        yield made


def moving(drives):
    return {number for number, drive in drives.items() if abs(drive.velocity) > 0.01}


def test_robots_are_stopped_until_the_first_referee_packet(stand, caplog):
    assert stand.run(ticks(2.5), referee=None) == ALL_STOP
    assert caplog.text.count(f"no referee on {stand.whistle}") == 1
    assert moving(stand.run(12)) == {3, 9, 15}


def test_a_halt_stops_everything_in_the_tick_that_it_arrives(stand):
    assert moving(stand.run(10))
    assert stand.run(1, referee=PLAY._replace(command=RefereeCommand.HALT, counter=2)) == ALL_STOP
    assert moving(stand.run(2, referee=PLAY._replace(counter=3)))


@pytest.mark.parametrize(("lost", "seconds"), [("vision", 0.25), ("referee", 1.0)])
def test_a_lost_input_stops_the_robots_until_it_returns(lost, seconds, stand):
    stand.run(10)
    assert moving(stand.run(ticks(seconds) - 1, **{lost: None}))
    assert stand.run(2, **{lost: None}) == ALL_STOP
    assert stand.client.stopped == f"no {lost}"
    assert moving(stand.run(12)) == {3, 9, 15}


def test_a_silent_vision_port_is_named_with_the_likely_cause(stand, caplog):
    assert stand.run(ticks(2.5), vision=False) == ALL_STOP
    assert f"no vision on {stand.vision}" in caplog.text and "10020" in caplog.text


def test_packets_that_waited_through_a_stall_are_not_taken_for_fresh(stand):
    stand.run(10)
    stand.count += 600
    assert stand.run(1) == ALL_STOP
    assert moving(stand.run(12))


def test_junk_is_counted_and_a_flood_leaves_no_backlog(stand):
    def flood():
        for n in range(150):
            stand.port.send(b"\xff%d" % n, stand.vision)
            stand.port.send(b"\xff%d" % n, stand.whistle)

    assert moving(stand.run(10, also=flood))
    inputs = stand.client.inputs
    assert inputs.malformed + inputs.dropped == 9 * 300 and inputs.malformed > 0
    assert stand.run(1, referee=PLAY._replace(command=RefereeCommand.HALT, counter=2)) == ALL_STOP


def test_a_second_game_controller_and_overtaken_packets_are_ignored(stand):
    halt = PLAY._replace(command=RefereeCommand.HALT, time=100.0)
    stand.run(5, referee=halt)
    assert stand.run(5, referee=PLAY._replace(time=100.1, source="other")) == ALL_STOP
    assert stand.run(5, referee=PLAY._replace(time=99.9)) == ALL_STOP
    assert moving(stand.run(5, referee=PLAY._replace(time=100.1)))  # same counter, new command


@pytest.mark.parametrize("colour", [BLUE, YELLOW])
def test_the_referee_chooses_the_side_and_the_keeper_at_any_time(colour):
    with Stand(colour) as stand:
        for keeper, blue_positive in ((15, True), (15, False), (9, True)):
            team = TeamInfo(keeper=keeper)
            state = PLAY._replace(blue=team, yellow=team, blue_on_positive_half=blue_positive)
            stand.run(40, referee=state)
            own_end = 1 if blue_positive == (colour == BLUE) else -1
            target = stand.team.players[keeper].target * stand.client.turn
            assert target.real * own_end > 3.5


def test_with_no_referee_it_plays_and_max_speed_caps_it():
    with Stand(refereed=False, max_speed=0.2) as stand:
        speeds = [abs(d.velocity) for _ in range(60) for d in stand.run(1, referee=None).values()]
    assert 0.1 < max(speeds) <= 0.2 + 1e-6


def test_a_robot_that_goes_is_stopped_and_one_that_comes_plays(stand):
    stand.run(10)
    stand.robots[0] = SeenRobot(0, -3 + 0j, 0.0)
    drives = stand.run(45)
    assert drives[3] == STOP and moving(drives) == {0, 9, 15}


@pytest.mark.parametrize("config", [None, {"field": {"substitution_depth": 0.3}}])
def test_a_robot_over_the_limit_leaves_in_division_b_by_the_halfway_line_unless_told(config):
    with Stand(config=config) as stand:
        stand.geometry = GEOMETRY._replace(substitution_depth=0.3)  # as SSL-Vision's does
        stand.robots[0] = SeenRobot(3, -1 + 2j, 0.0)
        stand.ball = stand.robots[1].pos + 1 if config is None else 1 + 1j
        stand.run(10, referee=PLAY._replace(blue=TeamInfo(keeper=15, max_robots=2)))
        spare = 9 if config else 3
        place = stand.team.players[spare].target
        assert stand.team.spare_mask == 1 << spare
        assert place.real < -4.59 if config else abs(place.real) < 1 and abs(place.imag) > 2.91


def test_every_command_is_followed_with_sixteen_robots(stand):
    stand.robots = [SeenRobot(n, complex(-1 - n % 4 / 2, n // 4 - 2), n) for n in range(16)]
    for call in RefereeCommand:
        state = RefereeState(call, call, designated_position=900j, blue=TeamInfo(keeper=99))
        drives = stand.run(8, referee=state)
        halted = call in (
            RefereeCommand.HALT,
            RefereeCommand.TIMEOUT_BLUE,
            RefereeCommand.TIMEOUT_YELLOW,
        )
        assert (drives == ALL_STOP) == halted == (stand.team.situation.phase == Phase.HALTED)


def test_an_old_referee_with_no_clock_does_not_release_their_free_kick_early(stand):
    state = RefereeState(RefereeCommand.DIRECT_FREE_YELLOW, 1)
    stand.run(60, referee=state)
    assert stand.team.situation.phase == Phase.RESTARTING


@pytest.mark.parametrize(("config", "roll"), [(None, 0.3), ({"ball": {"roll": 0.55}}, 0.55)])
def test_geometry_gives_the_field_and_any_ball_model_that_the_settings_do_not(config, roll):
    with Stand(config=config) as stand:
        stand.geometry = GEOMETRY._replace(length=6.0, width=4.0, defense_width=None)
        stand.run(5)
        field = stand.team.field
        assert (field.half_length, field.wall_y, field.area_depth) == pytest.approx((3, 2.3, 2 / 3))
        assert (field.area_half_width, stand.team.ball_model.roll) == pytest.approx((2 / 3, roll))


@pytest.mark.parametrize(
    ("config", "braking", "latency"),
    [(None, 3.6, 0), ({"robots": "twente", "realism": "harsh"}, 3, 6)],
)
def test_grsims_robots_and_delay_stand_in_for_default_settings(config, braking, latency):
    with Stand(config=config) as stand:
        stand.client.ai.learn(GEOMETRY._replace(simulator="grsim"))
        assert (stand.team.hardware.by_id[1].braking, stand.team.latency) == (braking, latency)


def test_a_ball_sensor_overrides_vision(stand):
    def holders():
        return list(each(stand.team.seen.ours.holders))

    stand.ball = stand.robots[0].pos + 0.095
    stand.run(10)
    assert holders() == [3]
    stand.port.send(encode_reply(Reply({3: False, 9: True}, [])), stand.sender)
    stand.run(1)
    assert holders() == [9]


def test_tracked_vision_alone_is_enough_if_the_settings_give_the_field():
    def publish():
        frame = Frame(stand.count * TICK, SeenBall(2j, 1 + 0j), stand.robots, [])
        stand.port.send(encode_tracked(frame), stand.tracked)

    with Stand(config={"division": "B"}) as stand:
        assert moving(stand.run(10, vision=False, also=publish)) == {3, 9, 15}
        assert stand.team.seen.ball.vel == 1


def test_robots_stand_until_the_field_is_known(stand):
    stand.geometry = None
    assert stand.run(60) == ALL_STOP and stand.client.stopped == "no field"
    stand.geometry = GEOMETRY._replace(length=4.5, width=3.0, defense_depth=0.5, defense_width=1.35)
    stand.robots = [robot._replace(pos=robot.pos / 2) for robot in stand.robots]
    assert moving(stand.run(30)) == {3, 9, 15}
    assert all(abs(stand.team.players[n].target.real) < 2.25 for n in (3, 9, 15))


def test_the_penalty_mark_and_the_margin_behind_the_goal_come_from_the_geometry(stand):
    stand.geometry = GEOMETRY._replace(length=8.1, penalty_distance=6.0, goal_boundary=0.6)
    stand.ball = 6.0 - 4.05 + 0j
    stand.run(30, referee=RefereeState(RefereeCommand.PREPARE_PENALTY_YELLOW, 2, blue=PLAY.blue))
    assert stand.team.field.wall_x == pytest.approx(4.65)
    assert all(3.04 < stand.team.players[n].target.real < 3.3 for n in (3, 9))


@pytest.mark.parametrize(("hold", "changes"), [(1, 11), (4, 2)])
def test_a_policy_holds_its_play_as_it_did_in_training(hold, changes):
    class Restless:
        def choose(self, observations):
            return 1 - observations[:, -24:].argmax(axis=1)

    playbook = load_coach("scripted").playbook
    with Stand(coach=Coach("mine", Kind.CALLER, playbook, policy=Restless(), hold=hold)) as stand:
        stand.run(60)
        before = stand.team.changes.plays
        stand.run(360)
        assert changes <= stand.team.changes.plays - before <= changes + 1


def test_a_policy_that_fails_gives_way_to_scripted(caplog):
    class Failing:
        calls = 0

        def choose(self, observations):
            self.calls += 1
            assert math.isfinite(observations.sum())
            return [2] if self.calls == 1 else 1 / 0

    scripted, policy = load_coach("scripted"), Failing()
    with Stand(coach=Coach("mine", Kind.CALLER, scripted.playbook, policy=policy)) as stand:
        stand.run(30)
        assert stand.client.ai.play == scripted.playbook.names[2]
        assert moving(stand.run(70))
        assert (stand.client.ai.coach.name, policy.calls) == ("scripted", 2)
    assert caplog.text.count("the policy failed") == 1
