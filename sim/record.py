"""Fixed-size NumPy records, each declared once as an annotated class.

The class gives the type checker the fields; `dtype_of` gives NumPy and Numba the layout. The
values themselves are NumPy records: `new(Ball).pos` works in Python and in compiled code alike.
"""

import functools
from collections.abc import Callable, Iterator
from typing import Annotated, Any, Protocol, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

T = TypeVar("T")

# Narrow fields, for what is stored many times over or must match the wire's precision.
Float32 = Annotated[float, np.float32]
Vec32 = Annotated[complex, np.complex64]
Int16 = Annotated[int, np.int16]
UInt64 = Annotated[np.uint64, np.uint64]

_SCALARS = {float: np.float64, complex: np.complex128, int: np.int64, bool: np.bool_}


class Record:
    """Base of the record declarations. A subclass inherits its parent's fields."""


class Array(Protocol[T]):
    """A fixed-length array. Declare one as `Annotated[Array[Robot], LENGTH]`."""

    def __getitem__(self, index: int, /) -> T: ...
    def __setitem__(self, index: int, value: T, /) -> None: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[T]: ...


@functools.cache
def dtype_of(declaration: Any) -> np.dtype[Any]:
    """The NumPy layout of a declared record."""
    hints = _hints(declaration)
    if hidden := [name for name in hints if hasattr(np.record, name)]:
        raise TypeError(f"{declaration.__name__}: NumPy's own attributes hide the fields {hidden}")
    # A dtype with attribute access forgets its alignment, so the offsets come from a plain one.
    plain = _aligned(declaration)
    layout: Any = {
        "names": list(hints),
        "formats": [_field_dtype(hint, dtype_of) for hint in hints.values()],
        "offsets": [plain.fields[name][1] for name in hints],
        "itemsize": plain.itemsize,
    }
    return np.dtype((np.record, np.dtype(layout)))


@functools.cache
def _hints(declaration: Any) -> dict[str, Any]:
    return get_type_hints(declaration, include_extras=True)


@functools.cache
def _aligned(declaration: Any) -> Any:
    fields = [(name, _field_dtype(hint, _aligned)) for name, hint in _hints(declaration).items()]
    return np.dtype(fields, align=True)


def _field_dtype(hint: Any, nested: Callable[[Any], Any]) -> Any:
    if get_origin(hint) is not Annotated:
        return _SCALARS[hint] if hint in _SCALARS else nested(hint)
    inner, detail = get_args(hint)
    is_array = isinstance(detail, int)
    return (_field_dtype(get_args(inner)[0], nested), (detail,)) if is_array else detail


def new_array(declaration: Any, length: int) -> np.ndarray[Any, Any]:
    """An array of zeroed records."""
    return np.zeros(length, dtype_of(declaration))


def new(declaration: type[T], **fields: Any) -> T:
    """One record, zero but for `fields`."""
    record = new_array(declaration, 1)[0]
    for name, value in fields.items():
        record[name] = value
    return record


def copy_into(target: T, source: T) -> None:
    """Overwrite one record with another. In compiled code this is far cheaper than `=`."""
    _bytes_of(target)[:] = _bytes_of(source)


def clear(record: object) -> None:
    """Set every field of a record to zero."""
    _bytes_of(record)[:] = 0


def _bytes_of(record: Any) -> np.ndarray[Any, Any]:
    return np.asarray(record).reshape(1).view(np.uint8)


@intrinsic
def _move_bytes(_: Any, target: Any, source: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, args: Any) -> None:
        cgutils.raw_memmove(builder, *args, context.get_constant(types.intp, target.size), 1)

    return (types.void(target, source), generate) if target == source else None


@intrinsic
def _zero_bytes(_: Any, record: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, args: Any) -> None:
        cgutils.memset(builder, args[0], context.get_constant(types.intp, record.size), 0)

    return types.void(record), generate


overload(copy_into, strict=False)(lambda *_: lambda target, source: _move_bytes(target, source))
overload(clear, strict=False)(lambda *_: lambda record: _zero_bytes(record))
