"""What lanes are to Numba and LLVM. `sim/lanes.py` says how they are used."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import (
    lower_builtin,
    lower_cast,
    make_attribute_wrapper,
    models,
    register_model,
)

from sim.record import LANES

FLOAT_VECTOR = ir.VectorType(ir.FloatType(), LANES)
REAL_NUMBERS = (types.Float, types.Integer, types.Boolean)


class InLanes(types.Type):
    """A value with sixteen lanes. A scalar of its kind converts to it, by filling them all."""

    scalars: tuple[type, ...] = ()

    def __init__(self) -> None:
        super().__init__(type(self).__name__)

    def can_convert_from(self, _: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, self.scalars) else None

    def unify(self, _: Any, other: Any) -> Any:
        return self if isinstance(other, self.scalars) else None


class FloatLanes(InLanes):
    """In place of a `float`."""

    scalars = REAL_NUMBERS


class VectorLanes(InLanes):
    """In place of a `complex`."""

    scalars = (types.Complex,)


class BoolLanes(InLanes):
    """In place of a `bool`."""

    scalars = (types.Boolean,)


class RecordLanes(InLanes):
    """In place of a record: the address of its Rows."""

    def __init__(self, rows: Any) -> None:
        self.rows = rows
        types.Type.__init__(self, f"Lanes({rows.name})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return "Lanes", (self.rows,)


class IdIterator(types.SimpleIteratorType):
    """The address of the ids that a loop has still to go through."""

    def __init__(self) -> None:
        super().__init__("IdIterator", types.int64)


FLOATS, VECTORS, BOOLS, IDS = FloatLanes(), VectorLanes(), BoolLanes(), IdIterator()


def _held_as(kind: type, llvm_type: Any) -> None:
    @register_model(kind)
    class Model(models.PrimitiveModel):
        def __init__(self, manager: Any, numba_type: Any) -> None:
            super().__init__(manager, numba_type, llvm_type)


_held_as(FloatLanes, FLOAT_VECTOR)
_held_as(BoolLanes, ir.VectorType(ir.IntType(1), LANES))
_held_as(RecordLanes, ir.IntType(8).as_pointer())
_held_as(IdIterator, ir.IntType(64).as_pointer())


@register_model(VectorLanes)
class _VectorModel(models.StructModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, [("real", FLOATS), ("imag", FLOATS)])


make_attribute_wrapper(VectorLanes, "real", "real")
make_attribute_wrapper(VectorLanes, "imag", "imag")


def in_lanes(kind: Any) -> Any:
    """The lanes of a number's type."""
    return VECTORS if isinstance(kind, VectorLanes | types.Complex) else FLOATS


def shuffled(builder: Any, first: Any, second: Any, order: Any) -> Any:
    """Entries of two LLVM vectors laid end to end, in this order."""
    places = ir.Constant(ir.VectorType(ir.IntType(32), len(order)), list(order))
    return builder.shuffle_vector(first, second, places)


def joined(builder: Any, real: Any, imag: Any) -> Any:
    """A `complex`, or its lanes, from the two parts."""
    pair = ir.Constant(ir.LiteralStructType([real.type, imag.type]), ir.Undefined)
    return builder.insert_value(builder.insert_value(pair, real, 0), imag, 1)


def parts(builder: Any, value: Any) -> list[Any]:
    """The real and any imaginary part."""
    if isinstance(value.type, ir.LiteralStructType):
        return [builder.extract_value(value, index) for index in range(2)]
    return [value]


def _in_every_lane(builder: Any, scalar: Any) -> Any:
    blank = ir.Constant(ir.VectorType(scalar.type, LANES), ir.Undefined)
    first = builder.insert_element(blank, scalar, ir.IntType(32)(0))
    return shuffled(builder, first, blank, [0] * LANES)


@lower_cast(types.Number, FloatLanes)
@lower_cast(types.Boolean, FloatLanes)
def _fill_floats(context: Any, builder: Any, given: Any, _: Any, value: Any) -> Any:
    return _in_every_lane(builder, context.cast(builder, value, given, types.float32))


@lower_cast(types.Complex, VectorLanes)
def _fill_vectors(context: Any, builder: Any, given: Any, _: Any, value: Any) -> Any:
    narrow = context.cast(builder, value, given, types.complex64)
    return joined(builder, *(_in_every_lane(builder, part) for part in parts(builder, narrow)))


@lower_cast(types.Boolean, BoolLanes)
def _fill_bools(context: Any, builder: Any, given: Any, _: Any, value: Any) -> Any:
    return _in_every_lane(builder, context.cast(builder, value, given, types.boolean))


def teach_types(function: Any, typer: Callable[..., Any]) -> None:
    """`typer(*types)` gives the signature of a call to `function`, or None."""

    @infer_global(function)
    class Template(AbstractTemplate):
        def generic(self, given: Any, _: Any) -> Any:
            return typer(*given)


def teach_code(function: Any, emit: Callable[..., Any], *kinds: Any) -> None:
    """`emit(builder, *values)` writes the code of a call whose arguments are of these kinds."""
    lower_builtin(function, *kinds)(lambda _, builder, __, values: emit(builder, *values))


def teach(function: Any, typer: Callable[..., Any], emit: Callable[..., Any], *kinds: Any) -> None:
    """Both of those."""
    teach_types(function, typer)
    teach_code(function, emit, *kinds)
