"""The paper's formulas, each written once.

Derivations show that their result equals the expression here, and `numerics` evaluates that same
expression. K, L and D = A + BL are the Riccati solution, the gain and the closed loop, and
D = P⁻¹ΛP is a Jordan decomposition.
"""

import sympy as sp

from lqcheck.theory import plain_formulas

mu = sp.Symbol("mu", positive=True, integer=True)  # the largest Jordan block of D
rho = sp.Symbol("rho", positive=True)  # the decay rate of D
delta = sp.Symbol("delta", nonnegative=True)  # the decay rate asked of the true loop
condition = sp.Symbol("kappa_P", positive=True)  # ‖P‖ ‖P⁻¹‖
gain_norm = sp.Symbol("norm_L", nonnegative=True)
riccati_norm = sp.Symbol("norm_K", positive=True)
input_norm = sp.Symbol("norm_B", nonnegative=True)
noise_norm = sp.Symbol("norm_C", nonnegative=True)
q_min = sp.Symbol("q_min", positive=True)  # λmin(Q)
r_min = sp.Symbol("r_min", positive=True)  # λmin(R)
transient = sp.Symbol("I_D", positive=True)  # ∫₀^∞ ‖exp(Dt)‖² dt
radius = sp.Symbol("kappa_star", positive=True)  # Lemma 3's κ*, which is ε₀
noise_dimension = sp.Symbol("d_W", positive=True, integer=True)

# The constant in the bound on the resolvent of a Jordan block.
BLOCK_CONSTANT = plain_formulas.block_constants(mu, sp)


def stability_margin(constant: sp.Expr) -> sp.Expr:
    """Theorem 2's bound on ‖ΔA‖ + ‖ΔB‖, with the given constant for the Jordan block."""
    return plain_formulas.stability_margin(rho - delta, mu, constant, condition, gain_norm, sp)


MARGIN = {form: stability_margin(constant) for form, constant in BLOCK_CONSTANT.items()}

EPSILON_0 = sp.Min(MARGIN["printed"].subs(delta, 0), 1 / (4 * transient * sp.Max(1, gain_norm)))

# What ε₀ promises of every model within it.
UNIFORM_DECAY = q_min / (4 * riccati_norm)
UNIFORM_RICCATI_NORM = 2 * riccati_norm

# Lemma 3.
BETA_STAR = (2 * riccati_norm / r_min) * (
    1
    + (4 * input_norm * riccati_norm / q_min)
    * sp.Max(1, 2 * (input_norm + radius) * riccati_norm / r_min)
)

# A model nearer than this, and within ε₀, has a gain that stabilizes the truth.
STABILIZING_RADIUS = q_min / (2 * riccati_norm * input_norm * BETA_STAR)

# Theorem 3's constant as printed, and the bound on ⟨M⟩_T / S_T that replaces it.
OMEGA_R = noise_norm * riccati_norm ** sp.Rational(3, 2) * noise_dimension / sp.sqrt(q_min * r_min)
VARIATION_RATIO = 4 * noise_norm**2 * riccati_norm**2 / q_min

d_X, d_U = sp.symbols("d_X d_U", positive=True, integer=True)
A, Q, K = (sp.MatrixSymbol(name, d_X, d_X) for name in "AQK")
B = sp.MatrixSymbol("B", d_X, d_U)
R = sp.MatrixSymbol("R", d_U, d_U)
C = sp.MatrixSymbol("C", d_X, noise_dimension)

# Theorem 1.
RICCATI = A.T * K + K * A - K * B * R.I * B.T * K + Q
GAIN = -R.I * B.T * K
OPTIMAL_COST = sp.Trace(K * C * C.T)

X = sp.MatrixSymbol("X", d_X, 1)  # the policy's state
X_star = sp.MatrixSymbol("X_star", d_X, 1)  # the optimal policy's state on the same noise
V = sp.MatrixSymbol("V", d_U, 1)  # U − L*X, which is (L_t − L*)X under linear feedback
E = sp.MatrixSymbol("E", d_X, d_X)  # E_{T−t} = exp(D*ᵀ(T−t)) K* exp(D*(T−t))

# Theorem 3: α_T = ∫ (DEVIATION + TERMINAL) dt and M_T = ∫ MARTINGALE · C dW.
DEVIATION = V.T * R * V
TERMINAL = -2 * X.T * E * B * V
MARTINGALE = 2 * (X - X_star).T * (K - E)

# Algorithm 1: the standard deviation of the entries of Θ_n.
episode = sp.Symbol("n", nonnegative=True, integer=True)
gamma, sigma_0 = sp.symbols("gamma sigma_0", positive=True)
SIGMA_N = plain_formulas.randomization(episode, gamma, sigma_0, sp)
