"""The one place that configures Numba.

`@compiled` marks a function that compiled code may call. Called from Python it simply runs as
Python, so tests and debuggers can use it with no compile. `@kernel` marks an entry point from
Python into compiled code: it releases the GIL and is cached on disk.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock

from sim.jit import cache, calls, lane_arithmetic, lane_rows  # noqa: F401  (two act on import)
from sim.jit.fallback import linking_options
from sim.jit.notice import announcing
from sim.jit.shortcuts import shortcuts

Function = TypeVar("Function", bound=Callable[..., Any])

# No allocation and no exceptions from arithmetic. The float flags let `complex * float` cost two
# products; none of them reorders arithmetic, so a result does not depend on what was inlined where.
_OPTIONS = {
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"nnan", "ninf", "nsz"},
}
_compiled: set[object] = set()


def compiled(function: Function) -> Function:
    """Let compiled code call `function`. Its annotations fix its types; no keyword arguments."""
    cache.watch(function.__code__.co_filename)
    calls.register(function, lambda on_lanes: _OPTIONS | linking_options(function, on_lanes))
    _compiled.add(function)
    return function


def is_compiled(function: object) -> bool:
    """Whether `function` was marked `@compiled`."""
    return function in _compiled


def kernel(function: Function) -> Function:
    """Make `function` an entry point. It compiles, or loads from the cache, on its first call."""
    cache.watch(function.__code__.co_filename)
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)

    @functools.wraps(function)
    def call(*args: Any) -> Any:
        if dispatcher.overloads:
            return dispatcher(*args)
        with global_compiler_lock, announcing(function, _compiled), shortcuts():
            cache.enable(dispatcher)
            return dispatcher(*args)

    return cast(Function, call)
