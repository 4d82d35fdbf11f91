import math
import time
from itertools import pairwise

import pytest
import serial

from sim.errors import InputError
from sim.view import BLUE, YELLOW
from ssl_gym.live.client.outputs import open_output
from ssl_gym.live.client.outputs.base import Dispatch
from ssl_gym.wire import rem, ubot
from ssl_gym.wire.frames import SeenRobot
from ssl_gym.wire.proto.simulation_pb2 import RobotControl
from ssl_gym.wire.rem import PacketType
from ssl_gym.wire.simulation import (
    ROBOT_PORTS,
    STOP,
    DriveCommand,
    Reply,
    decode_control,
    encode_reply,
)
from ssl_gym.wire.ubot import BallHandling, Pose, UbotStatus
from tests.tracking.cameras import GEOMETRY
from tests.wire.cases import load, packet

TUNING_BYTES, COMMAND_BYTES = 21, 22


def test_a_simulator_gets_commands_and_gives_ball_sensors(keep, new_port, caplog):
    simulator = new_port()
    output = keep(open_output(f"sim://{simulator.address}", BLUE))
    output.send(Dispatch({2: DriveCommand(1 + 2j, 3, 4, 45, 1000)}, {}), 0)
    ((data, sender),) = simulator.receive()
    assert decode_control(data) == {2: DriveCommand(1 + 2j, 3, 4, 45, 1000)}
    for reply in (b"", b"\xff", *[encode_reply(Reply({2: True}, [("ODD", "why")]))] * 2):
        simulator.send(reply, sender)
    output.receive(0)
    assert [output.ball_sensors(now) for now in (0, 1)] == [{2: True}, {}]
    assert output.malformed == 1 and caplog.text.count("ODD") == 1
    output.send(Dispatch({}, {}), 5)
    assert f"no answer from a simulator on {simulator.address}" in caplog.text


def test_wheel_speeds_for_a_given_layout(keep, new_port):
    simulator = new_port()
    url = f"sim://{simulator.address}?wheels=90,180,270,0&wheel_radius=0.025"
    keep(open_output(url, BLUE)).send(Dispatch({0: DriveCommand(1 + 0j)}, {}), 0)
    (command,) = RobotControl.FromString(simulator.receive()[0][0]).robot_commands
    speeds = [value for _, value in command.move_command.wheel_velocity.ListFields()]
    assert speeds == pytest.approx([-40, 0, 40, 0], abs=1e-5)


@pytest.mark.parametrize("grsim", [True, False])
def test_only_grsim_has_its_other_team_kept_awake(grsim, keep, new_port, monkeypatch):
    ports = {BLUE: new_port(), YELLOW: new_port()}
    for colour, port in ports.items():
        monkeypatch.setitem(ROBOT_PORTS, colour, port.address.port)
    output = keep(open_output("sim://127.0.0.1", YELLOW))
    output.send(Dispatch({0: STOP}, {}, 0, GEOMETRY._replace(simulator="grsim" * grsim)), 0)
    assert [data for data, _ in ports[BLUE].receive()] == [b""] * grsim
    assert len(ports[YELLOW].receive()) == 1


def test_grsim_kicks_a_tick_late_but_never_after_a_stop(keep, new_port):
    simulator, kick = new_port(), DriveCommand(1, kick_speed=4, kick_angle=45)
    output = keep(open_output(f"sim://{simulator.address}", BLUE))
    for drive in (kick, DriveCommand(1), kick, STOP):
        output.send(Dispatch({0: drive}, {}, 0, GEOMETRY._replace(simulator="grsim")), 0)
    sent = [decode_control(data)[0] for data, _ in simulator.receive()]
    assert sent == [DriveCommand(1), kick, DriveCommand(1), STOP]


@pytest.mark.parametrize("delay", [0, 6])
def test_grsim_robots_change_course_as_fast_as_their_wheels_grip(keep, new_port, delay):
    simulator, grsim = new_port(), GEOMETRY._replace(simulator="grsim")
    output = keep(open_output(f"sim://{simulator.address}", BLUE))
    velocities = [2.0 + 0j] * (delay + 1)
    for _ in range(60):
        seen = SeenRobot(0, 0j, math.pi / 2, velocities[-1 - delay])
        output.send(Dispatch({0: DriveCommand(2.0)}, {0: seen}, delay / 60, grsim), 0)
        velocities.append(decode_control(simulator.receive()[-1][0])[0].velocity * 1j)
    rates = [abs(after - before) * 60 for before, after in pairwise(velocities[delay:])]
    assert rates[:45] == pytest.approx([3.6] * 45, abs=1e-3)
    assert velocities[-1] == pytest.approx(2j, abs=1e-6)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("127.0.0.1:10301", "is not sim://"),
        ("udp://127.0.0.1:1", "choose from: sim, rem, ubot"),
        ("sim://127.0.0.1:99999", "port from 1 to 65535"),
        ("sim://127.0.0.1:1?wheel=1", "did you mean 'wheels'"),
        ("sim://127.0.0.1:1?wheels=0,120", "four angles"),
        ("sim://127.0.0.1:1?wheel_radius=nan", "not a number"),
        ("rem://{tmp}/absent", "No such file"),
        ("rem://{tmp}/plain", "not a serial device"),
        ("ubot://16={tmp}/a", "robot id from 0 to 15"),
        ("ubot://1={tmp}/a,1={tmp}/b", "of its own"),
    ],
)
def test_bad_urls_name_the_cause(url, cause, tmp_path):
    (tmp_path / "plain").touch()
    with pytest.raises(InputError, match=cause):
        open_output(url.format(tmp=tmp_path), BLUE)


