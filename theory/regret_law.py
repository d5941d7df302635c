"""The size of Algorithm 1's regret: lqcheck's law for it, and the paper's two constants.

The law is E R_T ≈ σ₀² κ (√γ + 1) √(T log_γ T) at the update times T = γⁿ. Its algebra is checked in
`derivations/theorem4_law`. That the neglected terms vanish in the limit is argued, and not proved.
"""

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory.proof_formulas import REGRET_RATE, SQUARED_ERROR_RATE, horizon

kappa = sp.Symbol("kappa", positive=True)  # regret per unit of time and of Θ's variance
Sigma = sp.MatrixSymbol("Sigma", f.d_X, f.d_X)  # the optimal loop's stationary covariance
slope = sp.MatrixSymbol("L_prime", f.d_U, f.d_X)  # the gain's derivative in one direction
J = sp.MatrixSymbol("J", f.d_U * f.d_X, f.d_X * (f.d_X + f.d_U))  # the gain's Jacobian in [A B]

# The regret per unit of time when the gain is off by `slope`, to second order.
DIRECTION_COST = sp.Trace(f.R * slope * Sigma * slope.T)

# That cost, summed over the entries of [A B]: each column of J is one entry's `slope`, stacked.
KAPPA = sp.Trace(J.T * sp.KroneckerProduct(Sigma, f.R) * J)

MEAN_REGRET = (
    f.sigma_0**2
    * kappa
    * (sp.sqrt(f.gamma) + 1)
    * sp.sqrt(horizon * sp.log(horizon) / sp.log(f.gamma))
)

# Theorem 4's constants as printed, and its two bounds with the O(·) read as a plain factor.
noise_floor = sp.Symbol("c_min", positive=True)  # λmin(CCᵀ)
weight_norm = sp.Symbol("norm_R", positive=True)
OMEGA_E = (f.d_X + f.d_U) * (
    f.d_X / sp.log(f.gamma) + f.noise_dimension * f.noise_norm**2 / noise_floor
)
OMEGA_PI = (
    (f.gamma - 1)
    * f.noise_norm**2
    * f.riccati_norm**6
    * weight_norm
    * OMEGA_E
    / (f.q_min**2 * f.r_min**4)
)
# The paper's proof has σ₀ = 1. Where lqcheck randomizes more, the bounds are raised in proportion.
_ALLOWANCE = sp.Max(1, f.sigma_0**2)
SQUARED_ERROR_BOUND = _ALLOWANCE * OMEGA_E * SQUARED_ERROR_RATE
REGRET_BOUND = _ALLOWANCE * OMEGA_PI * REGRET_RATE
