"""The compiled inner loop of the simulator. Importing this module imports Numba.

The matrices are too small for BLAS to pay, and Numba does not vectorize loops this short. So rows
are padded to whole tiles, and one tile's product is spelled out in LLVM's portable vector type.
"""

import functools
import threading
from typing import Any

import numba
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.core import cgutils
from numba.extending import intrinsic

from lqcheck.numerics.linear.native import entry
from lqcheck.numerics.simulator.normals import Words, fill, new_stream, ziggurat
from lqcheck.numerics.types import Array

TILE = 8  # the side of a tile; half of it for the smallest systems
BLOCK = 64  # the steps held at once: few enough to stay in cache


def walk(
    propagator: Array, mixing: Array, start: Array, steps: int, rows: int, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Take `steps` steps ξ ← `propagator` ξ + `mixing` z from `start`, with z standard normal.

    Returns the last ξ, Σ ξξᵀ, and the last `rows` rows of Σ ξzᵀ. Each sum takes ξ before its step.
    """
    size = len(start)
    if steps % TILE or not 0 <= rows <= size:
        raise ValueError(f"steps must be a multiple of {TILE}, and rows at most {size}")
    room, squares, path, normals, shape = _workspace(size, threading.get_ident())
    room.fill(0.0)
    path[:size], squares[0, :size, :size], squares[1, :size, :size] = start, propagator.T, mixing.T
    source = new_stream(rng), ziggurat()
    _walk(squares.reshape(4, -1), path, normals, *source, size, rows, steps, *shape)
    gram, moment = squares[2, :size, :size], squares[3, size - rows : size, :size]
    return path[:size].copy(), gram.copy(), moment.copy()


@functools.lru_cache(maxsize=4)
def _workspace(size: int, thread: int) -> tuple[Array, Array, Array, Array, Any]:
    """One thread's memory for `_walk`, the three arrays within it, and its `lanes` and `tiles`."""
    side = TILE if size > TILE // 2 else TILE // 2
    width = size + -size % side  # up to a whole number of tiles
    path_from = 4 * width**2
    normals_from = path_from + (BLOCK + TILE) * width
    room = _aligned(normals_from + BLOCK * size + width)
    squares, path, normals = np.split(room, [path_from, normals_from])
    shape = (0,) * side, (0,) * (width // side)
    return room, squares.reshape(4, width, width), path, normals, shape


def _aligned(count: int) -> Array:
    """Zeros that start on a cache line, so that no tile straddles two."""
    room = np.zeros(count + TILE)
    first = -room.ctypes.data // room.itemsize % TILE  # the doubles before the next line starts
    return room[first : first + count]


@entry
def _walk(
    squares: Array,
    path: Array,
    normals: Array,
    stream: Words,
    widths: Array,
    size: int,
    rows: int,
    steps: int,
    lanes: tuple[int, ...],
    tiles: tuple[int, ...],
) -> None:
    """`walk` in place, on flat arrays whose rows are states. The first of `path` is the current.

    A tuple's length is part of its type, so `lanes` and `tiles` make the side of a tile and the
    tiles in a row constants of the compiled code. Rows of normals are not padded: what is read past
    one's end meets zeros, or is discarded.
    """
    side, width = len(lanes), len(lanes) * len(tiles)
    run = side if len(tiles) == 1 else 1  # the steps that one tile can take by itself
    forward, shock, gram, moment = squares[0], squares[1], squares[2], squares[3]
    skipped = size - rows
    for done in range(0, steps, BLOCK):
        count = min(BLOCK, steps - done)
        fill(normals, count * size, stream, widths)
        for i in range(width, (BLOCK + 1) * width):
            path[i] = 0.0
        for first in range(0, count, side):
            x, z = first * width, first * size
            for i in range(0, width, side):
                for j in range(0, width, side):
                    to = path, x + width + j, width
                    _add(to, (normals, z + i, size, 1), (shock, i * width + j, width), side, lanes)
            for k in range(x, x + side * width, run * width):
                for i in range(0, width, side):
                    for j in range(0, width, side):
                        to, tile = (path, k + width + j, width), (forward, i * width + j, width)
                        _add(to, (path, k + i, width, 1), tile, run, lanes)
            for j in range(0, width, side):
                _add((gram, j, width), (path, x, 1, width), (path, x + j, width), size, lanes)
                to = moment, skipped * width + j, width
                _add(to, (path, x + skipped, 1, width), (normals, z + j, size), rows, lanes)
        for i in range(width):
            path[i] = path[count * width + i]


@intrinsic
def _add(_: Any, out: Any, left: Any, right: Any, rows: Any, lanes: Any) -> Any:
    """`out` += `left` @ `right`, one of `rows` rows after another, where `right` is one tile.

    Each matrix is a flat array, the offset of its corner, and the stride of its rows. `left` also
    has the stride of its columns. No bound is checked.
    """
    side = len(lanes)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector, lane = ir.VectorType(ir.DoubleType(), side), ir.IntType(32)

        def address(argument: int, *position: Any) -> Any:
            array, offset, *strides = cgutils.unpack_tuple(builder, values[argument])
            for stride, index in zip(strides, position, strict=True):
                offset = builder.add(offset, builder.mul(stride, index))
            data = context.make_array(signature.args[argument][0])(context, builder, array).data
            return builder.gep(data, [offset], inbounds=True)

        def row(argument: int, index: Any) -> Any:
            return builder.bitcast(address(argument, index), vector.as_pointer())

        tile = [builder.load(row(2, cgutils.intp_t(k)), align=8) for k in range(side)]
        with cgutils.for_range(builder, values[3]) as loop:
            target = row(0, loop.index)
            sums = [builder.load(target, align=8), vector(-0.0)]  # chains that run side by side
            for k in range(side):
                number = builder.load(address(1, loop.index, cgutils.intp_t(k)))
                lone = builder.insert_element(vector(None), number, lane(0))
                factor = builder.shuffle_vector(lone, lone, ir.VectorType(lane, side)(None))
                term = builder.fmul(factor, tile[k], flags=("contract",))
                sums[k % 2] = builder.fadd(sums[k % 2], term, flags=("contract",))
            builder.store(builder.fadd(*sums), target, align=8)

    return numba.void(out, left, right, numba.intp, lanes), generate
