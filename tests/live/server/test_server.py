import math

import numpy as np
import pytest

from sim.clock import ticks
from sim.view import BLUE, YELLOW, RefereeCommand
from sim.wheels import FOUR_WHEELS
from ssl_gym.coaches.loading import load_coach
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.commands import CommandTable
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.settings import load_settings
from ssl_gym.engine.statistics import team_metrics
from ssl_gym.live.net.udp import Port
from ssl_gym.wire import simulation as wire
from ssl_gym.wire.proto.simulation_pb2 import RobotControl
from ssl_gym.wire.referee import decode_referee
from ssl_gym.wire.simulation import BallTeleport, DriveCommand, RobotTeleport
from ssl_gym.wire.vision import decode_vision
from tests.live.field import Field


def test_a_match_whose_commands_pass_through_protobuf_is_bit_identical():
    settings = load_settings({"rules": {"half_seconds": 15}})
    direct, wired = (Batch(settings, [load_coach("scripted")] * 2) for _ in range(2))
    direct.reset(7)
    direct.play_out()
    wired.reset(7)
    wired.prepare_step(ticks=1)
    teams = [CommandTable(team.commands) for team in wired.matches[0].teams]
    while not wired.done[0]:
        wired.perform(Task.THINK)
        for commands in teams:
            data = wire.encode_control({number: commands[number] for number in range(16)})
            for number in range(16):
                commands[number] = DriveCommand(9j, 9, 9, 9, 9)
            for number, drive in wire.decode_control(data).items():
                commands[number] = drive
        wired.perform(Task.PLAY)
    assert team_metrics(direct.matches[0], 0, ())["passes"] > 0
    assert wired.matches.tobytes() == direct.matches.tobytes()


@pytest.mark.slow
def test_two_players_play_football_through_the_sockets():
    with Field() as field:
        field.join(BLUE)
        field.join(YELLOW, options="?wheels")
        field.run(ticks(120))
        teams = [team_metrics(field.server.match, side, ()) for side in (0, 1)]
    assert sum(team["passes_completed"] + team["shots"] for team in teams) >= 6
    assert sum(team["fouls"] for team in teams) <= 2


class Sandbox(Field):
    """No referee and no noise, with a client that has blue 0 at the centre, facing +y."""

    def __init__(self):
        super().__init__(yellow="idle", refereed=False, realism="none")
        self.client, self.camera = self.keep(Port()), self.keep(Port(self.vision[0]))
        others = [RobotTeleport(c, n, present=False) for c in (0, 1) for n in range(6) if c or n]
        self.teleport(BallTeleport(3, 2), RobotTeleport(BLUE, 0, 0, 0, math.pi / 2), *others)

    def ask(self, data, address):
        self.client.send(data, address)
        self.run(1)
        ((reply, _),) = self.client.receive()
        return wire.decode_reply(reply)

    def teleport(self, ball, *robots):
        return self.ask(wire.encode_teleports(ball, robots), self.control)

    def look(self):
        return decode_vision(self.camera.receive()[-1][0]).detection


@pytest.fixture
def sandbox():
    with Sandbox() as made:
        yield made


@pytest.mark.parametrize("form", ["local", "global", "wheels"])
def test_each_form_of_motion_drives_the_robot_until_commands_cease(form, sandbox):
    move = {"global_velocity": {"x": -0.5, "y": 1, "angular": 0}}
    data = {
        "local": wire.encode_control({0: DriveCommand(1 + 0.5j)}),
        "wheels": wire.encode_control({0: DriveCommand(1 + 0.5j)}, FOUR_WHEELS),
        "global": RobotControl(
            robot_commands=[{"id": 0, "move_command": move}]
        ).SerializeToString(),
    }[form]
    for _ in range(40):
        assert sandbox.ask(data, sandbox.port_of(BLUE)) == ({0: False}, [])
    robot = sandbox.world.squads[BLUE].robots[0]
    assert robot.vel == pytest.approx(-0.5 + 1j, abs=1e-3)
    assert sandbox.look().blue[0].pos == pytest.approx(robot.pos, abs=1e-3)
    sandbox.run(45)
    assert robot.vel == 0


