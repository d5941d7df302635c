"""What each letter of a published formula means. Norms and the like explain themselves."""

_SHARED = {
    "A": "the drift matrix of dX = (AX + BU) dt + C dW",
    "B": "the input matrix of dX = (AX + BU) dt + C dW",
    "C": "the noise matrix of dX = (AX + BU) dt + C dW",
    "Q": "the weight of the state in the cost",
    "R": "the weight of the input in the cost",
    "K": "the stabilizing solution of the Riccati equation",
    "L": "the optimal gain −R⁻¹BᵀK, which acts as U = LX",
    "D": "the optimal closed loop A + BL",
    "Delta_A": "the change ΔA in A",
    "Delta_B": "the change ΔB in B",
    "d_X": "the number of states",
    "d_U": "the number of inputs",
    "d_W": "the number of sources of noise",
    "rho": "the decay rate of the loop D: no eigenvalue has a real part above −ρ",
    "mu": "the size of the largest Jordan block of D",
    "kappa_P": "‖P‖‖P⁻¹‖, for a Jordan decomposition D = P⁻¹ΛP",
    "kappa_star": "the radius κ* within which models are taken. It is at most ε₀",
    "model_error": "a bound on ‖ΔA‖ + ‖ΔB‖",
    "T": "the horizon",
    "t": "the time",
    "gamma": "the factor by which the time grows from one update of Algorithm 1 to the next",
    "sigma_0": "the scale of Algorithm 1's randomization",
    "n": "the number of episodes so far, so that T = γⁿ",
    "c_1": "an unknown constant: Lemma 2's bound is at most c₁n",
}

_OWN = {
    "theorem-2": {
        "delta": "the decay rate δ that the true loop must keep, with 0 ≤ δ < ρ",
        "norm_P": "‖P‖, for a Jordan decomposition D = P⁻¹ΛP of the model's loop D = A + BL",
        "norm_P_inv": "‖P⁻¹‖, for the same P",
        "norm_L": "the spectral norm of the gain L, which may be any gain",
        "norm_Delta": "‖ΔA + ΔB L‖, how far the true loop is from the model's",
    },
    "theorem-3": {
        "X": "the policy's state, a function of the time",
        "X_star": "the optimal policy's state on the same noise, a function of the time",
        "L_t": "the policy's gain, a function of the time",
        "V": "the input less LX, a function of the time",
        "dW_dt": "the noise, a function of the time: dW is dW_dt · dt",
    },
    "theorem-4": {
        "kappa": "κ, the formula of that name",
        "Sigma": "the stationary covariance of the state under the optimal gain",
        "J": "the Jacobian of the optimal gain in [A B], both stacked column by column. Each of "
        "its columns is a `gain_derivative` of Lemma 3",
        "T": "the time, which is one of the update times γⁿ",
        "c_2": "an unknown constant: the Gram matrix is assumed to be at least c₂√T",
        "c_3": "an unknown constant of the Gaussian tail of the randomization",
    },
    "proposition-1": {
        "c_2": "an unknown constant: the Gram matrix is assumed to be at least c₂T/n",
    },
    "lemma-1": {
        "L": "the gain that is used before the switch, which may be any gain",
        "D": "its closed loop A + BL",
        "L_star": "the optimal gain",
        "D_star": "the optimal closed loop",
        "s_1": "the time since t₁, stopped at t₂",
        "s_2": "the time since t₂",
        "N": "the noise that the loop D* gathers in the time s₁ after t₁: ∫exp(D*(s₁ − s)) C dW",
        "N_2": "the same for the loop D",
        "N_3": "the noise that the loop D* gathers in the time s₂ after t₂",
    },
    "lemma-2": {
        "log_det_H": "log det(I + V), where V = ∫YYᵀdt and N = ∫Y dW for one noise coordinate",
        "p": "the chance that the bound fails",
    },
    "lemma-3": {
        "norm_K_1": "‖K‖ at the model",
        "norm_K_0": "‖K‖ at a point between the truth and the model, or a bound on all of those",
    },
    "lemma-4": {"L_1": "any gain that stabilizes", "D_1": "its closed loop A + BL₁"},
    "lemma-5": {"D": "any stable closed loop"},
    "lemma-6": {
        "L_0": "the shared optimal gain",
        "D_0": "any stable matrix, as the closed loop",
        "K": "the solution of D₀ᵀK + KD₀ + Q + L₀ᵀRL₀ = 0",
    },
}


def glossary(statement: str) -> dict[str, str]:
    return _SHARED | _OWN.get(statement, {})
