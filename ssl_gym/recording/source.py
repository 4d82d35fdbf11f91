"""What the viewer and the converters read: frames by index, with the events among them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np

from ssl_gym.recording.rows import Header

CHUNK = 600  # rows that are handled at a time


class Event(Enum):
    """What a timeline marks."""

    GOAL = "goal"
    FOUL = "foul"
    PLAY = "change of play"


class Mark(NamedTuple):
    """An event, at the first frame that shows it."""

    frame: int
    event: Event
    colour: int


COUNTERS = {Event.GOAL: "score", Event.FOUL: "fouls", Event.PLAY: "plays"}  # fields of a row


class Source(ABC):
    """Frames at 60 a second. More may become known with each call of `grow`."""

    header: Header
    marks: list[Mark]  # in order
    complete = False  # no more frames will come
    problem = ""  # why the frames end early, if they do

    @abstractmethod
    def __len__(self) -> int:
        """How many frames are known."""

    @abstractmethod
    def grow(self) -> None:
        """Work on the next frames, for a millisecond or so."""

    @abstractmethod
    def rows(self, start: int, stop: int) -> np.ndarray:
        """The known frames in this range."""

    @abstractmethod
    def decision_near(self, index: int, direction: int) -> int:
        """The frame of the next decision (1) or the previous one (-1)."""

    def reach(self, length: int) -> None:
        """Grow to `length` frames, or to the end."""
        while len(self) < length and not self.complete:
            self.grow()

    def chunks(self, start: int, stop: int) -> Iterator[np.ndarray]:
        """The frames in this range, a few at a time, growing as needed."""
        for index in range(start, stop, CHUNK):
            self.reach(end := min(index + CHUNK, stop))
            if index >= len(self):
                return
            yield self.rows(index, end)
