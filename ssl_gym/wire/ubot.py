"""U-bot's command and status packets: fixed-length text, positions in the vision frame.

The paper gives the order and width of each field. The rest is our reading, listed in
docs/protocols.md, and all of it is in this file.
"""

import math
import re
from typing import NamedTuple

from ssl_gym.wire.parsing import MM, MalformedPacket

COMMAND_BYTES = 37
STATUS_BYTES = 33
TERMINATOR = b";"
MAX_KICK_SPEED = 2.8  # m/s, at force 9
MAX_AGE_MS = 999
MAX_MM = 9999

_TARGET_VALID, _SEEN_VALID, _BALL_VALID = 1, 2, 4
_POSE = rb"([+-]\d{4})([+-]\d{4})([+-]\d{3})"
_COMMAND = re.compile(rb"\$" + _POSE * 2 + rb"(\d{3})([01])(\d)(\d)([0-7])" + TERMINATOR)
_STATUS = re.compile(rb"#" + _POSE * 2 + rb"([0-3])(\d)(\d)" + TERMINATOR)


class Pose(NamedTuple):
    """A place in metres and a heading in radians."""

    pos: complex
    heading: float


class BallHandling(NamedTuple):
    """A kick on ball contact in m/s (0 for none), and the dribbler's share of full speed."""

    kick_speed: float = 0.0
    dribbler: float = 0.0


class UbotCommand(NamedTuple):
    """Where to go, where vision saw the robot `age` seconds ago, and what to do with the ball.

    A part that is None is marked invalid, and the robot keeps what it had.
    """

    target: Pose | None
    seen: Pose | None
    age: float = 0.0
    ball: BallHandling | None = BallHandling()


class UbotStatus(NamedTuple):
    """The robot's last command, its own estimate of where it is, and its ball sensor."""

    target: Pose
    pose: Pose
    ball: BallHandling
    has_ball: bool


def encode_command(command: UbotCommand) -> bytes:
    """A command packet, with every value clamped to its field."""
    parts = {_TARGET_VALID: command.target, _SEEN_VALID: command.seen, _BALL_VALID: command.ball}
    valid = sum(bit for bit, part in parts.items() if part is not None)
    poses = _pose(command.target) + _pose(command.seen)
    age = _clamped(command.age * 1000, 0, MAX_AGE_MS)
    return b"$%b%03d%b%d%b" % (poses, age, _ball(command.ball or BallHandling()), valid, TERMINATOR)


def decode_command(packet: bytes) -> UbotCommand:
    """A command packet, as a robot reads it."""
    *poses, age, kick, force, dribbler, valid = _numbers(_COMMAND, packet)
    return UbotCommand(
        _read_pose(*poses[:3]) if valid & _TARGET_VALID else None,
        _read_pose(*poses[3:]) if valid & _SEEN_VALID else None,
        age / 1000,
        _read_ball(kick, force, dribbler) if valid & _BALL_VALID else None,
    )


def encode_status(status: UbotStatus) -> bytes:
    """A status packet, as a robot writes it."""
    poses = _pose(status.target) + _pose(status.pose)
    return b"#%b%b%b" % (poses, _ball(status.ball, status.has_ball), TERMINATOR)


def decode_status(packet: bytes) -> UbotStatus:
    """A status packet."""
    *poses, flags, force, dribbler = _numbers(_STATUS, packet)
    ball = _read_ball(flags & 1, force, dribbler)
    return UbotStatus(_read_pose(*poses[:3]), _read_pose(*poses[3:]), ball, bool(flags & 2))


class StatusStream:
    """Finds the status packets in a serial byte stream, and skips what lies between them."""

    def __init__(self) -> None:
        self._tail = b""

    def feed(self, data: bytes) -> list[UbotStatus]:
        """The packets that `data` completes."""
        buffer = self._tail + data
        self._tail = buffer[1 - STATUS_BYTES :]  # too short to hold a packet twice
        return [decode_status(match[0]) for match in _STATUS.finditer(buffer)]


def _numbers(pattern: re.Pattern[bytes], packet: bytes) -> list[int]:
    match = pattern.fullmatch(packet)
    if match is None:
        raise MalformedPacket(f"not a U-bot packet: {packet!r}")
    return [int(group) for group in match.groups()]


def _clamped(value: float, low: int, high: int) -> int:
    return 0 if math.isnan(value) else round(min(max(value, low), high))


def _pose(pose: Pose | None) -> bytes:
    pos, heading = pose or Pose(0j, 0.0)
    x, y = (_clamped(part * MM, -MAX_MM, MAX_MM) for part in (pos.real, pos.imag))
    degrees = (math.degrees(heading) + 180) % 360 - 180
    return b"%+05d%+05d%+04d" % (x, y, _clamped(degrees, -180, 180))


def _read_pose(x: int, y: int, degrees: int) -> Pose:
    return Pose(complex(x, y) / MM, math.radians(degrees))


def _ball(ball: BallHandling, has_ball: bool = False) -> bytes:
    kick = ball.kick_speed > 0
    force = _clamped(9 * ball.kick_speed / MAX_KICK_SPEED, 1, 9) if kick else 0
    return b"%d%d%d" % (kick + 2 * has_ball, force, _clamped(9 * ball.dribbler, 0, 9))


def _read_ball(kick: int, force: int, dribbler: int) -> BallHandling:
    return BallHandling(kick * force * MAX_KICK_SPEED / 9, dribbler / 9)