def rem_command(device, output, drive, robot):
    output.send(Dispatch({7: drive}, {7: robot} if robot else {}), 0)
    return rem.decode(device.read(TUNING_BYTES + COMMAND_BYTES)[TUNING_BYTES:])


@pytest.mark.parametrize("heading", [0, math.pi / 2, -2.5, 4.0])
@pytest.mark.parametrize("velocity", [1, 2j, -0.5 - 0.5j])
def test_a_rem_robot_drives_the_way_it_was_told(heading, velocity, keep, new_device):
    device = new_device()
    output = keep(open_output(f"rem://{device.path}", BLUE))
    got = rem_command(device, output, DriveCommand(velocity, 1.5), SeenRobot(7, 0j, heading))
    # What the firmware does with it.
    angle = got["theta"] + got["cameraAngle"]
    forward, rightward = got["rho"] * math.cos(angle), got["rho"] * math.sin(angle)
    assert complex(forward, -rightward) == pytest.approx(velocity, abs=1e-3)
    assert got["cameraAngle"] == pytest.approx(math.remainder(heading, math.tau), abs=1e-3)
    assert got["angularVelocity"] == pytest.approx(1.5, abs=1e-3)
    flags = [got[name] for name in ("toRobotId", "toColor", "useCameraAngle", "useAbsoluteAngle")]
    assert flags == [7, 1, 1, 0]


@pytest.mark.parametrize(
    ("drive", "seen", "expected"),
    [
        (DriveCommand(kick_speed=3), True, {"doKick": 1, "doChip": 0, "kickChipPower": 3.03}),
        (
            DriveCommand(kick_speed=9, kick_angle=45),
            True,
            {"doKick": 0, "doChip": 1, "kickChipPower": 6.5},
        ),
        (
            DriveCommand(kick_angle=45, dribbler=1e5),
            True,
            {"doChip": 0, "dribbler": 1, "doForce": 0},
        ),
        (
            DriveCommand(2, 3, 4),
            False,
            {"rho": 0, "angularVelocity": 0, "doKick": 0, "useCameraAngle": 0},
        ),
    ],
)
def test_rem_kicks_and_unseen_robots(drive, seen, expected, keep, new_device):
    device = new_device()
    output = keep(open_output(f"rem://{device.path}", YELLOW))
    got = rem_command(device, output, drive, SeenRobot(7, 0j, 0.0) if seen else None)
    assert {name: got[name] for name in expected} == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("at_ball", "has_beam", "forced"), [(1, 0, 1), (0, 0, 0), (1, 1, 0)])
def test_a_rem_kick_is_forced_at_the_ball_unless_the_robot_has_a_beam(
    at_ball, has_beam, forced, keep, new_device
):
    device = new_device()
    output = keep(open_output(f"rem://{device.path}", BLUE))
    feedback = {"toPC": 1, "fromRobotId": 7, "ballSensorWorking": has_beam}
    device.write(rem.encode(PacketType.FEEDBACK, feedback))
    output.receive(0)
    robots, ready = {7: SeenRobot(7, 0j, 0.0)}, {7} if at_ball else set()
    output.send(Dispatch({7: DriveCommand(kick_speed=3)}, robots, at_ball=ready), 0)
    got = rem.decode(device.read(TUNING_BYTES + COMMAND_BYTES)[TUNING_BYTES:])
    assert (got["doKick"], got["doForce"]) == (1, forced)


