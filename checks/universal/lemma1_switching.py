"""Lemma 1 for all systems: switching to L* later adds xᵀFx + 2xᵀg + β to the regret, on any path.

Both sides are continuous in the path of W, and Brownian motion comes near any smooth path with
positive probability. So the identity must hold on a straight line W_t = tw, where both sides are
ordinary integrals, which Arb encloses. Here t₁ = 0, t₂ = 1, T = 2 and C = I.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp
from flint import acb, acb_mat, arb

from lqcheck.checks import tolerances
from lqcheck.checks.context import Run
from lqcheck.checks.evidence import findings
from lqcheck.checks.on_system import lemma1_switching
from lqcheck.checks.optimum import describe
from lqcheck.checks.results import Outcome
from lqcheck.checks.search.loops import ExactLoop
from lqcheck.checks.spec import Spec
from lqcheck.checks.universal.generated import on_generated, tame_point
from lqcheck.numerics import evaluate
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.numerics.rigorous.rational import from_floats
from lqcheck.theory import formulas as f
from lqcheck.theory import proof_formulas as pf
from lqcheck.theory.statements import Form

SWITCH, HORIZON = 1, 2
ACCURACY = 1e-12


@dataclass(frozen=True)
class Variant:
    """The three places where the printed lemma and the corrected one differ."""

    weight: Form = "corrected"
    g: sp.Expr = pf.G_DURING["corrected"]
    beta: sp.Expr = pf.BETA_DURING["corrected"]


CORRECTED = Variant()
PRINTED = Variant("printed", pf.G_DURING["printed"], pf.BETA_DURING["printed"])
SLIPS = {
    "as printed": PRINTED,
    "printed M alone": replace(CORRECTED, weight="printed"),
    "printed g alone": replace(CORRECTED, g=PRINTED.g),
    "printed β alone": replace(CORRECTED, beta=PRINTED.beta),
}


@arb_balls.precision(arb_balls.BITS)
def difference_of_regrets(run: Run, formulas: dict[str, Variant]) -> Outcome:
    path = _Path(run.rng("lemma 1"))
    true = path.true_difference()
    measurements = []
    for name, formula in formulas.items():
        claimed = path.claimed_difference(formula)
        tolerances.require_resolution(float(claimed.rad() / abs(true)), "the difference")
        measurements.append(tolerances.enclosed(f"formula, {name}", claimed, "=", true))
    summary = "The formula gives the difference of the regrets on a generated system and path."
    return tolerances.judge_enclosed(measurements, summary, path.witness)


class _Path:
    """A system with as many inputs as states, so that the printed LRL exists, and one path."""

    def __init__(self, rng: np.random.Generator) -> None:
        point = tame_point(rng, 2, 2)
        loop = ExactLoop.at(point)
        # A gain that is not symmetric, and smaller than L* on one state, so that S is indefinite.
        gain = point.parts["L"] @ np.diag([0, 2])
        x, w = rng.choice([-1.0, 1.0, 2.0], (2, 2, 1))
        Q, R = (loop.system.Q, loop.system.R)
        self.x, self.w = _balls(x), _balls(w)
        self.D_star, self.D = (
            acb_mat(loop.exact("A") + loop.exact("B") * from_floats(L))
            for L in (point.parts["L"], gain)
        )
        self.M_star = _weight("corrected", Q, R, point.parts["L"])
        self.weight = functools.partial(_weight, Q=Q, R=R, L=gain)
        self.witness = describe(loop.system) | {
            "gain": gain.tolist(),
            "x": x.ravel().tolist(),
            "dW/dt": w.ravel().tolist(),
            "t1, t2, T": [0, SWITCH, HORIZON],
        }

    def true_difference(self) -> arb:
        """From the two policies' own states and costs."""
        M, reached = self.weight("corrected"), self._state(self.D, self.x, acb(SWITCH))

        def cost(weight: acb_mat, loop: acb_mat, start: acb_mat, length: int) -> arb:
            def rate(t: acb) -> acb:
                state = self._state(loop, start, t)
                return (state.transpose() * weight * state)[0, 0]

            return _integral(rate, 0, length)

        later = cost(M, self.D, self.x, SWITCH)
        later += cost(self.M_star, self.D_star, reached, HORIZON - SWITCH)
        return later - cost(self.M_star, self.D_star, self.x, HORIZON)

    def claimed_difference(self, formula: Variant) -> arb:
        M = self.weight(formula.weight)
        S_abs = _absolute(self.weight("corrected") - self.M_star)
        fixed = {f.X: self.x, pf.M: M, pf.M_star: self.M_star, pf.S_abs: S_abs}

        def integral(F: sp.Expr, g: sp.Expr, beta: sp.Expr, start: int, end: int) -> arb:
            total = f.X.T * F * f.X + 2 * f.X.T * g + beta

            def rate(t: acb) -> acb:
                values = fixed | self._terms(t, t if end == SWITCH else acb(SWITCH))
                return evaluate.ball_matrix(total, values)[0, 0]

            return _integral(rate, start, end)

        during = integral(pf.F_DURING, formula.g, formula.beta, 0, SWITCH)
        return during + integral(pf.F_AFTER, pf.G_AFTER, pf.BETA_AFTER, SWITCH, HORIZON)

    def _terms(self, t: acb, frozen: acb) -> dict[sp.Basic, acb_mat]:
        rest = 0 * self.x
        return {
            pf.Phi_1: (self.D_star * t).exp(),
            pf.Phi_2: (self.D_star * (t - SWITCH)).exp(),
            pf.Delta: (self.D * frozen).exp() - (self.D_star * frozen).exp(),
            pf.Z: self._state(self.D, rest, frozen) - self._state(self.D_star, rest, frozen),
            pf.N: self._state(self.D_star, rest, t),
        }

    def _state(self, loop: acb_mat, start: acb_mat, t: acb) -> acb_mat:
        """The solution of Ẋ = `loop` X + w at the time t."""
        rows = [[*row, *drive] for row, drive in zip(loop.tolist(), self.w.tolist(), strict=True)]
        flow = (acb_mat([*rows, [0, 0, 0]]) * t).exp()
        return acb_mat((flow * acb_mat([*start.tolist(), [1]])).tolist()[:-1])


