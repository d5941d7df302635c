"""The lesson on Theorem 2: how wrong a model may be before its gain stops working."""

import math

import numpy as np
import sympy as sp
from scipy.optimize import brentq

from lqcheck.lessons import scalar
from lqcheck.lessons.blackboard import Move, Run
from lqcheck.lessons.choices import optimum
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.lessons.picture import Curve, Frame, Picture, Plot, graph
from lqcheck.numerics import evaluate
from lqcheck.numerics.bounds.constants import constants
from lqcheck.numerics.jordan.basis import block_size, jordan_basis
from lqcheck.numerics.margins.complex_radius import complex_radius
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.readers.load import load
from lqcheck.theory import formulas as f


def _example() -> str:
    _, gain, loop = scalar.regulator(0, 1, q=4)
    margin = constants(scalar.plant(0, 1, q=4)).of(f.MARGIN["corrected"])
    weakest = round(1 - margin, 12)
    return (
        f"Design on the model a = 0, b = 1 with Q = 4 and R = 1. Then L = {num(gain)} and "
        f"D = {num(loop)}. An error in a moves the loop by its own size, and an error in b by |L| "
        f"times its size. So any error below |D|/|L| = {num(margin)} is safe. That is sharp: if "
        f"the true b is {num(weakest)}, the true loop is {num(abs(weakest * gain))}, which is not "
        "stable."
    )


def _picture() -> Picture:
    gain = scalar.regulator(0, 1, q=4)[1]
    largest, duration = 1.3, 3.0

    def frame(error: float) -> Frame:
        loop = (1 - error) * gain
        response = [
            graph("on the truth", lambda t: math.exp(loop * t), 0, duration),
            graph("on the model", lambda t: math.exp(gain * t), 0, duration, "dashed"),
        ]
        loops = [
            graph("true loop", lambda size: (1 - size) * gain, 0, largest),
            Curve("edge of stability", [0, largest], [0, 0], "dashed"),
            Curve("", [error], [loop], "dots"),
        ]
        fate = "dies out" if loop < 0 else "grows" if loop > 0 else "stays where it is"
        return Frame(
            num(error),
            f"The true b is {num(1 - error)} and the true loop is {num(loop)}, so X {fate}.",
            [
                Plot("time t", "state X, without noise", response, y_range=(0, 2)),
                Plot("error in b", "loop a + bL", loops),
            ],
        )

    return Picture.moving(
        "The example's gain, on a plant whose input is weaker than the model says. As the error "
        "grows the state dies out more slowly. At the margin, 1, the true loop reaches zero.",
        "Error in b",
        [frame(twentieths / 20) for twentieths in range(round(20 * largest) + 1)],
        start=12,
    )


def _breakage() -> str:
    decay, error = 0.1, 0.02
    moved = np.linalg.eigvals([[-decay, 1], [error, -decay]]).real.max()
    return (
        "Forget that a block can be larger than 1 × 1, and you would expect an eigenvalue to move "
        f"no further than the error. Put {num(error)} in the empty corner of [{num(-decay)} 1; "
        f"0 {num(-decay)}] (a semicolon ends a row). One eigenvalue moves by the error's square "
        f"root, to {num(moved)}: the loop is unstable. That root is why the margin has (ρ − δ)^μ."
    )


def _scalar_margin() -> Problem:
    delta = 1
    _, gain, loop = scalar.regulator(3, 1, q=16)
    values = constants(scalar.plant(3, 1, q=16)).values | {f.delta: delta}
    margin = evaluate.scalar(f.MARGIN["corrected"], values)
    weakest = brentq(lambda b: 3 + b * gain + delta, 0, 1)
    return Problem(
        f"The model a = 3, b = 1 with Q = 16 and R = 1 has L = {num(gain)}. What is its margin for "
        f"δ = {delta}, and which error of that size is the worst?",
        f"D = {num(loop)}, so ρ = {num(-loop)}. One state means μ = 1, P = 1 and c_μ = 1. The "
        f"margin is (ρ − δ)/|L| = {num(margin)}. The worst error lowers b to {num(weakest)}, which "
        "puts the true loop exactly at −δ.",
        Way(margin, "from the theorem"),
        Way(1 - weakest, "by lowering b until the loop is −δ"),
    )


def _sharp_block() -> Problem:
    margin = constants(load("jordan-block")).of(f.MARGIN["corrected"])
    smallest = float(np.linalg.svd([[-1, 1], [0, -1]])[1][-1])
    return Problem(
        "Let D = [−1 1; 0 −1] and ‖L‖ ≤ 1. How large is the smallest error in A that makes the "
        "true loop lose its stability? Show that the margin for δ = 0 is sharp.",
        "Here P = I, μ = 2 and ρ = 1, so no error below 1/c_μ = 2 sin(π/10) can do it. Now try "
        "λ = 0. The smallest error that makes D singular has the norm of its least singular value, "
        "and DᵀD = [1 −1; −1 2] has the eigenvalues (3 ± √5)/2. So that norm is (√5 − 1)/2 = "
        f"{num(smallest)}, which is the margin.",
        Way(margin, "from the theorem"),
        Way(smallest, "as the least singular value of D"),
    )


