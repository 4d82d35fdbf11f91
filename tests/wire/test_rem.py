import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssl_gym.wire import rem
from tests.wire.cases import each_case, packet, quick


@each_case("rem_robot_command", "rem_robot_feedback", "rem_other")
def test_vectors(case):
    data = bytes.fromhex(case["hex"])
    assert rem.decode(data) == pytest.approx(case["fields"], abs=1e-12)
    if not case["decode_only"]:
        assert rem.encode(data[0], case["input"], case.get("text", "").encode()) == data


@each_case("rem_stream")
@pytest.mark.parametrize("chunk", [1, 7, 1000])
def test_streams_recover_however_they_are_split(case, chunk):
    data, stream = bytes.fromhex(case["hex"]), rem.Stream()
    found = [p for i in range(0, len(data), chunk) for p in stream.feed(data[i : i + chunk])]
    assert [p.hex() for p in found] == [p["hex"] for p in case["fields"]["packets"]]
    assert stream.tail.hex() == case["fields"]["incomplete_tail"]


@quick
@given(st.floats())
def test_values_clamp_and_never_wrap(value):
    limits = {"rho": (0, 8), "angularVelocity": (-4 * math.pi, 4 * math.pi), "dribbler": (0, 1)}
    fields = rem.decode(rem.encode(rem.PacketType.COMMAND, dict.fromkeys(limits, value)))
    for name, (low, high) in limits.items():
        wanted = 0 if math.isnan(value) else min(max(value, low), high)
        assert fields[name] == pytest.approx(wanted, abs=0.15 if name == "dribbler" else 1e-3)


def test_a_command_with_nothing_set_is_a_stop():
    assert rem.encode(rem.PacketType.COMMAND, {"fromPC": 1}) == packet("rem_robot_command", "stop")


@quick
@given(st.binary(max_size=400))
def test_noise_is_dropped_and_the_stream_recovers(noise):
    good, stream = packet("rem_robot_feedback", "has_ball"), rem.Stream()
    found = stream.feed(noise + good * 15)
    assert found[-1] == good and not stream.tail
    assert sum(map(len, found)) + stream.dropped == len(noise) + 15 * len(good)


@pytest.mark.parametrize("version", [4, 6, 8])
def test_another_version_is_recognised_from_its_log(version):
    header = {"toPC": 1, "fromBS": 1, "remVersion": version}
    line = rem.encode(rem.PacketType.LOG, header, b"Tick\n")
    assert rem.foreign_version(line[7:] + line) == version
    assert rem.foreign_version(packet("rem_other", "log_line")) is None
