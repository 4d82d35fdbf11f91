"""Arithmetic on lanes, and the functions of `sim/lanes.py`, as LLVM's vector instructions.

LLVM splits the sixteen lanes into as many of the processor's registers as they need.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import lower_builtin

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
    VectorLanes,
    in_lanes,
    joined,
    parts,
    shuffled,
    teach,
    teach_code,
    teach_types,
)
from sim.record import LANES

_INT = types.int64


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
            teach_types(function, _arithmetic)
            for pair in pairs:
                teach_code(function, _by_parts(instruction), *pair)
    for function in (operator.mul, operator.imul):
        teach_code(function, _rotate, VectorLanes, VectorLanes)
    teach(operator.neg, _arithmetic, _by_parts("fneg"), InLanes)
    teach(abs, _arithmetic, _unary("fabs"), FloatLanes)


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
        teach(getattr(operator, name), comparison, compare(symbol), FloatLanes, FloatLanes)
    teach(operator.and_, connective, ir.IRBuilder.and_, BoolLanes, BoolLanes)
    teach(operator.or_, connective, ir.IRBuilder.or_, BoolLanes, BoolLanes)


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


def _anywhere(builder: Any, condition: Any) -> Any:
    if not isinstance(condition.type, ir.VectorType):
        return condition
    return cgutils.is_true(builder, _ids_where(builder, condition))


def _first_of(builder: Any, ids: Any) -> Any:
    return builder.cttz(ids, cgutils.false_bit)


@lower_builtin("iternext", IdIterator)
@iternext_impl(RefType.UNTRACKED)
def _next_id(_: Any, builder: Any, __: Any, values: Any, result: Any) -> None:
    left = builder.load(values[0])
    result.set_valid(builder.icmp_unsigned("!=", left, left.type(0)))
    result.yield_(_first_of(builder, left))
    builder.store(builder.and_(left, builder.sub(left, left.type(1))), values[0])


_teach_arithmetic()
_teach_logic()
teach(lanes.where, _choice, _select, types.Any, types.Any, types.Any)
teach(lanes.sqrt, _root, _unary("sqrt"), types.Any)
teach(lanes.vector, _pair, joined, types.Any, types.Any)
teach(lanes.least, lambda _: types.float64(FLOATS), _least, FloatLanes)
teach(lanes.pick, lambda *_: types.float64(FLOATS, _INT), _pick, FloatLanes, types.Integer)
teach(lanes.among, lambda _: BOOLS(_INT), _among, types.Integer)
teach(lanes.ids_where, lambda _: _INT(BOOLS), _ids_where, BoolLanes)
teach(lanes.anywhere, types.boolean, _anywhere, types.Any)
teach(lanes.first_of, lambda _: _INT(_INT), _first_of, types.Integer)
teach(lanes.count_of, lambda _: _INT(_INT), ir.IRBuilder.ctpop, types.Integer)
teach(lanes.each, lambda _: IDS(_INT), cgutils.alloca_once_value, types.Integer)