def test_the_channel_is_set_until_confirmed_with_one_packet_a_write(keep, new_device, monkeypatch):
    device, writes = new_device(), []
    output = keep(open_output(f"rem://{device.path}", BLUE))
    monkeypatch.setattr(serial.Serial, "write", lambda _, data: writes.append(data))
    tuning = [packet("rem_other", "set_blue"), packet("rem_other", "ask_channel")]
    for now in (0, 0.1, 0.5):
        output.send(Dispatch({0: STOP, 1: STOP}, {}), now)
    assert [data for data in writes if len(data) != COMMAND_BYTES] == tuning * 2
    device.write(packet("rem_other", "answer"))
    output.receive(0.6)
    output.send(Dispatch({}, {}), 9)
    assert len(writes) == 4 + 6


def test_rem_feedback_gives_ball_sensors_and_version_5_is_never_refused(keep, new_device):
    device = new_device()
    output = keep(open_output(f"rem://{device.path}", BLUE))
    fields = {"toPC": 1, "fromRobotId": 9, "ballSensorWorking": 1, "ballSensorSeesBall": 1}
    traffic = [bytes.fromhex(case["hex"]) for case in load("rem_other")]
    device.write(b"".join(traffic) + rem.encode(PacketType.FEEDBACK, fields))
    output.receive(0)
    assert output.ball_sensors(0) == {9: True}
    output.receive(10)


def test_another_rem_version_is_refused_by_name(keep, new_device):
    device = new_device()
    output = keep(open_output(f"rem://{device.path}", BLUE))
    device.write(rem.encode(PacketType.LOG, {"toPC": 1, "fromBS": 1, "remVersion": 8}, b"Tick\n"))
    output.receive(0)
    with pytest.raises(InputError, match="REM version 8; only version 5"):
        output.receive(1)


def test_an_unplugged_basestation_is_reopened_and_tuned_again(keep, new_device, caplog):
    device = new_device()
    output = keep(open_output(f"rem://{device.path}", BLUE))
    device.write(packet("rem_other", "answer"))
    output.receive(0)
    device.close()
    output.send(Dispatch({0: STOP}, {}), 1)
    output.receive(1)
    assert "is gone" in caplog.text
    device.plug_in()
    deadline = time.monotonic() + 20
    while "is back" not in caplog.text and time.monotonic() < deadline:
        time.sleep(0.02)
        output.receive(2)
    output.receive(2)
    output.send(Dispatch({}, {}), 2)
    assert device.read(11) == packet("rem_other", "set_blue")


def test_a_device_that_takes_no_data_does_not_hold_up_the_match(keep, new_device, caplog):
    output = keep(open_output(f"rem://{new_device().path}", BLUE))
    for _ in range(1000):
        output.send(Dispatch(dict.fromkeys(range(16), STOP), {}), 0)
    assert caplog.text.count("not taking data") == 1


def test_a_stall_of_our_own_drops_no_command(keep, new_device, caplog, monkeypatch):
    monkeypatch.setattr(serial.serialutil.Timeout, "expired", lambda _: True)
    device = new_device()
    output = keep(open_output(f"rem://{device.path}", BLUE))
    got = rem_command(device, output, DriveCommand(1), SeenRobot(7, 0j, 0.0))
    assert got["rho"] == pytest.approx(1, abs=1e-3) and "not taking data" not in caplog.text


def test_each_ubot_gets_its_own_target_and_reports_its_ball(keep, new_device):
    devices = {3: new_device("a"), 5: new_device("b")}
    output = keep(open_output(f"ubot://3={devices[3].path},5={devices[5].path}", YELLOW))
    assert [output.reaches(number) for number in (0, 3, 5)] == [False, True, True]
    robots = {3: SeenRobot(3, 1 + 1j, math.pi / 2), 5: SeenRobot(5, -2 + 0j, 0.0)}
    output.send(Dispatch({3: DriveCommand(1 + 0j, 1, 6.5, 0, 1e4), 5: STOP}, robots, 0.05), 0)
    moving, standing = (ubot.decode_command(d.read(ubot.COMMAND_BYTES)) for d in devices.values())
    assert moving.target == pytest.approx((1 + 1.3j, math.pi / 2 + 0.3), abs=0.01)
    assert (moving.seen, moving.age, moving.ball) == ((1 + 1j, math.pi / 2), 0.05, (2.8, 1))
    assert standing.target == standing.seen == (-2, 0) and standing.ball == (0, 0)

    status = UbotStatus(moving.target, Pose(1 + 1.1j, 0.0), BallHandling(), has_ball=True)
    devices[3].write(ubot.encode_status(status))
    output.receive(1)
    assert output.ball_sensors(1) == {3: True}
    output.send(Dispatch({3: DriveCommand(1 + 0j), 5: STOP}, {}), 1)  # vision is lost
    blind = [ubot.decode_command(device.read(ubot.COMMAND_BYTES)) for device in devices.values()]
    assert [(c.target, c.seen) for c in blind] == [(status.pose, None), (standing.target, None)]