def test_a_ball_on_the_dribbler_is_reported_and_can_be_chipped(sandbox):
    sandbox.teleport(BallTeleport(0, 0.097))
    for _ in range(15):
        reply = sandbox.ask(
            wire.encode_control({0: DriveCommand(0.1, dribbler=1e4)}), sandbox.port_of(BLUE)
        )
    assert reply.contact == {0: True}
    sandbox.ask(
        wire.encode_control({0: DriveCommand(kick_speed=4, kick_angle=45)}), sandbox.port_of(BLUE)
    )
    sandbox.run(16)
    assert sandbox.look().balls[0].z == pytest.approx(0.4, abs=0.05)


def test_teleports_add_move_and_remove(sandbox):
    reply = sandbox.teleport(
        BallTeleport(x=900, vx=0),
        RobotTeleport(YELLOW, 15, 1, -1, 2.0, present=True),
        RobotTeleport(YELLOW, 14, 1, 1),
        RobotTeleport(BLUE, 0, present=False),
    )
    assert [code for code, _ in reply.errors] == ["NO_SUCH_ROBOT"]
    image = sandbox.look()
    assert image.blue == [] and image.yellow[0][:3] == pytest.approx((15, 1 - 1j, 2.0))
    assert image.balls[0].pos == pytest.approx(4.78 + 2j, abs=0.01)


def test_bad_and_extreme_commands_get_an_answer_and_break_nothing(sandbox):
    blue, yellow = sandbox.port_of(BLUE), sandbox.port_of(YELLOW)
    for data, address, code in (
        (b"\xff", blue, "UNREADABLE"),
        (b"\xff", sandbox.control, "UNREADABLE"),
        (wire.encode_control({0: DriveCommand(math.inf)}), blue, "UNREADABLE"),
        (wire.encode_teleports(BallTeleport(math.nan)), sandbox.control, "UNREADABLE"),
        (wire.encode_control({0: DriveCommand(1)}), yellow, "TEAM_NOT_REMOTE"),
    ):
        assert [error[0] for error in sandbox.ask(data, address).errors] == [code]
    for angle in (-400, -45, 90, 400):
        sandbox.teleport(BallTeleport(0, 0.09, 0, 0, 0, 0), RobotTeleport(BLUE, 0, 0, 0, 1.57))
        for _ in range(10):
            sandbox.ask(wire.encode_control({0: DriveCommand(99, -99, 99, angle, -1e30)}), blue)
            assert np.isfinite(sandbox.world.ball.pos) and sandbox.world.ball.z >= 0


def test_the_match_can_wait_for_its_teams_and_announces_itself():
    with Field(yellow="scripted", wait=True, division="A") as field:
        whistle, camera = (field.keep(Port(at[0])) for at in (field.referee, field.vision))
        field.run(30)
        geometry = decode_vision(camera.receive()[0][0]).geometry
        assert (geometry.length, geometry.defense_width, geometry.straight.roll) == (12, 3.6, 0.4)
        state = decode_referee(whistle.receive()[-1][0])
        assert (state.command, state.blue.max_robots, field.world.tick) == (
            RefereeCommand.HALT,
            11,
            0,
        )
        camera.send(b"", field.port_of(BLUE))
        field.run(1)
        started = decode_referee(whistle.receive()[-1][0])
        assert started.command == RefereeCommand.STOP and started.counter != state.counter
        assert started.blue_on_positive_half is False and started.yellow.name == "scripted"


def test_without_a_referee_a_coach_plays_on():
    with Field(blue="scripted", yellow="idle", refereed=False) as field:
        field.run(ticks(6))
        assert abs(field.world.ball.pos) > 0.5 and not field.server.over
        assert sum(field.server.match.play_counts[0].steps) == 12
