"""Decides exactly whether a stabilizing Riccati solution exists, and names the mode if not.

With R ≻ 0 it exists if and only if (A, B) is stabilizable and the Hamiltonian has no eigenvalue
on the imaginary axis. For Q ⪰ 0 such an eigenvalue is a mode of A that Q does not see.
"""

import random
from collections.abc import Iterator

import numpy as np
from flint import fmpq_mat, fmpq_poly

from lqcheck.numerics.errors import UndecidedError, UnsolvableError
from lqcheck.numerics.model.system import System
from lqcheck.numerics.rigorous import polynomials, rational

_NO_SOLUTION = "so the Riccati equation has no stabilizing solution"


def hamiltonian(system: System) -> fmpq_mat:
    """[[A, −BR⁻¹Bᵀ], [−Q, −Aᵀ]], which is similar to diag(D, −Dᵀ)."""
    exact = system.exact
    G = exact.B * exact.R.solve(exact.B.transpose())
    return _beside(
        _beside(exact.A.transpose(), -exact.Q).transpose(), _beside(-G, -exact.A).transpose()
    )


def require_solvable(system: System) -> str:
    """Raise UnsolvableError if there is no solution. Returns "" if there is, else the doubt."""
    try:
        _require_stabilizable(system)
        _require_clear_axis(system)
    except UndecidedError:
        return (
            "No stabilizing Riccati solution was found, and the system is too large to decide "
            f"exactly whether one exists. {_suspect(system)}"
        )
    return ""


def unseen_mode(system: System, *, stable: bool) -> complex | None:
    """A mode of A whose eigenvector Q annihilates, decided exactly. None if there is none.

    With `stable`, only modes with Re λ ≤ 0 count, and otherwise only those with Re λ ≥ 0. So
    (A, Q) is detectable if there is no mode of the second sort.
    """
    A, Q = system.exact.A.transpose(), system.exact.Q
    side = -1 if stable else 1
    for factor in _shared_factors(A, Q):
        mode = polynomials.unstable_root(factor(fmpq_poly([0, side])))
        if mode is not None and _is_unreachable(A, Q, factor):
            return side * mode
    return None


def describe(mode: complex) -> str:
    """A real eigenvalue, or a conjugate pair."""
    if not mode.imag:
        return f"{mode.real + 0.0:.6g}"
    return (f"{mode.real:.6g} ± " if mode.real else "±") + f"{abs(mode.imag):.6g}i"


def _require_stabilizable(system: System) -> None:
    A, B = system.exact.A, system.exact.B
    for factor in _shared_factors(A, B):
        mode = polynomials.unstable_root(factor)
        if mode is not None and _is_unreachable(A, B, factor):
            raise UnsolvableError(
                f"(A, B) is not stabilizable: the mode at {describe(mode)} cannot be reached by "
                f"B, {_NO_SOLUTION}."
            )


def _require_clear_axis(system: System) -> None:
    A, Q = system.exact.A.transpose(), system.exact.Q
    for factor in _shared_factors(A, Q):
        mode = polynomials.imaginary_root(factor)
        if mode is not None and _is_unreachable(A, Q, factor):
            raise UnsolvableError(
                f"The mode at {describe(mode)} is on the imaginary axis and invisible to Q "
                f"(undetectable), {_NO_SOLUTION}. Give that mode some weight in Q."
            )
    if rational.least_eigenvalue_sign(Q) < 0:
        mode = polynomials.imaginary_root(polynomials.characteristic(hamiltonian(system)))
        if mode is not None:
            raise UnsolvableError(
                f"The Hamiltonian has an eigenvalue on the imaginary axis, at {describe(mode)}, "
                f"{_NO_SOLUTION}. Q has a negative eigenvalue that is too large for this plant."
            )


def _shared_factors(A: fmpq_mat, B: fmpq_mat) -> Iterator[fmpq_poly]:
    """Irreducible polynomials among whose roots is every mode that no feedback moves."""
    draw = random.Random(0)
    n, m = B.nrows(), B.ncols()
    moved = A + B * fmpq_mat(m, n, [draw.randint(-99, 99) for _ in range(n * m)])
    return polynomials.common_factors(A, moved)


def _is_unreachable(A: fmpq_mat, B: fmpq_mat, factor: fmpq_poly) -> bool:
    """Hautus's test for all roots of an irreducible f of degree d: [f(A), B, …, A^(d−1)B]."""
    n, degree = A.nrows(), factor.degree()
    if fmpq_mat(n, B.ncols()) == B:
        return True
    blocks = [polynomials.at_matrix(factor, A), B]
    for _ in range(1, degree):
        blocks.append(A * blocks[-1])
    return rational.has_dependent_rows(_beside(*blocks))


def _beside(*blocks: fmpq_mat) -> fmpq_mat:
    rows = zip(*(block.tolist() for block in blocks), strict=True)
    return fmpq_mat([[entry for part in row for entry in part] for row in rows])


def _suspect(system: System) -> str:
    """In doubles, the mode that comes nearest to being an obstacle."""
    modes, right = np.linalg.eig(system.A)
    left = np.linalg.pinv(right)
    with np.errstate(all="ignore"):
        speed = modes.real / (np.abs(modes).max() or 1.0)
        reach = np.linalg.norm(left @ system.B, axis=1) / np.linalg.norm(left, axis=1)
        reach = np.nan_to_num(reach / np.linalg.norm(system.B)) + np.maximum(-speed, 0)
        seen = np.linalg.norm(system.Q @ right, axis=0) / np.linalg.norm(system.Q)
        seen = np.nan_to_num(seen) + np.abs(speed)
    if reach.min() <= seen.min():
        return f"The mode that B reaches least is at {describe(modes[reach.argmin()])}."
    return f"The undamped mode that Q sees least is at {describe(modes[seen.argmin()])}."
