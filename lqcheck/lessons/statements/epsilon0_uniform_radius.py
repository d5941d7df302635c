"""The lesson on ε₀: what is true of every model near the truth, and what is not."""

import mpmath
import numpy as np

from lqcheck.lessons import scalar
from lqcheck.lessons.blackboard import Move, Run
from lqcheck.lessons.choices import Nearby, moving_gain, radius_values, raising_riccati
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.lessons.picture import Curve, Picture, Plot
from lqcheck.numerics.bounds.constants import constants
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.rigorous import rational
from lqcheck.theory import formulas as f
from lqcheck.theory.derivations.lemma3_lipschitz_gain import beta_star
from lqcheck.theory.derivations.notation import SYSTEM
from lqcheck.theory.proof_formulas import model_error


def _example() -> str:
    known = constants(scalar.plant(0, 1))
    radius = known.epsilon_0
    (weak, _, slow), (drifting, _, _) = (
        scalar.regulator(*x) for x in ((0, 1 - radius), (radius, 1))
    )
    return (
        f"Take the truth a = 0 and b = Q = R = 1, which has ε₀ = {num(radius)}. Within it, a "
        f"model is promised a cost «K₁» ≤ {num(known.of(f.UNIFORM_RICCATI_NORM))} and a decay rate "
        f"of at least {num(known.of(f.UNIFORM_DECAY))}. The model a = {num(radius)} has "
        f"K₁ = {num(drifting)}. The model b = {num(1 - radius)} has K₁ = {num(weak)}, so that "
        f"bound is sharp; its decay rate is {num(-slow)}."
    )


def _breakage() -> str:
    weak = 0.1
    K, _, D = scalar.regulator(0, weak)
    return (
        f"Step outside the radius: the model b = {weak} is {num(1 - weak)} from that truth. "
        f"It has K₁ = {num(K)} and decays at the rate {num(-D)}, so both promises fail. As b → 0, "
        "K₁ grows without bound, and at b = 0 the model is not stabilizable."
    )


@mpmath.workdps(40)
def _abscissa_by_hamiltonian(model: System, truth: System) -> float:
    """The model's gain from its Hamiltonian's stable eigenvectors, tried on the truth."""
    A, B, Q, R = (mpmath.matrix(M.tolist()) for M in (model.A, model.B, model.Q, model.R))
    hamiltonian, n = mpmath.zeros(2 * model.states), model.states
    hamiltonian[:n, :n], hamiltonian[:n, n:] = A, -B * R**-1 * B.T
    hamiltonian[n:, :n], hamiltonian[n:, n:] = -Q, -A.T
    rates, right = mpmath.eig(hamiltonian)
    _, vectors = mpmath.eig_sort(rates, ER=right, f="real")
    gain = -(R**-1) * B.T * vectors[n:, :n] * vectors[:n, :n] ** -1
    loop = A + mpmath.matrix(truth.B.tolist()) * gain
    return float(max(value.real for value in mpmath.eig(loop, right=False)))


def _problem() -> Problem:
    A, Q, R = [[-1, 0.01], [0, -1]], [1, 1e-6], 1e-6
    truth, model = (System(A, [[first], [2]], Q, R) for first in (-0.01, 0.01))
    known = constants(truth)
    error = np.linalg.norm(rational.to_floats(model.exact.B - truth.exact.B))
    worst = np.linalg.eigvals(truth.A + truth.B @ riccati.solve(model).L).real.max()
    return Problem(
        "The truth has A = [−1 0.01; 0 −1], B = (−0.01, 2), Q = diag(1, 10⁻⁶) and R = 10⁻⁶, for "
        f"which ε₀ = {num(known.epsilon_0)}. A model has B = (0.01, 2), an error of "
        f"{num(float(error))}. So its optimal gain stabilizes the truth.",
        f"The true loop has eigenvalues with the real part {num(worst)}. The input reaches the "
        "first state directly and through the second. In the truth's BᵀK the two effects nearly "
        f"cancel, so its gain is small (‖L‖ = {num(known.values[f.gain_norm])}). In the model they "
        "add up, and since input is cheap its gain is large "
        f"(‖L₁‖ = {num(float(np.linalg.norm(riccati.solve(model).L)))}). The radius that is proved "
        f"to stabilize is far smaller, about {num(known.of(f.STABILIZING_RADIUS), 2)}.",
        Way(worst, "from the Riccati solver"),
        Way(_abscissa_by_hamiltonian(model, truth), "from the Hamiltonian's eigenvectors"),
        asserts=lambda abscissa: abscissa < 0,
    )


