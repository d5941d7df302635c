"""The lesson on ε₀: what is true of every model near the truth, and what is not."""

import mpmath
import numpy as np

from lqcheck.lessons import scalar
from lqcheck.lessons.choices import Nearby, moving_gain, radius_values, raising_riccati
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.numerics.bounds.constants import constants
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.rigorous import rational
from lqcheck.theory import formulas as f


def _example() -> str:
    known = constants(scalar.plant(0, 1))
    radius = known.epsilon_0
    (weak, _, slow), (drifting, _, _) = (
        scalar.regulator(*x) for x in ((0, 1 - radius), (radius, 1))
    )
    return (
        f"The truth is dX = U dt + dW with Q = R = 1. Then ρ = {num(known.values[f.rho])} and "
        f"∫exp(2Dt) dt = {num(known.values[f.transient])}, so ε₀ = {num(radius)}. It promises "
        f"K₁ ≤ {num(known.of(f.UNIFORM_RICCATI_NORM))} and a decay rate of at least "
        f"{num(known.of(f.UNIFORM_DECAY))}. The model with A = {num(radius)} has "
        f"K₁ = {num(drifting)}. The model with B = {num(1 - radius)} has K₁ = {num(weak)}, so that "
        f"bound is sharp; its decay rate is {num(-slow)}."
    )


def _breakage() -> str:
    weak = 0.1
    K, _, D = scalar.regulator(0, weak)
    return (
        f"Step outside the radius: the model with B = {weak} is {num(1 - weak)} from that truth. "
        f"It has K₁ = {num(K)} and decays at the rate {num(-D)}, so both promises fail. As B → 0, "
        "K₁ grows without bound, and at B = 0 the model is not stabilizable."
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


OUTLINE = Outline(
    claim="Theorem 2's margin depends on the model, and an algorithm tries many models. ε₀ is one "
    "radius around the truth within which all models are alike: each has a Riccati solution at "
    "most twice the true one in norm, and a closed loop of its own that decays at a known rate.",
    formula=Formula(
        "E ≤ ε₀  implies  ‖K₁‖ ≤ 2‖K‖  and  abscissa(A₁ + B₁L₁) ≤ −λmin(Q)/(4‖K‖)",
        r"E \le \varepsilon_0 \;\Longrightarrow\; \|K_1\| \le 2\|K\|, \quad "
        r"\operatorname{abscissa}(A_1 + B_1L_1) \le -\frac{\lambda_{\min}(Q)}{4\|K\|}",
    ),
    erratum="Both bounds are true. The paper adds that E ≤ ε₀ is sufficient for stabilization, and "
    "that is a false statement: the true gain stabilizes each such model, but the model's gain "
    "need not stabilize the truth. The exercise has a counterexample. The claim is restored if E "
    "is also below λmin(Q)/(2‖K‖‖B‖β*), with Lemma 3's β*, as the third derivation shows.",
    hypotheses=(
        "The truth is stabilizable, and Q and R are positive definite.",
        "E = ‖ΔA‖ + ‖ΔB‖ is at most ε₀, the smaller of Theorem 2's printed margin at δ = 0 and "
        "1/(4 max(1, ‖L‖) ∫‖exp(Dt)‖²dt), both taken at the truth.",
    ),
    idea="Do not solve the model's Riccati equation. Run the true gain on the model, and call its "
    "cost P. The model's optimum K₁ can only be cheaper. And P is K plus a correction that is "
    "linear in P itself, with a factor that ε₀ holds to 1/2. So ‖P‖ ≤ ‖K‖ + ‖P‖/2.",
    letters="A and B are the truth, and the index 1 marks the model. In ε₀, ρ and μ are the "
    "decay rate and the largest Jordan block of the true loop, and κ_P is the condition number of "
    "its Jordan basis. The paper calls its bounds on the model's ‖K₁‖ and decay rate ζ and ρ.",
    order=("stabilizable", "uniform-bounds", "stabilizing-radius"),
    key=("uniform-bounds", "‖P‖ ≤ ‖K‖ +"),
    slack=("min(1/", "‖Lyap(D, I)‖ ≤", "‖Δ‖ ≤ E", "abscissa(D₁) ≤ −λmin(Q)/(2"),
    example=_example,
    breakage=_breakage,
    problem=_problem,
    choices={
        "stabilizable": _at_the_radius,
        "uniform-bounds": _at_the_radius,
        "stabilizing-radius": _inside_both,
    },
)
