"""The Jordan structure of a closed loop, from exact algebra.

Rounding destroys the structure, and the optimal closed loop D is irrational. But the Hamiltonian
is rational and similar to diag(D, −Dᵀ), so its polynomials give D's blocks without any radicals.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from flint import acb, fmpq_mat, fmpq_poly

from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.riccati.solvability import hamiltonian
from lqcheck.numerics.rigorous import double_balls, polynomials
from lqcheck.numerics.rigorous.arb_balls import narrowed

_FEW = 8  # distinct repeated eigenvalues, up to which ranks cost less than the minimal polynomial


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
    """The repeated eigenvalues of the optimal closed loop.

    Most loops have none, which balls of doubles prove cheaply. If B = 0 the loop is A itself, which
    is half the size of the Hamiltonian.
    """
    if system not in _known:
        loop = riccati.enclose(system, riccati.DOUBLE_BITS).D
        if double_balls.has_simple_eigenvalues(narrowed(loop)):
            _known[system] = ()
        else:
            _known[system] = structure(hamiltonian(system) if system.B.any() else system.exact.A)
    return _known[system]


def structure(matrix: fmpq_mat) -> tuple[Repeated, ...]:
    """The repeated eigenvalues of a rational matrix. UndecidedError if it is too large.

    An eigenvalue's multiplicity is its power in the characteristic polynomial. Its index, the size
    of its largest block, is its power in the minimal polynomial, and is 1 for a symmetric matrix.
    `_FEW`, and the cost of a minimal polynomial as ten characteristic ones, are tuning choices that
    affect only the time taken and what is refused.
    """
    if polynomials.has_simple_eigenvalues(matrix):
        return ()
    parts = polynomials.characteristic(matrix).factor_squarefree()[1]
    repeated = [(part, count) for part, count in parts if count > 1]
    if matrix == matrix.transpose():
        return tuple(Repeated(part, count, 1) for part, count in repeated)
    if sum(part.degree() for part, _ in repeated) <= _FEW:
        factors = [(factor, count) for part, count in repeated for factor, _ in part.factor()[1]]
        return tuple(Repeated(f, count, _index(matrix, f, count)) for f, count in factors)
    polynomials.require_affordable(matrix, cost=10)
    minimal = matrix.minpoly().factor_squarefree()[1]
    classes = (
        Repeated(part.gcd(other), count, index)
        for part, count in repeated
        for other, index in minimal
    )
    return tuple(found for found in classes if found.polynomial.degree() > 0)


def _index(matrix: fmpq_mat, factor: fmpq_poly, multiplicity: int) -> int:
    """The least power of f(M) whose kernel holds all the generalized eigenvectors of f's roots."""
    power = value = polynomials.at_matrix(factor, matrix)
    for index in range(1, multiplicity):
        if matrix.nrows() - power.rank() == multiplicity * factor.degree():
            return index
        power *= value
    return multiplicity


def largest_block(repeated: tuple[Repeated, ...]) -> int:
    return max((found.index for found in repeated), default=1)
