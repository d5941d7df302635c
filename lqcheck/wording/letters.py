"""What the letters in a statement's checks stand for, for a reader without the paper."""

COMMON = (
    "The plant is dX = (AX + BU) dt + C dW, with d_X states and d_U inputs, and its cost is "
    "∫(XᵀQX + UᵀRU) dt. K solves its Riccati equation, U = LX is the optimal input, and "
    "D = A + BL. A star marks the true plant where there is also a model of it. Ball arithmetic "
    "carries a proved bound on its own rounding."
)

_ERROR = "E = ‖ΔA‖ + ‖ΔB‖ is the model's error"
_ALGORITHM = (
    "Algorithm 1 refits its model at the times γⁿ, adds a random matrix whose size starts at σ₀, "
    "and projects the result on a set S₀ of safe models, which an oracle supplies. V_T = ∫YYᵀ dt "
    "measures how well the data Y = (X, U) cover every direction. m counts the conditions for a "
    "direction to stay unexplored through w episodes."
)

LETTERS = {
    "theorem-1": (
        "The Riccati flow is the least cost over a horizon, as the horizon grows. The proof holds "
        "the input fixed over short steps: R̃ and P̃ weigh the input and the noise of one step."
    ),
    "theorem-2": (
        "The model's loop decays at the rate ρ, and the true loop must decay faster than δ. P is a "
        "basis of Jordan form for the model's loop, and μ the size of its largest block. The "
        "stability radius is the least model error that breaks the promise."
    ),
    "epsilon-0": (
        f"{_ERROR}, and ε₀ the paper's limit on it. ρ is a loop's decay rate, ζ bounds ‖K‖, and "
        "β* is Lemma 3's constant. A loop is stable if its growth rate is negative."
    ),
    "theorem-3": (
        "R_T, or R, is the regret: the cost up to time T, less the optimal policy's on the same "
        "noise. α_T is the squared deviation S_T from the optimal input, plus a correction for the "
        "cost still to come at T. M_T is a martingale, a noise term of mean 0, and ⟨M⟩ its "
        "accumulated variance. E is the mean."
    ),
    "theorem-4": (
        f"{_ALGORITHM} {_ERROR}. R_T is the regret, ω_π and ω_E are the paper's constants, and κ "
        "is the cost of randomizing."
    ),
    "proposition-1": f"{_ALGORITHM} Here the size σ_n of the random matrix never fades.",
    "lemma-1": (
        "Two policies differ only in when they switch from a gain L to the optimal L*: at t₁ or "
        "at t₂. x is the state at t₁. F, g and β are the lemma's coefficients."
    ),
    "lemma-2": (
        "Y is a signal that is regressed on, V = ∫YYᵀ dt, and N = ∫Y dW is the noise that enters "
        "the least-squares estimate. The bound may fail with a chance p."
    ),
    "lemma-3": (
        f"{_ERROR}, and L is the model's optimal gain. Within the distance κ* of the truth, the "
        "gain's error is to be at most β* E."
    ),
    "lemma-4": "Δ is the error in the gain, and xᵀKx the least cost from the state x.",
    "lemma-5": "V = ∫XXᵀ dt, and Σ is the covariance at which the state settles.",
    "lemma-6": "The manifold is the smooth family of models (A, B) that share one optimal gain.",
}
