"""The lesson on Theorem 2: how wrong a model may be before its gain stops working."""

import numpy as np
import sympy as sp

from lqcheck.lessons import scalar
from lqcheck.lessons.choices import optimum
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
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
        f"Take the model dX = U dt + dW with Q = 4 and R = 1. Then L = {num(gain)} and "
        f"ρ = {num(-loop)}. With μ = 1 and P = 1, the margin at δ = 0 is ρ/|L| = {num(margin)}. "
        f"It is sharp: if the true B is {num(weakest)} and not 1, the true loop is "
        f"{num(weakest * gain)}. An error in A alone would have to reach {num(-loop)}."
    )


def _breakage() -> str:
    decay, error = 0.1, 0.02
    moved = np.linalg.eigvals([[-decay, 1], [error, -decay]]).real.max()
    return (
        "Forget that a block can be larger than 1 × 1, and the theorem would promise that an "
        f"eigenvalue moves no further than the error. Take the block [{num(-decay)} 1; "
        f"0 {num(-decay)}] and put {num(error)} in its empty corner. One eigenvalue moves by "
        f"{num(moved + decay)}, the square root of the error, to {num(moved)}: the loop is "
        "unstable. That root is why the margin has (ρ − δ)^μ."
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
        f"The true loop has the determinant {num(float(loop.det()))}, and so a positive "
        f"eigenvalue, {num(worst)}. The corrected margin is {num(corrected)}, and promises "
        "nothing about this error.",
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


OUTLINE = Outline(
    claim="You design a gain on a model and run it on the truth. If the model's error "
    "E = ‖ΔA‖ + ‖ΔB‖ is below a margin that the model alone determines, then every eigenvalue of "
    "the true loop stays to the left of −δ.",
    formula=Formula(
        "E < min(ρ − δ, (ρ − δ)^μ) / (c_μ ‖P‖ ‖P⁻¹‖ max(1, ‖L‖)),   c_μ = 1 / (2 sin(π/(4μ + 2)))",
        r"E < \frac{\min\left(\rho - \delta, (\rho - \delta)^\mu\right)}"
        r"{c_\mu \|P\| \|P^{-1}\| \max(1, \|L\|)}, \qquad "
        r"c_\mu = \frac{1}{2\sin\frac{\pi}{4\mu+2}}",
    ),
    erratum="The paper has √μ in place of c_μ. The two agree when the loop is diagonalizable, "
    "which is the usual case. For μ ≥ 2 the printed margin is a false statement: it can be too "
    "wide, and the exercise has a counterexample. The argument is sound once the constant is "
    "replaced.",
    hypotheses=(
        "The model's loop D = P⁻¹ΛP has no eigenvalue to the right of −ρ, and 0 ≤ δ < ρ.",
        "Λ is in Jordan form, and its largest block has the size μ. Any such P will do.",
    ),
    idea="Argue backwards. If the true loop has an eigenvalue λ that is g to the right of −ρ, its "
    "eigenvector is left unchanged by the error followed by the resolvent (λ − Λ)⁻¹. So the error "
    "is at least one over the resolvent's norm, and all that remains is to bound the resolvent of "
    "a single Jordan block.",
    letters="Here A and B are the model, and A₁ and B₁ the truth. N_μ is the μ × μ matrix with "
    "ones just above its diagonal.",
    order=("corrected-chain", "printed-chain", "block-constant"),
    key=("corrected-chain", "‖v‖ ≤ ‖G‖"),
    slack=("‖v‖ ≤ ‖G‖", "‖G‖ ≤", "‖Δ‖ ≤ E", "‖(g·I − N_μ)⁻¹‖ ≤ ‖"),
    example=_example,
    breakage=_breakage,
    problem=_problem,
    choices={
        "corrected-chain": _worst_error,
        "printed-chain": _worst_error,
        "block-constant": _block,
    },
)
