"""Formulas from the paper's proofs and lemmas, as printed and as corrected, each written once.

A dictionary or a `form` argument selects "printed" or "corrected". Notation is that of `formulas`.
"""

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory.statements import Form

# Theorem 1's sampled-data problem. Arguments are explicit SymPy matrices, and integrals are exact,
# so A should have a closed-form exponential (scalar, nilpotent or triangular).
_s, _t = sp.symbols("_s _t", positive=True)


def _integral(integrand: sp.Matrix, variable: sp.Symbol, end: sp.Expr) -> sp.Matrix:
    def integrate(entry: sp.Expr) -> sp.Expr:
        if entry.is_polynomial(variable):  # which is far quicker than SymPy's general method
            return sp.Poly(entry, variable).integrate().as_expr().subs(variable, end)
        return sp.integrate(sp.expand(entry), (variable, 0, end))

    return integrand.applyfunc(integrate)


def _gramian(A: sp.Matrix, weight: sp.Matrix, end: sp.Expr) -> sp.Matrix:
    flow = (A * _s).exp()
    return _integral(flow.T * weight * flow, _s, end)


def sampled_input_weight(
    form: Form, A: sp.Matrix, B: sp.Matrix, Q: sp.Matrix, R: sp.Matrix, step: sp.Expr
) -> sp.Matrix:
    """R̃: the cost of holding the input u for one step from X = 0, without noise, is uᵀR̃u."""
    if form == "printed":
        inner = _gramian(A, Q, _t)
    else:
        held = _integral((A * _s).exp(), _s, _t)
        inner = held.T * Q * held
    return R * step + _integral(B.T * inner * B, _t, step)


def sampled_noise_weight(
    form: Form, A: sp.Matrix, Q: sp.Matrix, P: sp.Matrix, step: sp.Expr
) -> sp.Matrix:
    """P̃: one step's noise adds tr(P̃CCᵀ) to the running cost plus the cost-to-go XᵀPX."""
    first = P * _gramian(A, sp.eye(A.rows), step) if form == "printed" else _gramian(A, P, step)
    return first + _integral(_gramian(A, Q, _t), _t, step)


# Lemma 1. The regrets of switching to L* at t₂ and at t₁ differ by xᵀFx + 2xᵀg + β, where x is the
# state at t₁. Each of F, g and β is ∫ DURING dt over [t₁, t₂] plus ∫ AFTER dt over [t₂, T].
def stage_weight(form: Form, Q: sp.Matrix, R: sp.Matrix, L: sp.Matrix) -> sp.Matrix:
    """M, the cost of the state under the gain L. The printed one exists only for a square L."""
    return Q + (L if form == "printed" else L.T) @ R @ L


M, M_star = (sp.MatrixSymbol(name, f.d_X, f.d_X) for name in ("M", "M_star"))
S = M - M_star
S_abs = sp.MatrixSymbol("S_abs", f.d_X, f.d_X)  # |S| = (S²)^½, since ‖S^½ z‖² = zᵀ|S|z
Phi_1 = sp.MatrixSymbol("Phi_1", f.d_X, f.d_X)  # exp(D*(t − t₁))
Phi_2 = sp.MatrixSymbol("Phi_2", f.d_X, f.d_X)  # exp(D*(t − t₂))
# exp(D(t − t₁)) − exp(D*(t − t₁)), and Z = ∫ [exp(D(t − s)) − exp(D*(t − s))] C dW from t₁ to t.
# In AFTER, both are frozen at t = t₂.
Delta = sp.MatrixSymbol("Delta", f.d_X, f.d_X)
Z = sp.MatrixSymbol("Z", f.d_X, 1)
N = sp.MatrixSymbol("N", f.d_X, 1)  # ∫ exp(D*(t − s)) C dW from t₁ to t

F_DURING = Phi_1.T * S * Phi_1 + 2 * Delta.T * M * Phi_1 + Delta.T * M * Delta
F_AFTER = 2 * Delta.T * Phi_2.T * M_star * Phi_1 + Delta.T * Phi_2.T * M_star * Phi_2 * Delta
_G_REST = Delta.T * M * N + Phi_1.T * M * Z + Delta.T * M * Z
G_DURING = {"printed": S * N + _G_REST, "corrected": Phi_1.T * S * N + _G_REST}
G_AFTER = Delta.T * Phi_2.T * M_star * (Phi_2 * Z + N) + Phi_1.T * M_star * Phi_2 * Z
_BETA_REST = 2 * Z.T * M * N + Z.T * M * Z
BETA_DURING = {"printed": N.T * S_abs * N + _BETA_REST, "corrected": N.T * S * N + _BETA_REST}
BETA_AFTER = 2 * Z.T * Phi_2.T * M_star * N + Z.T * Phi_2.T * M_star * Phi_2 * Z

# Lemma 2. The printed form is the argument of an O(·) for the whole matrix. The corrected form
# bounds ‖(I + V)^-½ ∫Y dW_j‖² for one noise coordinate j, at all times, but for a chance p.
regressor_dimension = sp.Symbol("m", positive=True, integer=True)
gram_max = sp.Symbol("v_max", positive=True)  # λmax(V)
log_det = sp.Symbol("log det H", nonnegative=True)  # H = I + V
failure_probability = sp.Symbol("p", positive=True)
SELF_NORMALIZED = {
    "printed": regressor_dimension * f.noise_dimension * sp.log(gram_max),
    "corrected": log_det + 2 * sp.log(1 / failure_probability),
}

# Lemma 3 without its radius.
model_error = sp.Symbol("E", nonnegative=True)  # ‖ΔA‖ + ‖ΔB‖
model_riccati_norm = sp.Symbol("norm_K_model", positive=True)  # ‖K(A, B)‖
segment_riccati_norm = sp.Symbol("norm_K_0", positive=True)  # ‖K‖ at a point between the two
BETA_GENERAL = model_riccati_norm / f.r_min + (
    2 * f.input_norm * segment_riccati_norm**2 / (f.q_min * f.r_min)
) * sp.Max(1, (f.input_norm + model_error) * segment_riccati_norm / f.r_min)

# What Lemma 3's proof claims of ∫‖exp(Dt)‖² dt, and what is true of ‖∫exp(Dᵀt) exp(Dt) dt‖.
GRAMIAN_BOUND = f.riccati_norm / f.q_min

# Theorem 4 and Proposition 1: the rates, without their constants.
horizon = sp.Symbol("T", positive=True)
SQUARED_ERROR_RATE = sp.log(horizon) / sp.sqrt(horizon)
REGRET_RATE = sp.sqrt(horizon) * sp.log(horizon)
PERSISTENT_RATE = f.episode**2 * f.gamma**-f.episode

# The codimension m of the estimates, over w episodes, whose gains leave a direction unexcited.
window = sp.Symbol("w", positive=True, integer=True)
CODIMENSION = {
    "printed": (f.d_X * f.d_U - f.d_U + 1) * window - f.d_X - f.d_U + 1,
    "corrected": f.d_X * window - f.d_X - f.d_U + 1,
}