def _integral(rate: Callable[[acb], acb], start: int, end: int) -> arb:
    """Every integrand here is entire, as Arb's error bound requires."""
    return acb.integral(lambda t, _: rate(t), start, end, rel_tol=ACCURACY, abs_tol=ACCURACY).real


def _weight(form: Form, Q: np.ndarray, R: np.ndarray, L: np.ndarray) -> acb_mat:
    """Entries are small multiples of one half, so doubles multiply them exactly."""
    return _balls(pf.stage_weight(form, Q, R, L))


def _balls(array: np.ndarray) -> acb_mat:
    return acb_mat(array.tolist())


def _absolute(S: acb_mat) -> acb_mat:
    """(S²)^½ for a symmetric 2×2 matrix, by the Cayley–Hamilton theorem."""
    determinant = abs(S.det())
    return (S * S + determinant * S**0) / ((S * S).trace() + 2 * determinant).sqrt()


SPECS: tuple[Spec[Run], ...] = (
    Spec(
        "lemma-1/printed-formula",
        "printed",
        "Switching to L* at t₂ and not t₁ adds xᵀFx + 2xᵀg + β to the regret, on every path.",
        lambda run: difference_of_regrets(run, SLIPS),
        finding=findings.SWITCHING_FORMULAS,
    ),
    Spec(
        "lemma-1/corrected-formula",
        "corrected",
        "With M, g and β repaired, the difference of the regrets is xᵀFx + 2xᵀg + β.",
        lambda run: difference_of_regrets(run, {"corrected": CORRECTED}),
    ),
    *on_generated(lemma1_switching.SPECS, "corrected-paths"),
)
