"""Compile each inner function once, for the types that its annotations state.

Numba would compile it anew for each way it is called: with a literal, an enum member, a float32.
"""

import functools
from collections.abc import Callable
from typing import Any, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import types
from numba.core.typing.templates import AbstractTemplate, builtin_registry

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


def register(function: Callable[..., Any], options: Callable[[], dict[str, Any]]) -> None:
    """Teach Numba to call `function`, which is compiled with `options()` when first needed."""
    results: dict[Any, Any] = {}

    class Template(AbstractTemplate):
        key = function

        def generic(self, given: Any, keywords: Any) -> Any:
            hints = get_type_hints(function)
            returns = _numba_type(hints.pop("return"))
            if keywords or len(given) != len(hints):
                return None
            stated = [_numba_type(hint) for hint in hints.values()]
            args = tuple(
                got if want is None else want for want, got in zip(stated, given, strict=True)
            )
            if args not in results:
                signature = args if returns is None else returns(*args)
                dispatcher = numba.njit([signature], no_cpython_wrapper=True, **options())(function)
                results[args] = dispatcher, dispatcher.overloads[args]
            convertible = all(map(self.context.can_convert, given, args))
            return results[args][1].signature if convertible else None

        def get_impl_key(self, signature: Any) -> Any:
            return results[signature.args][1].entry_point

    builtin_registry.register_global(function, types.Function(Template))
