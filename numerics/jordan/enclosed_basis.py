"""Proves that a true Jordan basis of the optimal closed loop lies next to a computed one.

The closed loop D has the stable half of the Hamiltonian's minimal polynomial, whose roots Arb
encloses. That gives the spectral projectors as polynomials in D. The projection of a computed
chain's last vector then generates a true chain, whatever its rounding errors were.
"""

from dataclasses import dataclass

from flint import acb, acb_mat, arb

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.jordan.basis import JordanBasis
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import enclose
from lqcheck.numerics.riccati.solvability import hamiltonian
from lqcheck.numerics.rigorous import arb_balls

BITS = 384
MAX_STATES = 30


@dataclass(frozen=True)
class EnclosedBasis:
    """Enclosures of ρ and of ‖P‖‖P⁻¹‖ for one true Jordan decomposition D = P⁻¹ΛP."""

    block_size: int
    decay: arb
    condition: arb


@arb_balls.precision(BITS)
def enclose_basis(system: System, basis: JordanBasis) -> EnclosedBasis:
    """Enclose ρ and ‖P‖‖P⁻¹‖ for a true Jordan basis that is built from `basis`.

    `basis` must be a computed basis of this system's optimal closed loop. Blocks that share an
    eigenvalue must have equal sizes: only then is every projected chain sure to reach an
    eigenvector. UndecidedError is raised otherwise, or if the balls are too wide. `BITS` and
    `MAX_STATES` are tuning choices: they decide whether there is an answer, and not whether it is
    true.
    """
    n = system.states
    if n > MAX_STATES:
        raise UndecidedError(f"A Jordan basis is enclosed only up to {MAX_STATES} states.")
    D = acb_mat(enclose(system, BITS).D)
    roots = hamiltonian(system).minpoly().complex_roots()
    stable = [(root, index) for root, index in roots if root.real < 0]
    if 2 * len(stable) != len(roots):
        raise UndecidedError("An eigenvalue is too close to the imaginary axis to be enclosed.")
    columns: list[list[acb]] = []
    for value, size in basis.blocks:
        own = min(range(len(stable)), key=lambda i: abs(complex(stable[i][0]) - value))
        if size != stable[own][1]:
            raise UndecidedError(
                "Blocks of unequal size share an eigenvalue: no basis is enclosed."
            )
        last = acb_mat(n, 1, [complex(z) for z in basis.P_inverse[:, len(columns) + size - 1]])
        columns += _chain(D, last, stable[own], stable[:own] + stable[own + 1 :])
    V = acb_mat(columns).transpose()
    P = V.solve(acb_mat(n, n, 1), nonstop=True)
    if not all(entry.is_finite() for entry in P.entries()):
        raise UndecidedError(f"The Jordan basis is too ill-conditioned for {BITS} bits.")
    decay = -stable[0][0].real
    for root, _ in stable:
        decay = decay.min(-root.real)
    return EnclosedBasis(basis.block_size, decay, arb_balls.norm(P) * arb_balls.norm(V))


def _chain(
    D: acb_mat, vector: acb_mat, own: tuple[acb, int], others: list[tuple[acb, int]]
) -> list[list[acb]]:
    """The Jordan chain that ends in the projection of `vector`, eigenvector first.

    `own` and `others` are the roots of D's minimal polynomial, with their multiplicities k. The
    product of (D − λI)ᵏ over the others removes their parts of the vector. Each factor is then
    undone on what is left, by (g + N)⁻¹ = Σ (−N)ʲ / gʲ⁺¹, a finite sum since N is nilpotent.
    """
    value, size = own
    factors = [other for other, index in others for _ in range(index)]
    for other in factors:
        vector = D * vector - vector * other
    # What is left is in the eigenspace, where D − other = (value − other) + N with N nilpotent.
    for other in factors:
        term = vector = vector / (value - other)
        for _ in range(size - 1):
            term = (term * value - D * term) / (value - other)
            vector += term
    chain = [vector]
    for _ in range(size - 1):
        chain.insert(0, D * chain[0] - chain[0] * value)
    return [link.entries() for link in chain]
