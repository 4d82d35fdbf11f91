"""Work that Python and Numba can be spared while a kernel compiles."""

import gc
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from numba import types
from numba.core import compiler

# Garbage is collected only while it is young, or millions of objects that last would be scanned.
YOUNG_OBJECTS, NEVER_DUE = 700_000, 10**9


@contextmanager
def shortcuts() -> Iterator[None]:
    """All is as it was once the block has ended."""
    with ExitStack() as stack:
        stack.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(YOUNG_OBJECTS, NEVER_DUE, NEVER_DUE)
        # Numba describes a function's arguments before every pass, and our records are deep.
        _replace(stack, types.Record, "__repr__", lambda record: record.name)
        # For every operator that it meets, it hashes and compares all options, defaults too.
        if hasattr(flags := compiler.Flags(), "_values"):
            options, usual_hash = type(flags).__base__, hash(flags)  # it is of their names alone
            _replace(stack, options, "__eq__", _same_options)
            _replace(stack, options, "__hash__", lambda _: usual_hash)
        yield


def _replace(stack: ExitStack, owner: Any, name: str, value: Any) -> None:
    stack.callback(setattr, owner, name, getattr(owner, name))
    setattr(owner, name, value)


def _same_options(flags: Any, other: Any) -> bool:
    given = getattr(other, "_values", None)
    return given is not None and (flags._values == given or flags.values() == other.values())