def _problem() -> Problem:
    model, delta = load("jordan-block"), 0.01
    truth = sp.Matrix([[-7, 34], [16, -7]]) / 30
    doubles = np.array(truth, dtype=float)
    error = float(np.linalg.norm(doubles - model.A, 2))
    values = constants(model).values | {f.delta: delta}
    printed, corrected = (evaluate.scalar(f.MARGIN[x], values) for x in ("printed", "corrected"))
    worst = np.linalg.eigvals(doubles + riccati.solve(model).L).real.max()
    loop = truth - sp.eye(2) / 2
    root = (loop.trace() + sp.sqrt(loop.trace() ** 2 - 4 * loop.det())) / 2
    return Problem(
        "A model has A = [−1/2 1; 0 −1/2], B = R = I and Q = [3/4 −1/2; −1/2 3/4], so L = −I/2 "
        "and D is a Jordan block. The true A is [−7/30 17/15; 8/15 −7/30]. The error, "
        f"{num(error)}, is below the printed margin {num(printed)} for δ = {delta}. So the true "
        "loop is stable.",
        "The true loop is the true A less I/2, which is [−22 34; 16 −22]/30. Its determinant is "
        f"{num(float(loop.det()))}, so it has a positive eigenvalue, {num(worst)}. The corrected "
        f"margin is {num(corrected)}, and promises nothing about this error.",
        Way(worst, "from the Riccati solver and a numerical eigenvalue"),
        Way(float(root), "as the exact root of the characteristic polynomial"),
        asserts=lambda abscissa: abscissa < 0,
    )


def _worst_error(system: System) -> Choice:
    lqr, basis = riccati.solve(system), jordan_basis(system)
    worst = complex_radius(lqr.D, lqr.L)
    point, one = 1j * worst.frequency, np.eye(system.states)
    moved = lqr.D + worst.dA + worst.dB @ lqr.L
    v = basis.P @ np.linalg.svd(moved - point * one)[2][-1].conj()
    values = optimum(system) | {
        "ΔA": worst.dA,
        "ΔB": worst.dB,
        "E": worst.radius,
        "P": basis.P,
        "P⁻¹": basis.P_inverse,
        "Λ": basis.form,
        "μ": basis.block_size,
        "ρ": basis.decay,
        "g": basis.decay,
        "λ": point,
        "v": v / np.linalg.norm(v),
        "G": np.linalg.inv(point * one - basis.form),
    }
    kind = "complex" if worst.frequency else "real"
    return Choice(
        f"δ = 0, so g = ρ = {num(basis.decay)}; μ = {basis.block_size}; P from "
        f"{basis.description}. The error is the smallest, real or complex, that puts an eigenvalue "
        f"on the axis: E = {num(worst.radius)}, {kind}, in {'A' if worst.dA.any() else 'B'} "
        f"alone, at the frequency {num(worst.frequency)}.",
        values,
    )


def _block(system: System) -> Choice:
    size = block_size(system)
    return Choice(f"The closed loop's largest block has μ = {size}.", {"μ": size})


_CHAIN = "corrected-chain"

