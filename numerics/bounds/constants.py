"""The paper's constants on one system: in doubles for reports, and in balls for proofs.

Those that depend on the Jordan basis P use unit eigenvectors.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import sympy as sp
from flint import arb

from lqcheck.numerics import evaluate
from lqcheck.numerics.bounds.transient_energy import transient_ball, transient_integral
from lqcheck.numerics.jordan.basis import JordanBasis, jordan_basis
from lqcheck.numerics.jordan.enclosed_basis import enclose_basis
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import enclose, solve
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.theory import formulas as f

Values = dict[sp.Symbol, Any]


@dataclass(frozen=True)
class Constants:
    """`values` maps the symbols of `theory.formulas` to numbers, with δ = 0."""

    values: Values

    @property
    def epsilon_0(self) -> Any:
        return self.values[f.radius]

    @cached_property
    def beta_star(self) -> Any:
        """Lemma 3's constant, which means something only if Q ≻ 0."""
        return self.of(f.BETA_STAR)

    def of(self, formula: sp.Expr) -> Any:
        """A formula's value: a ball if the constants are balls, or else a double."""
        if isinstance(self.epsilon_0, arb):
            with arb_balls.precision(arb_balls.BITS):
                return evaluate.ball(formula, self.values)
        return evaluate.scalar(formula, self.values)


_known: WeakKeyDictionary[System, Constants] = WeakKeyDictionary()


def constants(system: System) -> Constants:
    """The constants in doubles, computed once for each system.

    ε₀ is the lesser of Theorem 2's printed margin at δ = 0 and 1 / (4 max(1, ‖L‖) ∫‖exp(Dt)‖²dt),
    as in the paper. The Riccati equation must have a stabilizing solution.
    """
    if system not in _known:
        values = norms(system) | margin_values(system, jordan_basis(system))
        values[f.transient] = transient_integral(solve(system).D)
        _known[system] = Constants(values | {f.radius: evaluate.scalar(f.EPSILON_0, values)})
    return _known[system]


@arb_balls.precision(arb_balls.BITS)
def ball_constants(system: System) -> Constants:
    """The same constants, enclosed. ε₀ has about three digits where the integral decides it."""
    values = ball_norms(system) | ball_margin_values(system, jordan_basis(system))
    values[f.transient] = transient_ball(enclose(system).D)
    return Constants(values | {f.radius: evaluate.ball(f.EPSILON_0, values)})


def norms(system: System) -> Values:
    """What needs no Jordan basis: ‖K‖, ‖L‖, ‖B‖, ‖C‖, λmin(Q), λmin(R) and W's dimension."""
    lqr = solve(system)
    matrices = (lqr.K, lqr.L, system.B, system.noise)
    values = {s: float(np.linalg.norm(M, 2)) for s, M in zip(_NORMS, matrices, strict=True)}
    least = {symbol: float(value) for symbol, value in _least_eigenvalues(system).items()}
    return values | least | {f.noise_dimension: system.noise.shape[1]}


def ball_norms(system: System) -> Values:
    """Enclosures of `norms`, for the system as it was written."""
    found, exact = enclose(system), system.exact
    matrices = (found.K, found.L, arb_balls.to_balls(exact.B), arb_balls.to_balls(exact.noise))
    values = {symbol: arb_balls.norm(M) for symbol, M in zip(_NORMS, matrices, strict=True)}
    return values | _least_eigenvalues(system) | {f.noise_dimension: system.noise.shape[1]}


def margin_values(system: System, basis: JordanBasis) -> Values:
    """What Theorem 2's margin depends on, with δ = 0."""
    return basis_values(basis, float(np.linalg.norm(solve(system).L, 2)))


def ball_margin_values(system: System, basis: JordanBasis) -> Values:
    """Enclosures of `margin_values`, for a true Jordan basis next to `basis`."""
    return basis_values(enclose_basis(system, basis), arb_balls.norm(enclose(system).L))


def basis_values(basis: Any, gain_norm: Any) -> Values:
    """μ, ρ and ‖P‖‖P⁻¹‖ of a computed or an enclosed basis, with ‖L‖ and δ = 0."""
    return {
        f.mu: basis.block_size,
        f.rho: basis.decay,
        f.condition: basis.condition,
        f.gain_norm: gain_norm,
        f.delta: 0,
    }


def _least_eigenvalues(system: System) -> Values:
    weights = {f.q_min: system.exact.Q, f.r_min: system.exact.R}
    return {
        symbol: arb_balls.least_eigenvalue(arb_balls.to_balls(M)) for symbol, M in weights.items()
    }


_NORMS = (f.riccati_norm, f.gain_norm, f.input_norm, f.noise_norm)
