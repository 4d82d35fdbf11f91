"""Slow work on a thread of its own, so that the window stays alive."""

import threading
from collections.abc import Iterable
from typing import Generic, TypeVar

T = TypeVar("T")


class Job(Generic[T]):
    """Runs through `answers`, each better than the last, and holds the latest."""

    def __init__(self, answers: Iterable[T]) -> None:
        self._answer: T | None = None
        self._error: Exception | None = None
        self._cancelled = False
        self._thread = threading.Thread(target=self._work, args=(answers,), daemon=True)
        self._thread.start()

    def _work(self, answers: Iterable[T]) -> None:
        try:
            for self._answer in answers:
                if self._cancelled:
                    return
        except Exception as error:  # raised again in the thread that asks for the answer
            self._error = error

    @property
    def running(self) -> bool:
        """Whether a better answer may still come."""
        return self._thread.is_alive()

    @property
    def answer(self) -> T | None:
        """The latest. If the work failed, its error is raised here, once."""
        error, self._error = self._error, None
        if error is not None:
            raise error
        return self._answer

    def cancel(self) -> None:
        """Stop after the answer that is being worked on."""
        self._cancelled = True
