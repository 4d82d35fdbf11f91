"""Arithmetic on lanes, and the functions of `sim/lanes.py`, as LLVM's vector instructions.

LLVM splits the sixteen lanes into as many of the processor's registers as they need.
"""

import operator
from collections.abc import Callable, Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
)

from sim import lanes
from sim.jit.lane_types import (
    BOOLS,
    FLOAT_VECTOR,
    FLOATS,
    IDS,
    VECTORS,
    BoolLanes,
    FloatLanes,
    IdIterator,
    InLanes,
    RecordLanes,
    VectorLanes,
    in_lanes,
    joined,
    parts,
    shuffled,
)
from sim.record import LANES

Typer = Callable[..., Any]  # from the arguments' types to a signature, or None
_PAIRS = ir.VectorType(ir.FloatType(), 2 * LANES)  # a row of vectors, as it lies in memory
_INTERLEAVED = [lane + half * LANES for lane in range(LANES) for half in range(2)]
_INT = types.int64


def _teach(function: Any, typer: Typer, emit: Callable[..., Any], *kinds: Any) -> None:
    _type(function, typer)
    _lower(function, emit, *kinds)


def _lower(function: Any, emit: Callable[..., Any], *kinds: Any) -> None:
    """`emit(builder, *values)` writes the code of a call whose arguments are of these kinds."""
    lower_builtin(function, *kinds)(lambda _, builder, __, values: emit(builder, *values))


def _type(function: Any, typer: Typer) -> None:
    @infer_global(function)
    class Template(AbstractTemplate):
        def generic(self, given: Any, _: Any) -> Any:
            return typer(*given)


def _has_lanes(*given: Any) -> bool:
    return any(isinstance(kind, InLanes) for kind in given)


