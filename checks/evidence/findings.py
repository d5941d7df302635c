"""What is wrong in the paper as printed, what kind of fault each is, and how it is repaired.

A finding is a label on a check. It has no part in reaching the verdict: the check must still find
its own witness, and a report shows the finding only if it does.
"""

from lqcheck.checks.results import Finding

# Theorem 1
_LIMIT_STANDS = "Yes. The limit ε → 0, and so the theorem, is unaffected."
INPUT_WEIGHT = Finding(
    "false-step",
    "The proof holds the input fixed over steps of length ε. Its weight R̃ is not what holding "
    "an input costs.",
    "Take R̃ = Rε + ∫BᵀΓᵀQΓB dt, where Γ = ∫₀ᵗ exp(As) ds.",
    _LIMIT_STANDS,
)
NOISE_WEIGHT = Finding(
    "false-step",
    "The proof's weight P̃, for the noise of one step, has P outside an integral that it belongs "
    "inside.",
    "Take ∫exp(Aᵀs) P exp(As) ds for the first term of P̃.",
    _LIMIT_STANDS,
)

# Theorem 2, and ε₀
BLOCK_CONSTANT = Finding(
    "false-statement",
    "When the closed loop has a Jordan block of size μ ≥ 2, the constant √μ is too small. The "
    "margin then admits model errors that break the promised decay rate.",
    "Replace √μ by c_μ = 1 / (2 sin(π / (4μ + 2))), in the theorem and in its extension of the "
    "Bauer–Fike theorem.",
    "Yes, with a smaller margin for μ ≥ 2. For a diagonalizable loop nothing changes.",
)
STABILIZING_RADIUS = Finding(
    "false-statement",
    "The paper calls a model error E ≤ ε₀ sufficient for stabilization. The true gain does "
    "stabilize every such model, but the model's gain need not stabilize the truth.",
    "Also require E < λmin(Q) / (2‖K*‖‖B*‖β*).",
    "Yes, within the smaller radius. The bounds on ρ and ζ stand as printed.",
)

# Theorem 3
_REGRET_STANDS = "Yes. E R_T = E α_T is true as printed, and so is the O(·) for large α_T."
NEGATIVE_ALPHA = Finding(
    "false-step",
    "The proof bounds a variance by a multiple of α_T. But α_T can be negative over a short "
    "horizon.",
    "Bound it by S_T, the first integral of α_T. Exactly, R_T = α_T + M_T for a martingale M with "
    "⟨M⟩_T ≤ 4‖C‖²‖K*‖² S_T / λmin(Q).",
    _REGRET_STANDS,
)
REMAINDER_CONSTANT = Finding(
    "nonuniform-constant",
    "ω_R changes with the units of the input, of time and of the state, and the regret does not. "
    "So the factor that the O(·) hides must depend on the system too.",
    "Replace ω_R by 2‖C‖‖K*‖ / √λmin(Q), and the remainder's α_T by its first integral S_T.",
    "Yes. On any one system, the remainder has the printed order for large α_T.",
)
SQUARED_INTEGRAL = Finding(
    "false-step",
    "The proof takes ‖∫f dt‖² to be at most ∫‖f‖² dt. That can fail on an interval longer than 1.",
    "Complete the square instead: ∫‖Q^½(X − X*)‖² dt ≤ S_T, which bounds the remainder's variance.",
    _REGRET_STANDS,
)

# Theorem 4 and Proposition 1. Not any compact set around the truth will do for S₀: projection
# lands on a box's corner with positive probability, so one gain repeats for log n episodes, and
# for a large γ that breaks Proposition 1.
_BALL = "Take for S₀ a ball around the truth, small enough that its gains stabilize uniformly."
_READING = (
    "Yes, as far as simulation shows. The witness needs a reading that the authors hardly meant, "
    "so it refutes no statement."
)
UNSTABLE_ORACLE = Finding(
    "ambiguous-definition",
    "Definition 3 asks for “a set” S₀ of models within Theorem 2's margin. Read as any such set, "
    "it may be one model that the printed √μ admits wrongly, and whose gain is then kept for ever.",
    f"{_BALL} Use Theorem 2's corrected margin.",
    _READING,
)
IDLE_ORACLE = Finding(
    "ambiguous-definition",
    "Definition 3 asks for “a set” S₀ of models within Theorem 2's margin. Read as any such set, "
    "it may be the truth alone. The gain then never changes, and the data cannot tell A from B.",
    _BALL,
    _READING,
)
CODIMENSION = Finding(
    "false-step",
    "The proof counts the dimensions of the gains that leave a direction unexcited. The count "
    "drops a factor d_X, so the exponent m can be too large.",
    "Take m = w d_X − d_X − d_U + 1, over w episodes.",
    "Yes. The claimed rates do not depend on m.",
)
FIVE_EPISODES = Finding(
    "false-step",
    "The proof needs m ≥ 5, and takes five episodes to give that. For some sizes they do not.",
    "Take w = ⌈(d_X + d_U + 4) / d_X⌉ episodes.",
    "Yes. The claimed rates do not change.",
)
FOUR_EPISODES = Finding(
    "false-step",
    "The proof needs m ≥ 3, and takes four episodes to give that. For some sizes they do not.",
    "Take w = ⌈(d_X + d_U + 2) / d_X⌉ episodes.",
    "Yes. The claimed rate does not change.",
)
LEARNING_CONSTANTS = Finding(
    "nonuniform-constant",
    "ω_π and ω_E do not change with the units as the regret and the error do. So the factor "
    "that the O(·) hides must depend on the system too.",
    "For the size of the regret, use the law E R_T ≈ σ₀² κ (√γ + 1) √(T log_γ T).",
    "Yes. The theorem states orders of growth, and leaves that factor open.",
)
ERROR_NORM = Finding(
    "false-step",
    "The proof bounds E = ‖ΔA‖ + ‖ΔB‖ by the norm of the joint matrix [ΔA ΔB], which can be "
    "smaller.",
    "Use E ≤ 2‖[ΔA ΔB]‖.",
    "Yes. The O(·) absorbs the factor.",
)

# The lemmas
SWITCHING_FORMULAS = Finding(
    "false-statement",
    "The formulas have three slips: M lacks a transpose, g lacks a factor, and β takes the square "
    "root of a matrix S that may be indefinite.",
    "Take M = Q + LᵀRL, give the first term of g the factor exp(D*ᵀ(t − t₁)), and write zᵀSz for "
    "‖S^½z‖².",
    "Yes. The lemma keeps its form, and Theorem 3's use of it is unaffected.",
)
FADING_REGRESSOR = Finding(
    "false-statement",
    "The lemma omits a hypothesis. If the regressor Y fades, log λmax(V) can tend to zero, and "
    "the integral that it should bound does not.",
    "Assume that λmax(V) → ∞. Or bound each noise coordinate by log det(I + V) + 2 log(1/p), "
    "with probability 1 − p.",
    "Yes, whenever λmax(V) → ∞, as it does in Theorem 4.",
)
TRANSIENT_BOUND = Finding(
    "false-step",
    "The proof bounds ∫‖exp(Dt)‖² dt by ‖K‖ / λmin(Q). That bounds the norm of the integral, and "
    "not the integral of the norm.",
    "Bound ‖∫exp(Dᵀt) exp(Dt) dt‖ instead, which is all that the proof needs.",
    "Yes. The lemma and its constant β* stand.",
)
