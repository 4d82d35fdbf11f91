"""Whether `linking` works with this Numba. If not, Numba's ordinary compile does the job."""

import functools
import sys
from typing import Any

import numba

INLINED_BYTES = 200  # of bytecode; a smaller function is always inlined. At 700 it never finishes


def linking_options(function: Any, on_lanes: bool = False) -> dict[str, Any]:
    """What compiling an inner function needs, beyond Numba's ordinary options."""
    if (compiler := _fragment_compiler()) is None:
        return {}
    return {
        "pipeline_class": compiler,
        "forceinline": on_lanes or len(function.__code__.co_code) < INLINED_BYTES,
    }


@functools.cache
def _fragment_compiler() -> Any:
    try:
        from sim.jit.linking import FragmentCompiler

        _try_out(FragmentCompiler)
    except Exception as error:  # internals that have changed can raise anything
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:120]
        print(
            f"ssl-gym: warning: Numba {numba.__version__} is not as expected ({cause}). Using its "
            "ordinary compile, which takes several times as long.",
            file=sys.stderr,
        )
        return None
    return FragmentCompiler


def _try_out(compiler: Any) -> None:
    """Link a kernel with a fragment that calls another."""
    options = {"pipeline_class": compiler, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    inner = numba.njit("int64(int64)", **options)(lambda number: number + 1)
    middle = numba.njit("int64(int64)", **options)(lambda number: 2 * inner(number))
    if (answer := numba.njit(lambda number: middle(number))(2)) != 6:
        raise ArithmeticError(f"a trial gave {answer}, not 6")
