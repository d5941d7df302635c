"""How small matrix computations are compiled. Importing this module imports Numba.

An update of a small system takes some hundred operations on tiny matrices, and Python spends longer
calling each than LAPACK does on it. So whole updates are compiled. Numba's own `@`, slices and
`np.linalg` would do, but each use takes about a second to compile. So `compiled` offers a few plain
operations instead, which call SciPy's BLAS and LAPACK directly.

Numba's cache notices an edit only in the file of an `entry`: see CONTRIBUTING.md.
"""

import contextlib
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic, register_jitable

# LAPACK's one-letter options.
NO, TRANSPOSE, VECTORS, LOWER, ONE_NORM = np.frombuffer(b"NTVL1", dtype=np.uint8)
WORKSPACE = 64  # doubles a row: enough for LAPACK to reduce a large matrix in blocks

# Division by zero gives inf or NaN, as in NumPy, and no function is wrapped for C to call.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def entry(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, on first use, and keep the result on disk.

    It must fill arrays that it is given, and return only numbers. To return an array Numba runs
    Python code, which is slow, and in which Ctrl-C becomes a SystemError.
    """
    dispatcher = numba.njit(**_OPTIONS)(function)
    # Where no folder is writable there is no cache, and each process compiles for itself.
    with contextlib.suppress(RuntimeError, AttributeError):
        dispatcher.enable_caching()
    return dispatcher


def piece(function: Callable[..., Any]) -> Any:
    """Mark a function that only compiled code calls."""
    return register_jitable(**_OPTIONS)(function)


@intrinsic
def keep_small(_: Any) -> Any:
    """Tell LLVM neither to unroll the calling function nor to copy it into its callers.

    On tiny matrices those gain nothing, and they would take a third of the time to compile.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for attribute in ("noinline", "optsize", "minsize"):
            builder.function.attributes.add(attribute)

    return types.void(), generate


def routine(name: str, library: str = "lapack") -> Any:
    """SciPy's LAPACK or BLAS routine, for compiled code to call with its Fortran arguments.

    Fortran takes everything by address. A number is passed through a temporary, so an output that
    is to be read must be given as an array. The call is by name, which lets the code be cached.
    """
    symbol = f"lqcheck_{name}"
    binding.add_symbol(symbol, get_cython_function_address(f"scipy.linalg.cython_{library}", name))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        addresses = []
        given = cgutils.unpack_tuple(builder, values[0])
        for kind, value in zip(signature.args[0], given, strict=True):
            if isinstance(kind, types.Array):
                address = context.make_array(kind)(context, builder, value).data
            else:
                if isinstance(kind, types.Integer) and kind.signed:
                    value = context.cast(builder, value, kind, types.int32)
                address = cgutils.alloca_once_value(builder, value)
            addresses.append(builder.bitcast(address, cgutils.voidptr_t))
        prototype = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(addresses))
        builder.call(cgutils.get_or_insert_function(builder.module, prototype, symbol), addresses)

    @intrinsic
    def call(_: Any, *arguments: Any) -> Any:
        return types.void(types.StarArgTuple.from_types(arguments)), generate

    return call
