"""Our referee and statistics, following tracked frames in place of our own motion."""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any

from sim.sensing import VISION_FRAMES
from sim.spectator.state import HINDSIGHT
from ssl_gym.engine.batch import Batch
from ssl_gym.engine.commands import CommandTable
from ssl_gym.engine.compiled.kernel import Task
from ssl_gym.engine.lineups import LineupWriter
from ssl_gym.wire.frames import Frame
from ssl_gym.wire.simulation import DriveCommand

Orders = Sequence[Mapping[int, DriveCommand]]  # by colour and id


class Spectator:
    """Feeds the one match of `batch`. `latency` is the ticks from a command to its first image."""

    def __init__(self, batch: Batch, latency: int = 0) -> None:
        self.batch, self.match = batch, batch.matches[0]
        game: Any = batch.matches["game"]
        self._tick, self._frames = game["world"]["tick"], game["sensing"]["frames"][0]
        self._squads = [list(map(LineupWriter, frame["squads"])) for frame in self._frames]
        self._commands = list(map(CommandTable, game["world"]["commands"][0]))
        self._kicking = False  # some robot's Command asks for a kick
        self._orders: deque[Orders] = deque(maxlen=HINDSIGHT + latency + 1)

    def start_afresh(self, frame: Frame) -> None:
        """Forget the past, after things have been moved by hand: every frame is this one."""
        for slot in range(VISION_FRAMES):
            self._write(frame, slot)
        self._orders.clear()

    def follow(self, frame: Frame, task: Task, orders: Orders = ()) -> None:
        """Take in the newest frame and what the teams answered, and WATCH or REFEREE a tick."""
        self._write(frame, (self._tick.item() + 1 + HINDSIGHT) % VISION_FRAMES)
        self._orders.append(orders)
        self._note_kicks(self._orders[0])
        self.batch.perform(task)

    def _note_kicks(self, orders: Orders) -> None:
        if self._kicking:
            self._kicking = False
            for commands in self._commands:
                commands.clear()
        for colour, drives in enumerate(orders):
            for number, drive in drives.items():
                if drive.kick_speed:
                    self._commands[colour][number], self._kicking = drive, True

    def _write(self, frame: Frame, slot: int) -> None:
        """A frame with no ball leaves it where it was last seen."""
        record = self._frames[slot]
        if (ball := frame.ball) is None:
            record["ball_pos"], record["ball_vel"] = self._frames[slot - 1]["ball_pos"], 0j
            record["ball_z"] = record["ball_vz"] = 0.0
        else:
            record["ball_pos"], record["ball_vel"], record["ball_z"], record["ball_vz"] = ball
        for lineup, robots in zip(self._squads[slot], frame[2:], strict=True):
            lineup.write(robots)
