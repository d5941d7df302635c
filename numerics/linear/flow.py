"""Linear flows at many times at once."""

import math

import numpy as np
from scipy.linalg import expm, matrix_balance

from lqcheck.numerics.types import Array

_TERMS = 15  # 2⁻¹⁵ / 15! is below the rounding unit
_FEW_PRODUCTS = 4000  # multiplications a step, below which the interpreter costs more than they do


class Flow:
    """exp(Dt) for any number of t ≥ 0.

    Each t is a whole number of short units, whose binary digits select stored exponentials, plus a
    remainder that a Taylor series covers. The unit is a power of two with ‖D‖₁ · unit < ½, for D
    balanced, so that `_TERMS` terms reach rounding.
    """

    def __init__(self, drift: Array) -> None:
        self._drift, (scale, _) = matrix_balance(drift, permute=False, separate=True)
        self._unbalance = np.outer(scale, 1 / scale)
        self._unit = math.ldexp(0.5, -math.frexp(np.linalg.norm(self._drift, 1))[1])
        terms = [np.eye(len(drift))]
        for order in range(1, _TERMS):
            terms.append(terms[-1] @ self._drift * (self._unit / order))
        self._terms = np.array(terms)
        self._digits: list[Array] = []

    def __call__(self, times: Array) -> Array:
        whole, remainder = np.divmod(times / self._unit, 1.0)
        whole, which = np.unique(whole, return_inverse=True)
        anchors = np.tile(self._terms[0], (len(whole), 1, 1))
        for digit in range(math.frexp(whole[-1])[1]):
            whole, bit = np.divmod(whole, 2.0)
            anchors[bit > 0] = anchors[bit > 0] @ self._digit(digit)
        series = np.tensordot(np.vander(remainder, _TERMS, increasing=True), self._terms, 1)
        return np.asarray(anchors[which] @ series * self._unbalance)

    def _digit(self, digit: int) -> Array:
        while len(self._digits) <= digit:
            last = self._digits[-1] if self._digits else expm(self._drift * (self._unit / 2))
            self._digits.append(last @ last)
        return self._digits[digit]


def propagate(propagator: Array, start: Array, shocks: Array) -> Array:
    """x₀ = `start` and xₖ₊₁ = Φxₖ + `shocks`[k], as an array [step, replicate, coordinate]."""
    count, replicates, size = shocks.shape
    if count > 64 and replicates * size * size < _FEW_PRODUCTS:
        return _propagate_in_blocks(propagator, start, shocks)
    return _propagate_in_turn(propagator, start, shocks)


def _propagate_in_turn(propagator: Array, start: Array, shocks: Array) -> Array:
    states = np.concatenate([np.broadcast_to(start, shocks.shape[1:])[None], shocks])
    for k in range(len(shocks)):
        states[k + 1] += states[k] @ propagator.T
    return states


def _propagate_in_blocks(propagator: Array, start: Array, shocks: Array) -> Array:
    """√N blocks run side by side from zero. That gives each its true start, and they run again."""
    count, replicates, size = shocks.shape
    length = math.isqrt(count)
    blocks = count // length + 1
    padded = np.concatenate([shocks, np.zeros((blocks * length - count, replicates, size))])
    abreast = padded.reshape(blocks, length, -1).swapaxes(0, 1).reshape(length, -1, size)
    ends = _propagate_in_turn(propagator, np.zeros(size), abreast)[-1].reshape(blocks, -1, size)
    starts = _propagate_in_turn(np.linalg.matrix_power(propagator, length), start, ends[:-1])
    states = _propagate_in_turn(propagator, starts.reshape(-1, size), abreast[:-1])
    in_order = states.reshape(length, blocks, -1).swapaxes(0, 1).reshape(-1, replicates, size)
    return in_order[: count + 1]


def apply(matrix: Array, vectors: Array) -> Array:
    """The matrix times each vector along the last axis, in one product."""
    product = vectors.reshape(-1, vectors.shape[-1]) @ matrix.T
    return product.reshape(*vectors.shape[:-1], len(matrix))


def dot(left: Array, right: Array) -> Array:
    """Inner products along the last axis."""
    return np.asarray(np.einsum("...i,...i->...", left, right))
