"""Fixed-size NumPy records, each declared once as an annotated class.

The class gives the type checker the fields; `dtype_of` gives NumPy and Numba the layout. The
values themselves are NumPy records: `new(Ball).pos` works in Python and in compiled code alike.
"""

import functools
from collections.abc import Iterator
from typing import Annotated, Any, Protocol, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)
LANES = 16
CACHE_LINE = 64  # bytes
_FOR_READING, _SECOND_LEVEL, _OF_DATA = 0, 2, 1  # the hints of `llvm.prefetch`

# Narrow fields, for what is stored many times over or must match the wire's precision.
Float32 = Annotated[float, np.float32]
Vec32 = Annotated[complex, np.complex64]
Int8 = Annotated[int, np.int8]
Int16 = Annotated[int, np.int16]
Int32 = Annotated[int, np.int32]
UInt64 = Annotated[np.uint64, np.uint64]

_SCALARS = {float: np.float64, complex: np.complex128, int: np.int64, bool: np.bool_}


class Record:
    """Base of the record declarations. A subclass inherits its parent's fields."""


class _Value(np.record):  # type: ignore[misc]
    """NumPy's own record checks its whole layout for each field that is read, which is slow."""

    __getattribute__ = np.void.__getattribute__
    __getitem__ = np.void.__getitem__  # type: ignore[assignment]

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except ValueError:
            raise AttributeError(f"the record has no field {name!r}") from None


class Array(Protocol[T]):
    """A fixed-length array. Declare one as `Annotated[Array[Robot], LENGTH]`."""

    def __getitem__(self, index: int, /) -> T: ...
    def __setitem__(self, index: int, value: T, /) -> None: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[T]: ...


class Rows(Protocol[T_co]):
    """A record's floats and vectors, each as a row of sixteen; see `sim/lanes.py`.

    `Annotated[Rows[T], NAMES]` has only the fields of those names.
    """

    def __getattr__(self, name: str) -> Any: ...


class VectorRow(Record):
    """Sixteen vectors, with x apart from y, as vector instructions take them."""

    x: Annotated[Array[Float32], LANES]
    y: Annotated[Array[Float32], LANES]


@functools.cache
def dtype_of(declaration: Any) -> np.dtype[Any]:
    """The NumPy layout of a declared record."""
    hints = _hints(declaration)
    if hidden := [name for name in hints if hasattr(np.record, name)]:
        raise TypeError(f"{declaration.__name__}: NumPy's own attributes hide the fields {hidden}")
    formats, offsets, end = [_field_dtype(hint) for hint in hints.values()], [], 0
    for hint, field in zip(hints.values(), formats, strict=True):
        offsets.append(_rounded_up(end, _alignment(hint)))
        end = offsets[-1] + np.dtype(field).itemsize
    size = _rounded_up(end, _alignment(declaration))
    layout: Any = {"names": list(hints), "formats": formats, "offsets": offsets, "itemsize": size}
    return np.dtype((_Value, np.dtype(layout)))


def _rounded_up(size: int, multiple: int) -> int:
    return -(-size // multiple) * multiple


@functools.cache
def _hints(declaration: Any) -> dict[str, Any]:
    if _is_some_rows(declaration):
        rows, names = get_args(declaration)
        return {name: _hints(rows)[name] for name in names}
    if get_origin(declaration) is not Rows:
        return get_type_hints(declaration, include_extras=True)
    hints = _hints(get_args(declaration)[0])
    return {name: row for name, hint in hints.items() if (row := _as_row(hint))}


def _is_some_rows(hint: Any) -> bool:
    return get_origin(hint) is Annotated and get_origin(get_args(hint)[0]) is Rows


def _as_row(hint: Any) -> Any:
    """None for a field that has no row, such as a whole number."""
    if hint in (float, Float32):
        return Annotated[Array[Float32], LANES]
    if hint in (complex, Vec32):
        return VectorRow
    return Rows[hint] if isinstance(hint, type) and issubclass(hint, Record) else None


@functools.cache
def _alignment(hint: Any) -> int:
    """As in C, but Rows begin on a cache line, so that no vector instruction touches two."""
    if get_origin(hint) is Rows or _is_some_rows(hint):
        return CACHE_LINE
    if get_origin(hint) is Annotated and isinstance(get_args(hint)[1], int):
        return _alignment(get_args(get_args(hint)[0])[0])
    if get_origin(hint) is Annotated or hint in _SCALARS:
        return np.dtype(_field_dtype(hint)).alignment
    return max(map(_alignment, _hints(hint).values()))


def _field_dtype(hint: Any) -> Any:
    if get_origin(hint) is not Annotated or _is_some_rows(hint):
        return _SCALARS[hint] if hint in _SCALARS else dtype_of(hint)
    inner, detail = get_args(hint)
    return (_field_dtype(get_args(inner)[0]), (detail,)) if isinstance(detail, int) else detail


def new_array(declaration: Any, length: int) -> np.ndarray[Any, Any]:
    """An array of zeroed records."""
    dtype = dtype_of(declaration)
    if _alignment(declaration) < CACHE_LINE:
        return np.zeros(length, dtype)
    memory = np.zeros(length * dtype.itemsize + CACHE_LINE, np.uint8)
    return np.frombuffer(memory, dtype, length, -memory.ctypes.data % CACHE_LINE)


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


def prefetch(record: object, line: int) -> None:
    """Have the processor fetch one cache line of a record. In plain Python there is no gain."""


def _bytes_of(record: Any) -> np.ndarray[Any, Any]:
    return np.asarray(record).reshape(1).view(np.uint8)


@type_callable(copy_into)
def _copy_types(_: Any) -> Any:
    return lambda target, source: types.void if target == source else None


@lower_builtin(copy_into, types.Record, types.Record)
def _move_bytes(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    cgutils.raw_memmove(builder, *values, cgutils.intp_t(signature.args[0].size), 1)
    return context.get_dummy_value()


@lower_builtin(clear, types.Record)
def _zero_bytes(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    cgutils.memset(builder, values[0], cgutils.intp_t(signature.args[0].size), 0)
    return context.get_dummy_value()


@lower_builtin(prefetch, types.Record, types.Integer)
def _fetch_line(context: Any, builder: Any, _: Any, values: Any) -> Any:
    start = builder.bitcast(values[0], cgutils.voidptr_t)
    address = builder.gep(start, [builder.mul(values[1], cgutils.intp_t(CACHE_LINE))])
    hints = [cgutils.int32_t(hint) for hint in (_FOR_READING, _SECOND_LEVEL, _OF_DATA)]
    kind = ir.FunctionType(ir.VoidType(), [address.type, *(hint.type for hint in hints)])
    fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(fetch, [address, *hints])
    return context.get_dummy_value()


type_callable(clear)(lambda _: lambda record: types.void)
type_callable(prefetch)(lambda _: lambda record, line: types.void)
