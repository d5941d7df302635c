"""The compiled inner loop of the simulator. Importing this module imports Numba.

The matrices are too small for BLAS to pay, and Numba does not vectorize loops this short. So rows
are padded to whole tiles, and one tile's product is spelled out in LLVM's portable vector type.
"""

import contextlib
from typing import Any

import numba
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.extending import intrinsic

from lqcheck.numerics.normals import Words, fill, new_stream, ziggurat
from lqcheck.numerics.types import Array

TILE = 8
BLOCK = 64  # the steps held at once


def walk(
    propagator: Array, mixing: Array, start: Array, steps: int, rows: int, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Take `steps` steps ξ ← `propagator` ξ + `mixing` z from `start`, with z standard normal.

    Returns the last ξ, Σ ξξᵀ, and the last `rows` rows of Σ ξzᵀ. Each sum takes ξ before its step.
    """
    size = len(start)
    if steps % TILE or not 0 <= rows <= size:
        raise ValueError(f"steps must be a multiple of {TILE}, and rows at most {size}")
    width = size + -size % TILE
    forward, shock, gram, moment = squares = _aligned(4 * width**2).reshape(4, width, width)
    path, normals = _aligned((BLOCK + 1) * width), _aligned(BLOCK * size + width)
    path[:size], forward[:size, :size], shock[:size, :size] = start, propagator.T, mixing.T
    source = normals[: BLOCK * size], new_stream(rng), ziggurat(), rng
    _walk(squares.reshape(4, -1), path, normals, source, size, rows, steps, (0,) * (width // TILE))
    return path[:size], gram[:size, :size], moment[size - rows : size, :size]


def _aligned(count: int) -> Array:
    """Zeros that start on a cache line, so that no tile straddles two."""
    room = np.zeros(count + TILE)
    return room[-room.ctypes.data // room.itemsize % TILE :][:count]


@numba.njit
def _walk(
    squares: Array,
    path: Array,
    normals: Array,
    source: tuple[Array, Words, Array, np.random.Generator],
    size: int,
    rows: int,
    steps: int,
    tiles: tuple[int, ...],
) -> None:
    """`walk` in place, on flat arrays whose rows are states. The first of `path` is the current.

    A tuple's length is part of its type, so `tiles` makes the width a constant of the compiled
    code. Rows of normals are not padded: what is read past one's end meets zeros, or is discarded.
    """
    width = TILE * len(tiles)
    forward, shock, gram, moment = squares[0], squares[1], squares[2], squares[3]
    for done in range(0, steps, BLOCK):
        count = min(BLOCK, steps - done)
        fill(*source)
        for i in range(width, (BLOCK + 1) * width):
            path[i] = 0.0
        for first in range(0, count, TILE):
            for k in range(first, first + TILE):
                for i in range(0, width, TILE):
                    for j in range(0, width, TILE):
                        to, tile = (k + 1) * width + j, i * width + j
                        _add_tile(path, to, normals, k * size + i, 1, shock, tile, width)
                        _add_tile(path, to, path, k * width + i, 1, forward, tile, width)
            for j in range(0, width, TILE):
                for i in range(size):
                    to, column = i * width + j, first * width + i
                    _add_tile(gram, to, path, column, width, path, first * width + j, width)
                    if i >= size - rows:
                        _add_tile(moment, to, path, column, width, normals, first * size + j, size)
        for i in range(width):
            path[i] = path[count * width + i]


@intrinsic
def _add_tile(
    _: Any, out: Any, to: Any, left: Any, at: Any, skip: Any, right: Any, corner: Any, stride: Any
) -> Any:
    """out[to + j] += Σ_k left[at + k skip] right[corner + k stride + j], for j and k below TILE.

    The arrays are flat and contiguous. No bound is checked.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector, lane = ir.VectorType(ir.DoubleType(), TILE), ir.IntType(32)

        def address(argument: int, k: int = 0) -> Any:
            array, offset, step = values[argument : argument + 3]
            if k:
                offset = builder.add(offset, builder.mul(step, step.type(k)))
            data = context.make_array(signature.args[argument])(context, builder, array).data
            return builder.gep(data, [offset], inbounds=True)

        target = builder.bitcast(address(0), vector.as_pointer())
        sums = [builder.load(target, align=8), *[vector(-0.0)] * 3]  # chains that run side by side
        for k in range(TILE):
            lone = builder.insert_element(vector(None), builder.load(address(2, k)), lane(0))
            factor = builder.shuffle_vector(lone, lone, ir.VectorType(lane, TILE)(None))
            row = builder.load(builder.bitcast(address(5, k), vector.as_pointer()), align=8)
            term = builder.fmul(factor, row, flags=("contract",))
            sums[k % 4] = builder.fadd(sums[k % 4], term, flags=("contract",))
        total = builder.fadd(builder.fadd(*sums[:2]), builder.fadd(*sums[2:]))
        builder.store(total, target, align=8)

    index = numba.intp
    return numba.void(out, index, left, index, index, right, index, index), generate


# Where no folder is writable there is no cache, and each process compiles for itself.
with contextlib.suppress(RuntimeError, AttributeError):
    _walk.enable_caching()
