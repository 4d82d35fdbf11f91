"""Telling the user why the program is about to be slow for a while, and how far it has got."""

import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

WHOLE = "ssl-gym: compiling the simulator. This takes about a minute, and is kept for later runs."
PART = "ssl-gym: compiling a small part. This takes some seconds, and is kept for later runs."
PART_FUNCTIONS = 150  # at most
LINE_WIDTH = 60


class _Progress(event.Listener):
    said: set[str] = set()  # in this process

    def __init__(self, kernel: Callable[..., Any], compiled: Collection[object]) -> None:
        self._kernel, self._compiled = kernel, compiled
        self._needed: set[object] = set()
        self._done: set[object] = set()

    def on_start(self, _: event.Event) -> None:
        self._needed = self._needed or _reached(self._kernel, self._compiled, set())
        notice = WHOLE if len(self._needed) > PART_FUNCTIONS else PART
        if not self.said & {notice, WHOLE}:
            self.said.add(notice)
            print(notice, file=sys.stderr, flush=True)

    def on_end(self, ended: event.Event) -> None:
        self._done |= {ended.data["dispatcher"].py_func} & self._needed
        count = f"{len(self._done)} of {len(self._needed)} functions"
        self.show(count + ("; optimising them" if self._done == self._needed else ""))

    def show(self, text: str) -> None:
        """Rewrite the line below the notice, on a terminal."""
        if self._needed and sys.stderr.isatty():
            print(text.ljust(LINE_WIDTH), end="\r", file=sys.stderr, flush=True)


def _reached(function: Any, compiled: Collection[object], found: set[object]) -> set[object]:
    """The compiled functions that `function` calls, however deep."""
    named = [function.__globals__.get(name) for name in function.__code__.co_names]
    for callee in named + [cell.cell_contents for cell in function.__closure__ or ()]:
        if hasattr(callee, "__code__") and callee in compiled and callee not in found:
            found.add(callee)
            _reached(callee, compiled, found)
    return found


@contextmanager
def announcing(kernel: Callable[..., Any], compiled: Collection[object]) -> Iterator[None]:
    """If the block has to compile `kernel`, say so once, and count the `compiled` functions."""
    progress = _Progress(kernel, compiled)
    try:
        with event.install_listener("numba:compile", progress):
            yield
    finally:
        progress.show("")
