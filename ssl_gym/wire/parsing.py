"""What the protobuf decoders share."""

from typing import Any

from google.protobuf.message import DecodeError

ROBOT_IDS = 16  # per colour
MAX_METRES = 1000.0  # no coordinate or speed of a sane packet is larger
MM = 1000.0  # per metre


class MalformedPacket(ValueError):
    """Bytes that are not the packet they should be. Receivers count them and carry on."""


def parse(message_type: Any, data: bytes) -> Any:
    """`data` as a protobuf message that has all its required fields."""
    try:
        message = message_type.FromString(data)
    except (DecodeError, UnicodeDecodeError) as error:
        raise MalformedPacket(f"not a {message_type.__name__}: {error}") from None
    if not message.IsInitialized():
        raise MalformedPacket(f"not a {message_type.__name__}: required fields are missing")
    return message


def sane(*values: complex) -> bool:
    """Whether the values are of a believable size, which NaN and infinity are not."""
    return sum(map(abs, values)) < MAX_METRES


def text(value: str | bytes) -> str:
    """A string field, safe to print. Protobuf hands over bytes where it is not UTF-8."""
    decoded = value if isinstance(value, str) else value.decode(errors="replace")
    return decoded if decoded.isprintable() else "".join(filter(str.isprintable, decoded))
