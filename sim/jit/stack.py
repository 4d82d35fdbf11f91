"""Scratch records on the stack, for working memory that is too big to keep in every match."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import lower_builtin, type_callable

from sim.record import CACHE_LINE, dtype_of, new

T = TypeVar("T")


def on_stack(declaration: type[T]) -> Callable[[], T]:
    """A function that makes one record, which lasts until the function that called it returns.

    In compiled code the record starts with arbitrary contents. That caller is never inlined, so
    code that does not reach it pays nothing for its large frame.
    """
    record = numba.from_dtype(dtype_of(cast(Any, declaration)))

    def make() -> T:
        return new(declaration)

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        builder.function.attributes.discard("alwaysinline")
        builder.function.attributes.add("noinline")
        # Not Numba's `alloca_once`: it stores a zero record, which LLVM unrolls byte by byte.
        with builder.goto_entry_block():
            memory = builder.alloca(context.get_data_type(record))
        memory.align = CACHE_LINE
        return memory

    type_callable(make)(lambda _: lambda: record)
    lower_builtin(make)(generate)
    return make
