"""Lanes in memory: reading and writing the fields of Rows, and copying one lane of them."""

from collections.abc import Iterator
from typing import Any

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


def _teach_copy(function: Any, into_rows: bool) -> None:
    teach_types(function, lambda rows, _, record: types.void(rows, types.int64, record))

    @lower_builtin(function, types.Record, types.Integer, types.Record)
    def copy(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def place(record: Any, offset: int, kind: Any, index: Any) -> tuple[Any, Any]:
            pointer = context.get_data_type(kind).as_pointer()
            first = builder.bitcast(_address(builder, record, offset), pointer)
            return builder.gep(first, [index], inbounds=True), kind

        for in_rows, in_record, wide in _numbers(*signature.args[::2]):
            lane = place(values[0], in_rows, types.float32, values[1])
            field = place(values[2], in_record, wide, cgutils.intp_t(0))
            (source, given), (target, wanted) = (field, lane) if into_rows else (lane, field)
            value = context.cast(builder, builder.load(source, align=4), given, wanted)
            builder.store(value, target, align=4)
        return context.get_dummy_value()


@lower_builtin(lanes.window, types.Array, types.Integer)
def _window(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, values[0])
    x = builder.gep(table.data, [values[1]])
    y = builder.gep(x, [builder.extract_value(table.shape, 1)])
    return joined(builder, _load(builder, x), _load(builder, y))


teach(lanes.lanes, lambda rows: RecordLanes(rows)(rows), _address, types.Record)
teach_types(lanes.window, lambda table, _: VECTORS(table, types.int64))
_teach_copy(lanes.put, into_rows=True)
_teach_copy(lanes.take, into_rows=False)
