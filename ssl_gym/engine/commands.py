"""A team's Commands, which lie in rows, as plain values by id."""

from typing import Any

import numpy as np

from sim.robot import MAX_ROBOTS
from ssl_gym.wire.simulation import DriveCommand


class CommandTable:
    """Reads and writes one `Rows[Command]`."""

    def __init__(self, rows: Any) -> None:
        self._by_id = np.asarray(rows).reshape(1).view(np.float32).reshape(-1, MAX_ROBOTS).T

    def __getitem__(self, robot_id: int) -> DriveCommand:
        forward, left, *rest = self._by_id[robot_id].tolist()
        return DriveCommand(complex(forward, left), *rest)

    def __setitem__(self, robot_id: int, drive: DriveCommand) -> None:
        velocity, *rest = drive
        self._by_id[robot_id] = velocity.real, velocity.imag, *rest

    def clear(self) -> None:
        """Make every Command a stop."""
        self._by_id[:] = 0.0
