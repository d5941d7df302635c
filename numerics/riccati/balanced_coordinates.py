"""The same plant, cost and noise, in coordinates in which no state or input dwarfs another.

In the new state Z = T⁻¹X, the Riccati solution K and the stationary covariance Σ of the optimal
loop are the same diagonal matrix. Each state is then as costly as it is excited, as in Moore's
balanced realization (1981). In the new input S⁻¹U, the weight R is a multiple of the identity and
the optimal gain has norm 1, so that an error in B counts as much as one in A.

A policy's regret is the same in any coordinates. What changes is the meaning of a ball of models,
and of a random matrix whose entries have one variance.
"""

import numpy as np

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.linear.van_loan import covariance_root
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.rigorous.rational import from_floats
from lqcheck.numerics.types import EPS, Array

# A state that costs nothing would be scaled away. It is given this share of the largest cost.
LEAST_COST = 100 * EPS


def balanced(system: System) -> System:
    """The system in balanced coordinates, at rest. It needs noise in every direction, and K ≠ 0.

    T and S are found in doubles, but applied exactly: this is the user's plant and no neighbour.
    """
    try:
        with np.errstate(all="raise", under="ignore"):
            T, S = map(from_floats, _bases(system))
        exact, inverse = system.exact, T.inv()
    except (ArithmeticError, np.linalg.LinAlgError):
        raise UndecidedError("Doubles cannot find balanced coordinates for this system.") from None
    return System(
        inverse * exact.A * T,
        inverse * exact.B * S,
        T.transpose() * exact.Q * T,
        S.transpose() * exact.R * S,
        noise=inverse * exact.noise,
        name=system.name,
    )


def _bases(system: System) -> tuple[Array, Array]:
    """With Σ = FFᵀ and FᵀKF = VΛVᵀ, the basis T = FVΛ^(−1/4) makes both matrices Λ^(1/2)."""
    lqr = solve(system)
    root = covariance_root(solve_lyapunov(lqr.D.T, system.noise @ system.noise.T))
    costs, directions = np.linalg.eigh(root.T @ lqr.K @ root)
    directions *= np.copysign(1.0, directions[0])  # the same signs under every LAPACK
    states = root @ directions / np.maximum(costs, LEAST_COST * costs[-1]) ** 0.25
    weight_root = np.linalg.cholesky(system.R).T
    gain_norm = float(np.linalg.norm(weight_root @ lqr.L @ states, 2))
    return states, np.linalg.inv(weight_root) * (gain_norm or 1.0)
