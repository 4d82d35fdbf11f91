"""The messages with which RoboTeam Twente's AI is told its play."""

from ssl_gym.wire.parsing import parse
from ssl_gym.wire.proto.twente_pb2 import TwenteOrder, TwenteReport

PORT = 12676  # of the primary AI's WebSocket; a secondary one uses the next
TEAM_NAME = "RoboTeam Twente"  # by which it finds its colour in the referee's packet
OPEN_PLAYS = ("Attack", "Attacking Pass", "Defend", "Keeper Kick Ball")


def encode_lock(play: str, keeper: int) -> bytes:
    """Run this play until further notice, whatever the referee says."""
    return TwenteOrder(set_play={"play_name": play, "keeper_id": keeper}).SerializeToString()


def encode_release() -> bytes:
    """Choose plays by the referee and by yourself again."""
    return TwenteOrder(set_runtime_config={"use_referee": True}).SerializeToString()


def decode_plays(data: bytes) -> list[str]:
    """The plays that the AI says it has; none if the message is about something else."""
    return list(parse(TwenteReport, data).ai_state.plays)
