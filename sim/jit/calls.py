"""Compile each inner function once, for the types that its annotations state.

Numba would compile it anew for each way it is called: with a literal, an enum member, a float32.
Only lanes in place of a number or a record get a version of their own.
"""

import functools
from collections.abc import Callable
from typing import Any, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import types
from numba.core.typing.templates import AbstractTemplate, builtin_registry

from sim.jit.lane_types import InLanes
from sim.record import Record, dtype_of

_SCALARS = {
    bool: types.boolean,
    int: types.int64,
    float: types.float64,
    complex: types.complex128,
    np.uint64: types.uint64,
}


@functools.cache
def _numba_type(hint: Any) -> Any:
    """None for an annotation that leaves the type to the caller, such as an array's."""
    if get_origin(hint) is tuple:
        return types.BaseTuple.from_types([_numba_type(part) for part in get_args(hint)])
    if isinstance(hint, type) and issubclass(hint, Record):
        return numba.from_dtype(dtype_of(cast(Any, hint)))
    if isinstance(hint, type) and issubclass(hint, tuple):
        parts = [_numba_type(part) for part in get_type_hints(hint).values()]
        return types.BaseTuple.from_types(parts, hint)
    return _SCALARS.get(hint)


def register(function: Callable[..., Any], options: Callable[[bool], dict[str, Any]]) -> None:
    """Teach Numba to call `function`, which is compiled with `options(on_lanes)` when needed."""
    results: dict[Any, Any] = {}

    @functools.cache
    def signature_for(given: tuple[Any, ...], context: Any) -> Any:
        *stated, returns = map(_numba_type, get_type_hints(function).values())
        if len(given) != len(stated):
            return None
        args = tuple(
            got if want is None or isinstance(got, InLanes) else want
            for want, got in zip(stated, given, strict=True)
        )
        if args not in results:
            on_lanes = any(isinstance(arg, InLanes) for arg in args)
            signature = args if returns is None or on_lanes else returns(*args)
            compile_ = numba.njit([signature], no_cpython_wrapper=True, **options(on_lanes))
            dispatcher = compile_(function)
            results[args] = dispatcher, dispatcher.overloads[args]
        return results[args][1].signature if all(map(context.can_convert, given, args)) else None

    class Template(AbstractTemplate):
        key = function

        def generic(self, given: Any, keywords: Any) -> Any:
            return None if keywords else signature_for(tuple(given), self.context)

        def get_impl_key(self, signature: Any) -> Any:
            return results[signature.args][1].entry_point

    builtin_registry.register_global(function, types.Function(Template))