def _at_the_radius(system: System) -> Choice:
    radius = constants(system).epsilon_0
    model = Nearby.at(system, raising_riccati(system), radius)
    return Choice(
        f"E = ε₀ = {num(radius)}, with P from unit eigenvectors. The error is in {model.place} "
        "alone, in the direction that raises ‖K‖ fastest.",
        radius_values(system) | model.values(system) | {"E": radius},
    )


def _inside_both(system: System) -> Choice:
    known, values = constants(system), radius_values(system)
    if not values["λmin(Q)"] > 0:
        return Choice("A hypothesis fails on this system: Q is not positive definite.")
    second = known.of(f.STABILIZING_RADIUS) if system.B.any() else np.inf
    size = min(known.epsilon_0, second) / 2
    model = Nearby.at(system, moving_gain(system), size)
    return Choice(
        f"ε₀ = {num(known.epsilon_0)}, the second radius is {num(second)}, and E is half of the "
        f"smaller. The error is in {model.place} alone, in the direction found to move L fastest.",
        values | model.values(system) | {"E": size},
    )


def _picture() -> Picture:
    known = constants(scalar.plant(0, 1))
    radius, bound, far = known.epsilon_0, known.of(f.UNIFORM_RICCATI_NORM), 0.75
    errors = np.linspace(0, far, 16)
    curves = [
        Curve("b = 1 − E", errors, [scalar.regulator(0, 1 - error)[0] for error in errors]),
        Curve("a = E", errors, [scalar.regulator(error, 1)[0] for error in errors]),
        Curve("promised up to ε₀", [0, radius, radius], [bound, bound, 1], "dashed"),
    ]
    return Picture(
        "The least cost of a model of the example, as its error grows in a or in b. Up to ε₀ both "
        "stay under the promise. The weak input meets it at the corner, and then runs away.",
        [Plot("error E", "model's cost K₁", curves)],
    )


_FIRST, _SECOND = "stabilizable", "uniform-bounds"
_BETA_STAR = beta_star().conclusions[0].right / model_error  # in the form that Lemma 3 arrives at

_PROOF = (
    Move(
        "A small change of loop",
        "On the model, the true gain gives the loop «D₂» = D + «Δ», with «Δ=». So "
        "‖Δ‖ ≤ E·max(1, ‖L‖). The norm of «G=» is at most ∫‖exp(Dt)‖²dt. Now use the second term "
        "of ε₀; the first is never needed.",
        runs=[Run(_FIRST, last="‖Lyap(D, I)‖·‖Δ‖")],
        shows=["‖Lyap(D, I)‖·‖Δ‖"],
    ),
    Move(
        "The true gain works on the model",
        "DᵀG + GD = −I, and Δ adds at most 2‖G‖‖Δ‖ ≤ 1/2 to that. So XᵀGX still falls, and D₂ is "
        "stable.",
        runs=[Run(_FIRST, "Dᵀ Lyap(D, I) +")],
        shows=["D₂ᵀ"],
        uses=["A small change of loop"],
    ),
    Move(
        "The model's own gain is cheaper",
        "So the model is stabilizable, and K₁ exists. On it the true gain costs "
        "«P» = Lyap(D₂, Q + LᵀRL). By Lemma 4, its own gain costs no more.",
        runs=[Run(_SECOND, last="‖K₁‖ ≤ ‖P‖")],
        shows=["K₁ ⪯ P"],
        uses=["The true gain works on the model"],
    ),
    Move(
        "A cost that bounds itself",
        "P and K are the costs of one gain in the loops D + Δ and D. Subtract their Lyapunov "
        "equations, and take norms: Lyap(D, ·) stretches a symmetric matrix by at most ‖G‖.",
        runs=[Run(_SECOND, "D₂ᵀ P", "‖P‖ ≤ ‖K‖ +")],
        shows=["P − K =", "‖P‖ ≤ ‖K‖ +"],
        uses=["The model's own gain is cheaper"],
    ),
    Move(
        "The first bound",
        "The last term is at most ‖P‖/2. Move it to the left, and ‖P‖ ≤ 2‖K‖.",
        runs=[Run(_SECOND, "‖K₁‖ ≤ 2", "2·‖K‖ =")],
        shows=["‖K₁‖ ≤ 2"],
        uses=[
            "A small change of loop",
            "The model's own gain is cheaper",
            "A cost that bounds itself",
        ],
    ),
    Move(
        "The second bound",
        "In the model's own loop «D₁», XᵀK₁X is at most ‖K₁‖‖X‖² and falls at least at the rate "
        "λmin(Q)‖X‖². So X decays at the rate λmin(Q)/(2‖K₁‖) or faster.",
        runs=[Run(_SECOND, "D₁ᵀ K₁ + K₁ D₁ =")],
        shows=["abscissa(D₁) ≤ −λmin(Q)/(4"],
        uses=["The first bound"],
    ),
    Move(
        "A radius that stabilizes",
        "Run L₁ on the truth. By Lemma 3, ‖L₁ − L‖ ≤ β*E. That takes at most 2‖K‖‖B‖β*E from the "
        "rate λmin(Q) at which XᵀKX falls. Within the second radius some is left, so the loop is "
        "stable.",
        runs=[Run("stabilizing-radius")],
        shows=["0 < λmin(Q)"],
    ),
)