_PROOF = (
    Move(
        "A bad eigenvalue",
        "The true loop is D + Δ, with «Δ=». Suppose that it has an eigenvalue λ with Re λ ≥ −δ, "
        "which is at least «g» = ρ − δ to the right of those of D. Write its eigenvector as "
        "P⁻¹«v», and multiply (λI − D) P⁻¹v = Δ P⁻¹v by P.",
        runs=[Run(_CHAIN, "(λ I − Λ) v", "(λ I − Λ) v"), Run(_CHAIN, "g ≤ −", "g ≤ −")],
        shows=["(λ I − Λ) v"],
    ),
    Move(
        "A fixed vector",
        "λ is no eigenvalue of Λ, so the resolvent «G» = (λI − Λ)⁻¹ exists. Apply it, and take "
        "norms. A matrix that leaves v unchanged cannot be small.",
        runs=[Run(_CHAIN, "v = G", "‖v‖ ≤ ‖G‖")],
        shows=["v = G", "‖v‖ ≤ ‖G‖"],
        uses=["A bad eigenvalue"],
    ),
    Move(
        "The worst block",
        "G is block diagonal, so its norm is that of its worst block. A block is (zI − N_μ)⁻¹, or "
        "a corner of it, where «z» is λ minus an eigenvalue of D, and «N_μ» is μ × μ with ones "
        "just above its diagonal. By a geometric series, its diagonals hold 1/z, 1/z², …, 1/z^μ. "
        "Step 1 gives |z| ≥ g. So putting g for z makes each entry positive and no smaller in "
        "size, which cannot lower the norm.",
        runs=[Run(_CHAIN, last="(g I − N_μ)"), Run(_CHAIN, "‖G‖ ≤", "‖G‖ ≤")],
        shows=["‖G‖ ≤"],
        uses=["A bad eigenvalue"],
    ),
    Move(
        "A triangle of ones",
        "Raise each of those entries to the largest, 1/min(g, g^μ), and take that factor out. This "
        "leaves (I − N_μ)⁻¹, a triangle of ones, whose norm is c_μ. To see that, let "
        "«θ» = π/(4μ + 2) and «j» = 1, …, μ. Since 2 sin θ sin(2jθ) = cos((2j − 1)θ) − "
        "cos((2j + 1)θ), sums from j to μ telescope, and they end at cos(π/2) = 0. So the triangle "
        "maps the vector sin(2jθ) to c_μ cos((2j − 1)θ). Its transpose maps back likewise, so c_μ "
        "is a singular value. It is the largest, by Perron's theorem, as the vectors are positive.",
        runs=[
            Run(_CHAIN, "‖(g·I − N_μ)⁻¹‖ ≤ ‖", "‖(g·I − N_μ)⁻¹‖ ≤ 1/"),
            Run("block-constant"),
        ],
        shows=["‖(g·I − N_μ)⁻¹‖ ≤ 1/"],
        uses=["The worst block"],
    ),
    Move(
        "A large change of loop",
        "Insert this bound on ‖G‖, and divide by ‖v‖.",
        runs=[Run(_CHAIN, "‖v‖ ≤ ‖P‖", "g − ρ ≤")],
        shows=["min(g, g^μ) ≤"],
        uses=["A fixed vector", "The worst block", "A triangle of ones"],
    ),
    Move(
        "A large error",
        "An error in B reaches the loop through the gain, so ‖Δ‖ ≤ E·max(1, ‖L‖). A bad eigenvalue "
        "thus needs an E of at least the margin. A smaller E leaves none, which is the claim.",
        runs=[Run(_CHAIN, "‖Δ‖ ≤ ‖L‖")],
        shows=["2·sin…≤ E$"],
        uses=["A large change of loop"],
    ),
    Move(
        "Aside: the printed constant",
        "The paper has √μ in step 4. That is the length of the triangle's longest row, but the "
        "triangle's norm is larger. For μ = 2 and g = 1, the paper's bound reads 1.618 ≤ 1.414.",
        runs=[Run("printed-chain")],
        shows=["‖(g·I − N_μ)⁻¹‖ ≤ √μ"],
    ),
)

OUTLINE = Outline(
    why="A gain is designed on a model and run on the real plant. This theorem says how wrong the "
    "model may be, using only what the model itself tells you.",
    claim="If the model's error E is below this margin, then every eigenvalue of the true loop has "
    "its real part below −δ. With δ = 0, the model's gain stabilizes the truth.",
    formula=Formula(
        "E < min(ρ − δ, (ρ − δ)^μ) / (c_μ ‖P‖ ‖P⁻¹‖ max(1, ‖L‖)),   c_μ = 1 / (2 sin(π/(4μ + 2)))",
        r"E < \frac{\min\left(\rho - \delta, (\rho - \delta)^\mu\right)}"
        r"{c_\mu \|P\| \|P^{-1}\| \max(1, \|L\|)}, \qquad "
        r"c_\mu = \frac{1}{2\sin\frac{\pi}{4\mu+2}}",
    ),
    erratum="The paper has √μ in place of c_μ. The two agree when the loop is diagonalizable "
    "(μ = 1), which is the usual case. For μ ≥ 2 the printed margin is a false statement: it can "
    "be too wide. The paper's argument is sound once the constant is replaced.",
    hypotheses=(
        "No eigenvalue of the model's loop D has its real part above −ρ, and 0 ≤ δ < ρ.",
        "D = P⁻¹ΛP, and no Jordan block of Λ is larger than μ × μ. Any such P will do.",
    ),
    idea="Argue backwards. To put an eigenvalue at a point «λ» takes a large error, unless (λI − "
    "D)⁻¹, the resolvent, is large. In the Jordan basis, it is enough to bound that for one block.",
    letters="Here A and B are the model. The truth is A + «ΔA» and B + «ΔB», and the error is "
    "«E» = ‖ΔA‖ + ‖ΔB‖. The loop D decays at the rate «ρ», and «δ» is the rate that you want to "
    "keep. «Λ» is the Jordan form of D, «P» its change of basis and «μ» the size of its largest "
    "block. The constant «c_μ» is 1 for μ = 1, 1.618 for μ = 2, and never above μ.",
    order=("corrected-chain", "printed-chain", "block-constant"),
    key=("corrected-chain", "‖v‖ ≤ ‖G‖"),
    slack=("‖v‖ ≤ ‖G‖", "‖G‖ ≤", "‖Δ‖ ≤ E", "‖(g·I − N_μ)⁻¹‖ ≤ ‖"),
    proof=_PROOF,
    shorthand={"c_μ": f.BLOCK_CONSTANT["corrected"]},
    example=_example,
    picture=_picture,
    breakage=_breakage,
    easy=(_scalar_margin,),
    problem=_problem,
    hard=(_sharp_block,),
    choices={
        "corrected-chain": _worst_error,
        "printed-chain": _worst_error,
        "block-constant": _block,
    },
)
