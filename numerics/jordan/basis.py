"""A Jordan decomposition D = P⁻¹ΛP of a closed loop, with exact block sizes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np
from flint import arb_mat, fmpq_mat

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.jordan import chains as jordan_chains
from lqcheck.numerics.jordan.chains import Blocks, Chains
from lqcheck.numerics.jordan.scaling import best_scaled
from lqcheck.numerics.jordan.structure import Repeated, largest_block, optimal_structure
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.rigorous import high_precision, rational
from lqcheck.numerics.rigorous.arb_balls import precision, to_balls
from lqcheck.numerics.types import Array, ComplexArray

Scaling = Literal["unit", "best"]

_DESCRIPTIONS = {"unit": "unit eigenvectors", "best": "columns scaled to lower cond(P)"}
_SMALL = 40  # up to here high precision is cheap, so doubles must be accurate to be accepted
_LARGEST_PRECISE = 100  # states past which high precision is too slow to try
_TIGHT, _LOOSE = 1e-9, 1e-3  # the error accepted of doubles, up to `_SMALL` states and past it


@dataclass(frozen=True)
class JordanBasis:
    """Λ has `blocks` down its diagonal, in order, with ones above the diagonal.

    Each block is (eigenvalue, size), and `block_size` is the largest size, μ. `decay` is ρ = −max
    Re λ, and `condition` is ‖P‖‖P⁻¹‖. The sizes are exact, and the rest is rounded.
    """

    P: np.ndarray
    P_inverse: np.ndarray
    blocks: Blocks
    block_size: int
    decay: float
    condition: float
    description: str

    @property
    def form(self) -> Array | ComplexArray:
        """Λ."""
        values = [value for value, size in self.blocks for _ in range(size)]
        ones = [float(k > 0) for _, size in self.blocks for k in range(size)]
        return np.diag(values) + np.diag(ones[1:], 1)


_known: WeakKeyDictionary[System, Chains] = WeakKeyDictionary()


def block_size(system: System) -> int:
    """The size of the largest Jordan block of the optimal closed loop."""
    return largest_block(optimal_structure(system))


def jordan_basis(system: System, scaling: Scaling = "unit") -> JordanBasis:
    """A Jordan basis of the optimal closed loop. P is not unique: `scaling` chooses it.

    It gives D = P⁻¹ΛP for D = A + BL, so the Riccati equation must have a stabilizing solution.
    With "unit", each chain starts at an eigenvector of length 1. With "best", a search lowers
    ‖P‖‖P⁻¹‖.
    """
    if system not in _known:
        D, repeated = riccati.solve(system).D, optimal_structure(system)
        _known[system] = _chains(D, repeated, lambda bits: riccati.enclose(system, bits).D)
    return _basis(_known[system], scaling)


def rational_basis(D: fmpq_mat, repeated: tuple[Repeated, ...], scaling: Scaling) -> JordanBasis:
    """A Jordan basis of a stable rational matrix, given its structure."""
    return _basis(_chains(rational.to_floats(D), repeated, lambda _: to_balls(D)), scaling)


def _chains(D: Array, repeated: tuple[Repeated, ...], balls: Callable[[int], arb_mat]) -> Chains:
    """The chains of a stable D: in doubles if they suffice, else at rising precision.

    `balls(bits)` encloses D at that precision. Doubles are tried only if D is diagonalizable, since
    rounding splits a longer block into distinct eigenvalues. The two sizes and the two tolerances
    are tuning choices, which trade time for accuracy.
    """
    n = len(D)
    if largest_block(repeated) == 1:
        with suppress(UndecidedError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            return jordan_chains.in_doubles(D, repeated, _TIGHT if n <= _SMALL else _LOOSE)
    for bits in high_precision.ladder(2 * n) if n <= _LARGEST_PRECISE else ():
        with precision(bits), suppress(UndecidedError, ZeroDivisionError):
            return jordan_chains.in_high_precision(balls(bits), repeated)
    raise UndecidedError(
        "The closed loop's Jordan basis is too ill-conditioned to compute at this size."
    )


def _basis(chains: Chains, scaling: Scaling) -> JordanBasis:
    """The chains with their μ, ρ and ‖P‖‖P⁻¹‖, in real arrays if the spectrum is real."""
    if not (np.isfinite(chains.V).all() and np.isfinite(chains.P).all()):
        raise UndecidedError("The closed loop's Jordan basis overflows double precision.")
    if scaling == "best":
        chains = best_scaled(chains)
    real = not any(value.imag for value, _ in chains.blocks)
    P, V = (M.real.copy() if real else M.copy() for M in (chains.P, chains.V))
    return JordanBasis(
        P=P,
        P_inverse=V,
        blocks=tuple((value.real if real else value, size) for value, size in chains.blocks),
        block_size=max(size for _, size in chains.blocks),
        decay=-max(value.real for value, _ in chains.blocks),
        condition=max(1.0, float(np.linalg.norm(P, 2)) * float(np.linalg.norm(V, 2))),
        description=_DESCRIPTIONS[scaling],
    )
