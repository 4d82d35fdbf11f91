"""Lanes in memory: reading and writing the fields of Rows, and copying one lane of them."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
)

from sim import lanes
from sim.jit.lane_types import (
    FLOAT_VECTOR,
    FLOATS,
    VECTORS,
    RecordLanes,
    joined,
    parts,
    teach,
    teach_types,
)
from sim.record import LANES, VectorRow, dtype_of

_ROW_BYTES = 4 * LANES


def _load(builder: Any, address: Any) -> Any:
    return builder.load(builder.bitcast(address, FLOAT_VECTOR.as_pointer()), align=4)


def _address(builder: Any, record: Any, offset: int = 0) -> Any:
    first = builder.bitcast(record, cgutils.voidptr_t)
    return builder.gep(first, [cgutils.intp_t(offset)], inbounds=True)


def _holds_vectors(row: Any) -> bool:
    return isinstance(row, types.Record) and tuple(row.fields) == dtype_of(VectorRow).names


def _field_in_lanes(record: RecordLanes, name: str) -> Any:
    field = record.rows.typeof(name)
    if _holds_vectors(field):
        return VECTORS
    return RecordLanes(field) if isinstance(field, types.Record) else FLOATS


@infer_getattr
class _Fields(AttributeTemplate):
    key = RecordLanes

    def generic_resolve(self, record: RecordLanes, name: str) -> Any:
        return _field_in_lanes(record, name) if name in record.rows.fields else None


@lower_getattr_generic(RecordLanes)
def _read_field(_: Any, builder: Any, record: RecordLanes, value: Any, name: str) -> Any:
    address = _address(builder, value, record.rows.offset(name))
    kind = _field_in_lanes(record, name)
    if kind == VECTORS:
        y_address = _address(builder, address, _ROW_BYTES)
        return joined(builder, _load(builder, address), _load(builder, y_address))
    return _load(builder, address) if kind == FLOATS else address


@lower_setattr_generic(RecordLanes)
def _write_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    record, given = signature.args
    row = context.cast(builder, values[1], given, _field_in_lanes(record, name))
    for number, part in enumerate(parts(builder, row)):
        address = _address(builder, values[0], record.rows.offset(name) + number * _ROW_BYTES)
        builder.store(part, builder.bitcast(address, FLOAT_VECTOR.as_pointer()), align=4)


def _numbers(rows: Any, record: Any) -> Iterator[tuple[int, int, Any]]:
    """Each number's offset in the first lane of its row, and its offset and type in the record."""
    for name in rows.fields:
        row, field = rows.typeof(name), record.typeof(name)
        if _holds_vectors(row):
            part = field.underlying_float
            inner: Any = [(0, 0, part), (_ROW_BYTES, part.bitwidth // 8, part)]
        else:
            inner = _numbers(row, field) if isinstance(row, types.Record) else [(0, 0, field)]
        for in_rows, in_record, kind in inner:
            yield rows.offset(name) + in_rows, record.offset(name) + in_record, kind


def _pointer(builder: Any, record: Any, offset: int, kind: Any, index: Any = None) -> Any:
    first = builder.bitcast(_address(builder, record, offset), kind.as_pointer())
    return first if index is None else builder.gep(first, [index], inbounds=True)


@lower_builtin(lanes.put, types.Record, types.Integer, types.Record)
def _put(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    rows, lane, record = values
    for in_rows, in_record, kind in _numbers(*signature.args[::2]):
        field = _pointer(builder, record, in_record, context.get_data_type(kind))
        value = context.cast(builder, builder.load(field, align=4), kind, types.float32)
        builder.store(value, _pointer(builder, rows, in_rows, value.type, lane), align=4)
    return context.get_dummy_value()


@lower_builtin(lanes.take, types.Record, types.Integer, types.Record)
def _take(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Numbers that follow one another in the record are widened and stored together."""
    rows, lane, record = values
    numbers = list(_numbers(*signature.args[::2]))
    for (_, kind), run in groupby(enumerate(numbers), _run_of):
        places = [place for _, place in run]
        narrow = ir.Constant(ir.VectorType(ir.FloatType(), len(places)), ir.Undefined)
        for index, (in_rows, _, _) in enumerate(places):
            value = builder.load(_pointer(builder, rows, in_rows, ir.FloatType(), lane), align=4)
            narrow = builder.insert_element(narrow, value, cgutils.int32_t(index))
        wide = builder.fpext(narrow, ir.VectorType(context.get_data_type(kind), len(places)))
        builder.store(wide, _pointer(builder, record, places[0][1], wide.type), align=4)
    return context.get_dummy_value()


def _run_of(numbered: tuple[int, tuple[int, int, Any]]) -> tuple[int, Any]:
    index, (_, in_record, kind) = numbered
    return in_record - index * kind.bitwidth // 8, kind


@lower_builtin(lanes.window, types.Array, types.Integer)
def _window(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, values[0])
    x = builder.gep(table.data, [values[1]])
    y = builder.gep(x, [builder.extract_value(table.shape, 1)])
    return joined(builder, _load(builder, x), _load(builder, y))


teach(lanes.lanes, lambda rows: RecordLanes(rows)(rows), _address, types.Record)
teach_types(lanes.window, lambda table, _: VECTORS(table, types.int64))
for _copy in (lanes.put, lanes.take):
    teach_types(_copy, lambda rows, _, record: types.void(rows, types.int64, record))
