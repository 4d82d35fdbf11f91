"""The simulation protocol's synchronous pair: a request that steps the world, and its answer."""

from typing import NamedTuple

from ssl_gym.wire.frames import Detection
from ssl_gym.wire.parsing import MalformedPacket, parse
from ssl_gym.wire.proto.simulation_pb2 import SimulationSyncRequest, SimulationSyncResponse
from ssl_gym.wire.simulation import Reply, encode_reply
from ssl_gym.wire.vision import fill_detection

MAX_STEP = 10.0  # s


class SyncRequest(NamedTuple):
    """`control` and `command` are a `RobotControl` and a `SimulatorCommand`, as their bytes."""

    step: float  # s
    control: bytes
    command: bytes


def decode_sync_request(data: bytes) -> SyncRequest:
    """A `SimulationSyncRequest`."""
    packet = parse(SimulationSyncRequest, data)
    if not 0 <= packet.sim_step <= MAX_STEP:
        raise MalformedPacket(f"sim_step is from 0 to {MAX_STEP:g} s, not {packet.sim_step:g}")
    parts = packet.robot_control, packet.simulator_command
    return SyncRequest(packet.sim_step, *(part.SerializePartialToString() for part in parts))


def encode_sync_response(detection: Detection, reply: Reply) -> bytes:
    """A `SimulationSyncResponse` from one camera."""
    packet = SimulationSyncResponse()
    fill_detection(packet.detection.add(), detection)
    packet.robot_control_response.MergeFromString(encode_reply(reply))
    return packet.SerializeToString()
