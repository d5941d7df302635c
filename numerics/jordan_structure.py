"""The Jordan structure of a closed loop, from exact algebra.

Rounding destroys the structure, and the optimal closed loop D is irrational. But the Hamiltonian
is rational and similar to diag(D, −Dᵀ), so its polynomials give D's blocks without any radicals.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from flint import acb, fmpq_mat, fmpq_poly

from lqcheck.numerics import polynomials, riccati
from lqcheck.numerics.modes import hamiltonian
from lqcheck.numerics.system import System


@dataclass(frozen=True)
class Repeated:
    """Repeated eigenvalues that are alike in multiplicity and in their largest block."""

    polynomial: fmpq_poly  # squarefree; its roots in the left half-plane are the eigenvalues
    multiplicity: int
    index: int

    def eigenvalues(self) -> list[acb]:
        """At the working precision, and one of each conjugate pair."""
        roots = (root for root, _ in self.polynomial.complex_roots())
        return [root.mid() for root in roots if root.real.mid() < 0 <= root.imag.mid()]


_known: WeakKeyDictionary[System, tuple[Repeated, ...]] = WeakKeyDictionary()


def optimal_structure(system: System) -> tuple[Repeated, ...]:
    """The repeated eigenvalues of the optimal closed loop."""
    if system not in _known:
        riccati.solve(system)
        unsteered = not (system.exact.B * system.exact.B.transpose()).rank()
        _known[system] = structure(system.exact.A if unsteered else hamiltonian(system))
    return _known[system]


def structure(matrix: fmpq_mat) -> tuple[Repeated, ...]:
    """The repeated eigenvalues of a rational matrix. UndecidedError if it is too large."""
    if polynomials.has_simple_eigenvalues(matrix):
        return ()
    parts = polynomials.characteristic(matrix).factor_squarefree()[1]
    repeated = [(part, count) for part, count in parts if count > 1]
    if not repeated:
        return ()
    if matrix == matrix.transpose():
        return tuple(Repeated(part, count, 1) for part, count in repeated)
    minimal = matrix.minpoly().factor_squarefree()[1]
    classes = (
        Repeated(part.gcd(other), count, index)
        for part, count in repeated
        for other, index in minimal
    )
    return tuple(found for found in classes if found.polynomial.degree() > 0)


def largest_block(repeated: tuple[Repeated, ...]) -> int:
    return max((found.index for found in repeated), default=1)
