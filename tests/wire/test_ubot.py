import cmath
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssl_gym.wire import ubot
from ssl_gym.wire.parsing import MalformedPacket
from ssl_gym.wire.ubot import BallHandling, Pose, UbotCommand, UbotStatus
from tests.wire.cases import quick

STATUS = UbotStatus(Pose(1 + 2j, 0.0), Pose(-0.5j, math.pi / 2), BallHandling(2.8, 1.0), True)


def test_packets_have_the_papers_fields():
    command = UbotCommand(Pose(1.5 - 0.25j, math.pi / 2), Pose(-4j, -1), 0.04, BallHandling(2.8, 0))
    assert ubot.encode_command(command) == b"$+1500-0250+090+0000-4000-0570401907;"
    assert ubot.encode_status(STATUS) == b"#+1000+2000+000+0000-0500+090399;"
    assert len(ubot.encode_status(STATUS)) == ubot.STATUS_BYTES


@quick
@given(st.complex_numbers(max_magnitude=9.9), st.floats(-20, 20))
def test_poses_survive_to_the_millimetre_and_degree(pos, heading):
    back = ubot.decode_command(ubot.encode_command(UbotCommand(Pose(pos, heading), None)))
    assert back.seen is None
    assert abs(back.target.pos - pos) < 0.00071
    assert abs(cmath.rect(1, back.target.heading) - cmath.rect(1, heading)) < math.radians(0.51)


@quick
@given(st.floats(), st.floats())
def test_any_value_gives_a_packet_of_the_fixed_length(a, b):
    pose = Pose(complex(a, b), a)
    data = ubot.encode_command(UbotCommand(pose, pose, b, BallHandling(a, b)))
    assert len(data) == ubot.COMMAND_BYTES
    assert ubot.decode_command(data).ball.kick_speed <= ubot.MAX_KICK_SPEED


@pytest.mark.parametrize("chunk", [1, 33, 500])
def test_status_is_found_once_among_noise(chunk):
    good, stream = ubot.encode_status(STATUS), ubot.StatusStream()
    data = good[9:] + good + b"#;\xff" + good[:20] + good
    found = [s for i in range(0, len(data), chunk) for s in stream.feed(data[i : i + chunk])]
    assert found == [STATUS, STATUS]
    with pytest.raises(MalformedPacket):
        ubot.decode_status(good[1:])
