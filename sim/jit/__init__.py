"""The one place that configures Numba.

`@compiled` marks a function that compiled code may call. Called from Python it simply runs as
Python, so tests and debuggers can use it with no compile. `@kernel` marks an entry point from
Python into compiled code: it releases the GIL and is cached on disk.
"""

import functools
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from sim.jit import cache, calls
from sim.jit.linking import FragmentCompiler, short_type_names

Function = TypeVar("Function", bound=Callable[..., Any])

# No allocation and no exceptions from arithmetic. The float flags let `complex * float` cost two
# products; none of them reorders arithmetic, so a result does not depend on what was inlined where.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"nnan", "ninf", "nsz"}}
# Functions with less bytecode than this are always inlined. At 700 the compile does not finish.
_INLINED_BYTES = 200
_NOTICE = "ssl-gym: compiling the simulator. This takes about a minute, on the first run only."
_compiled: set[object] = set()


def compiled(function: Function) -> Function:
    """Let compiled code call `function`. Its annotations fix its types; no keyword arguments."""
    cache.watch(function.__code__.co_filename)
    options = {**_OPTIONS, "pipeline_class": FragmentCompiler, "no_cfunc_wrapper": True}
    options["forceinline"] = len(function.__code__.co_code) < _INLINED_BYTES
    calls.register(function, options)
    _compiled.add(function)
    return function


def is_compiled(function: object) -> bool:
    """Whether `function` was marked `@compiled`."""
    return function in _compiled


def kernel(function: Function) -> Function:
    """Make `function` an entry point. It compiles, or loads from the cache, on its first call."""
    cache.watch(function.__code__.co_filename)
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)

    @functools.wraps(function)
    def call(*args: Any) -> Any:
        if dispatcher.overloads:
            return dispatcher(*args)
        with (
            global_compiler_lock,
            event.install_listener("numba:compile", _notice),
            short_type_names(),
        ):
            cache.enable(dispatcher)
            return dispatcher(*args)

    return cast(Function, call)


class _CompileNotice(event.Listener):
    """Says, once, why the program is about to be silent for a while."""

    said = False

    def on_start(self, _: event.Event) -> None:
        if not self.said:
            self.said = True
            print(_NOTICE, file=sys.stderr, flush=True)

    def on_end(self, _: event.Event) -> None:
        """Numba requires this hook; the end of a compile needs no notice."""


_notice = _CompileNotice()