OUTLINE = Outline(
    why="Theorem 2's margin changes with the model, and a learning algorithm tries many models. "
    "«ε₀» is one radius around the truth within which they are all alike.",
    claim="Within ε₀, a model's Riccati solution is at most twice the true one in norm, and its "
    "own closed loop decays at a known rate.",
    formula=Formula(
        "E ≤ ε₀  implies  ‖K₁‖ ≤ 2‖K‖  and  abscissa(A₁ + B₁L₁) ≤ −λmin(Q)/(4‖K‖)",
        r"E \le \varepsilon_0 \;\Longrightarrow\; \|K_1\| \le 2\|K\|, \quad "
        r"\operatorname{abscissa}(A_1 + B_1L_1) \le -\frac{\lambda_{\min}(Q)}{4\|K\|}",
    ),
    erratum="Both bounds are true. The paper adds that E ≤ ε₀ is sufficient for stabilization, and "
    "that is a false statement: a model's gain need not stabilize the truth (see the exercise). It "
    "does if E is also below a second radius, λmin(Q)/(2‖K‖‖B‖β*), where «β*» is Lemma 3's "
    "constant for the radius ε₀.",
    hypotheses=(
        "The truth is stabilizable, and Q and R are positive definite.",
        "ε₀ is the smaller of two terms, both taken at the truth: Theorem 2's printed margin for "
        "bare stability, and 1/(4 max(1, ‖L‖) ∫‖exp(Dt)‖²dt).",
    ),
    idea="Do not solve the model's Riccati equation. Run the true gain on the model: the model's "
    "optimum can only be cheaper. That cost is K plus a correction, which ε₀ holds to half of the "
    "cost itself.",
    letters="A and B are the truth. The model is «A₁» = A + «ΔA» and «B₁» = B + «ΔB», with its own "
    "K₁ and «L₁». Its error is «E» = ‖ΔA‖ + ‖ΔB‖.",
    order=("stabilizable", "uniform-bounds", "stabilizing-radius"),
    key=("uniform-bounds", "‖P‖ ≤ ‖K‖ +"),
    slack=("min(1/", "‖Lyap(D, I)‖ ≤", "‖Δ‖ ≤ E", "abscissa(D₁) ≤ −λmin(Q)/(2"),
    proof=_PROOF,
    shorthand={"G": SYSTEM.G, "β*": _BETA_STAR},
    example=_example,
    picture=_picture,
    breakage=_breakage,
    problem=_problem,
    choices={
        "stabilizable": _at_the_radius,
        "uniform-bounds": _at_the_radius,
        "stabilizing-radius": _inside_both,
    },
)