def _builtin(builder: Any, name: str, returns: Any, *values: Any) -> Any:
    kind = ir.FunctionType(returns, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


# Operators. A scalar beside lanes is converted to lanes before they are emitted.


def _arithmetic(*given: Any) -> Any:
    kinds = [in_lanes(kind) for kind in given]
    return (VECTORS if VECTORS in kinds else FLOATS)(*kinds) if _has_lanes(*given) else None


def _by_parts(instruction: str) -> Callable[..., Any]:
    """For sums and differences of one kind, and for a vector scaled by a float."""

    def emit(builder: Any, *values: Any) -> Any:
        split = [parts(builder, value) for value in values]
        pairs = [[part[index % len(part)] for part in split] for index in range(2)]
        results = [getattr(builder, instruction)(*pair) for pair in pairs[: max(map(len, split))]]
        return joined(builder, *results) if len(results) == 2 else results[0]

    return emit


def _rotate(builder: Any, first: Any, second: Any) -> Any:
    (x, y), (cosine, sine), times = parts(builder, first), parts(builder, second), builder.fmul
    real = builder.fsub(times(x, cosine), times(y, sine))
    return joined(builder, real, builder.fadd(times(x, sine), times(y, cosine)))


def _teach_arithmetic() -> None:
    alike = [(FloatLanes, FloatLanes), (VectorLanes, VectorLanes)]
    scaled = [(FloatLanes, FloatLanes), (VectorLanes, FloatLanes)]
    for name, instruction, pairs in (
        ("add", "fadd", alike),
        ("sub", "fsub", alike),
        ("mul", "fmul", [*scaled, (FloatLanes, VectorLanes)]),
        ("truediv", "fdiv", scaled),
    ):
        for function in (getattr(operator, name), getattr(operator, f"i{name}")):
            _type(function, _arithmetic)
            for pair in pairs:
                _lower(function, _by_parts(instruction), *pair)
    for function in (operator.mul, operator.imul):
        _lower(function, _rotate, VectorLanes, VectorLanes)
    _teach(operator.neg, _arithmetic, _by_parts("fneg"), InLanes)
    _teach(abs, _arithmetic, _unary("fabs"), FloatLanes)


def _unary(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        suffix = f"v{LANES}f32" if value.type == FLOAT_VECTOR else "f64"
        return _builtin(builder, f"llvm.{name}.{suffix}", value.type, value)

    return emit


def _teach_logic() -> None:
    def comparison(*given: Any) -> Any:
        return BOOLS(FLOATS, FLOATS) if _has_lanes(*given) else None

    def connective(*given: Any) -> Any:
        return BOOLS(BOOLS, BOOLS) if _has_lanes(*given) else None

    def compare(symbol: str) -> Callable[..., Any]:
        return lambda builder, first, second: builder.fcmp_ordered(symbol, first, second)

    for name, symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
        _teach(getattr(operator, name), comparison, compare(symbol), FloatLanes, FloatLanes)
    _teach(operator.and_, connective, ir.IRBuilder.and_, BoolLanes, BoolLanes)
    _teach(operator.or_, connective, ir.IRBuilder.or_, BoolLanes, BoolLanes)


# Functions that take scalars and lanes alike.


def _choice(condition: Any, *options: Any) -> Any:
    kind = VECTORS if VECTORS in map(in_lanes, options) else FLOATS
    if _has_lanes(condition, *options):
        return kind(BOOLS, kind, kind)
    scalar = types.complex128 if kind == VECTORS else types.float64
    return scalar(types.boolean, scalar, scalar)


def _select(builder: Any, condition: Any, *options: Any) -> Any:
    pairs = zip(*(parts(builder, option) for option in options), strict=True)
    results = [builder.select(condition, *pair) for pair in pairs]
    return joined(builder, *results) if len(results) == 2 else results[0]


def _root(value: Any) -> Any:
    return FLOATS(FLOATS) if _has_lanes(value) else types.float64(types.float64)


def _pair(*given: Any) -> Any:
    scalar = types.complex128(types.float64, types.float64)
    return VECTORS(FLOATS, FLOATS) if _has_lanes(*given) else scalar


# Sets of ids.


def _least(builder: Any, values: Any) -> Any:
    for half in (8, 4, 2, 1):
        others = shuffled(builder, values, values, [lane ^ half for lane in range(LANES)])
        values = builder.select(builder.fcmp_ordered("<", values, others), values, others)
    return _pick(builder, values, ir.IntType(32)(0))


def _pick(builder: Any, values: Any, lane: Any) -> Any:
    return builder.fpext(builder.extract_element(values, lane), ir.DoubleType())


def _among(builder: Any, ids: Any) -> Any:
    mask = ir.VectorType(ir.IntType(1), LANES)
    return builder.bitcast(builder.trunc(ids, ir.IntType(LANES)), mask)


def _ids_where(builder: Any, condition: Any) -> Any:
    return builder.zext(builder.bitcast(condition, ir.IntType(LANES)), ir.IntType(64))


def _first_of(builder: Any, ids: Any) -> Any:
    return builder.cttz(ids, cgutils.false_bit)


@lower_builtin("iternext", IdIterator)
@iternext_impl(RefType.UNTRACKED)
def _next_id(_: Any, builder: Any, __: Any, values: Any, result: Any) -> None:
    left = builder.load(values[0])
    result.set_valid(builder.icmp_unsigned("!=", left, left.type(0)))
    result.yield_(_first_of(builder, left))
    builder.store(builder.and_(left, builder.sub(left, left.type(1))), values[0])


# Rows.


def _load(builder: Any, address: Any, kind: Any) -> Any:
    if kind == FLOATS:
        return builder.load(builder.bitcast(address, FLOAT_VECTOR.as_pointer()), align=4)
    pairs = builder.load(builder.bitcast(address, _PAIRS.as_pointer()), align=4)
    halves = (shuffled(builder, pairs, pairs, range(half, 2 * LANES, 2)) for half in range(2))
    return joined(builder, *halves)


def _address(builder: Any, record: Any, offset: int = 0) -> Any:
    first = builder.bitcast(record, cgutils.voidptr_t)
    return builder.gep(first, [cgutils.intp_t(offset)], inbounds=True)


def _field_in_lanes(record: RecordLanes, name: str) -> Any:
    field = record.rows.typeof(name)
    return RecordLanes(field) if isinstance(field, types.Record) else in_lanes(field.dtype)


@infer_getattr
class _Fields(AttributeTemplate):
    key = RecordLanes

    def generic_resolve(self, record: RecordLanes, name: str) -> Any:
        return _field_in_lanes(record, name) if name in record.rows.fields else None


@lower_getattr_generic(RecordLanes)
def _read_field(_: Any, builder: Any, record: RecordLanes, value: Any, name: str) -> Any:
    address, kind = (
        _address(builder, value, record.rows.offset(name)),
        _field_in_lanes(record, name),
    )
    return address if isinstance(kind, RecordLanes) else _load(builder, address, kind)


@lower_setattr_generic(RecordLanes)
def _write_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    record, given = signature.args
    row = context.cast(builder, values[1], given, _field_in_lanes(record, name))
    if len(halves := parts(builder, row)) == 2:
        row = shuffled(builder, halves[0], halves[1], _INTERLEAVED)
    address = _address(builder, values[0], record.rows.offset(name))
    builder.store(row, builder.bitcast(address, row.type.as_pointer()), align=4)


def _numbers(rows: Any, record: Any) -> Iterator[tuple[int, Any, int, Any]]:
    """The offset and type of each number: in the first lane of its row, and in the record."""
    for name in rows.fields:
        row, field = rows.typeof(name), record.typeof(name)
        inner = (
            _numbers(row, field) if isinstance(row, types.Record) else [(0, row.dtype, 0, field)]
        )
        for in_rows, narrow, in_record, wide in inner:
            yield rows.offset(name) + in_rows, narrow, record.offset(name) + in_record, wide


def _teach_copy(function: Any, into_rows: bool) -> None:
    _type(function, lambda rows, _, record: types.void(rows, _INT, record))

    @lower_builtin(function, types.Record, types.Integer, types.Record)
    def copy(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def place(record: Any, offset: int, kind: Any, index: Any) -> tuple[Any, Any]:
            pointer = context.get_data_type(kind).as_pointer()
            first = builder.bitcast(_address(builder, record, offset), pointer)
            return builder.gep(first, [index], inbounds=True), kind

        for in_rows, narrow, in_record, wide in _numbers(*signature.args[::2]):
            lane = place(values[0], in_rows, narrow, values[1])
            field = place(values[2], in_record, wide, cgutils.intp_t(0))
            (source, given), (target, wanted) = (field, lane) if into_rows else (lane, field)
            value = context.cast(builder, builder.load(source, align=4), given, wanted)
            builder.store(value, target, align=4)
        return context.get_dummy_value()


@lower_builtin(lanes.window, types.Array, types.Integer)
def _window(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table = context.make_array(signature.args[0])(context, builder, values[0])
    return _load(builder, builder.gep(table.data, [values[1]]), VECTORS)


_teach_arithmetic()
_teach_logic()
_teach(lanes.where, _choice, _select, types.Any, types.Any, types.Any)
_teach(lanes.sqrt, _root, _unary("sqrt"), types.Any)
_teach(lanes.vector, _pair, joined, types.Any, types.Any)
_teach(lanes.least, lambda _: types.float64(FLOATS), _least, FloatLanes)
_teach(lanes.pick, lambda *_: types.float64(FLOATS, _INT), _pick, FloatLanes, types.Integer)
_teach(lanes.among, lambda _: BOOLS(_INT), _among, types.Integer)
_teach(lanes.ids_where, lambda _: _INT(BOOLS), _ids_where, BoolLanes)
_teach(lanes.first_of, lambda _: _INT(_INT), _first_of, types.Integer)
_teach(lanes.each, lambda _: IDS(_INT), cgutils.alloca_once_value, types.Integer)
_teach(lanes.lanes, lambda rows: RecordLanes(rows)(rows), _address, types.Record)
_teach_copy(lanes.put, into_rows=True)
_teach_copy(lanes.take, into_rows=False)
_type(lanes.window, lambda table, _: VECTORS(table, _INT))
