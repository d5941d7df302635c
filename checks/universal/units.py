"""The units test: a constant must scale as the quantity that it bounds does.

A change of units leaves the physical system alone. If it multiplies a constant by sᵃ and the
quantity by sᵇ with a ≠ b, then some choice of s breaks the bound, whatever factor an O(·) hides.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp
from flint import arb, fmpq

from lqcheck.checks import tolerances
from lqcheck.checks.context import Run
from lqcheck.checks.optimum import BITS, Optimum, describe
from lqcheck.checks.results import Outcome
from lqcheck.checks.search.loops import ExactLoop
from lqcheck.checks.universal.generated import tame_point
from lqcheck.numerics import evaluate
from lqcheck.numerics.bounds.constants import ball_norms
from lqcheck.numerics.model.system import System
from lqcheck.numerics.rigorous import arb_balls

FACTOR = 4  # a square, so that the noise stays rational when time is rescaled


@dataclass(frozen=True)
class Units:
    """The powers of `FACTOR` that multiply the numbers for U, cost, rates and X."""

    input: int = 0
    cost: int = 0
    time: int = 0
    state: int = 0

    def applied_to(self, system: System) -> System:
        exact, (u, c, t, x) = system.exact, (fmpq(FACTOR) ** k for k in vars(self).values())
        root = fmpq(2) ** self.time
        return System(
            exact.A * t,
            exact.B * (t * x / u),
            exact.Q * (c * t / x**2),
            exact.R * (c * t / u**2),
            noise=exact.noise * (root * x),
        )


CHANGES = {name: Units(**{name: 1}) for name in ("input", "cost", "time", "state")}

# A quantity of a system. It is given the factor on X, to put a state in the same units.
Quantity = Callable[[Optimum, int], arb]


@arb_balls.precision(BITS)
def same_units(run: Run, constant: sp.Expr, quantity: Quantity) -> Outcome:
    system = ExactLoop.at(tame_point(run.rng("units"), 2, 1)).system
    before = _logarithms(system, Units(), constant, quantity)
    measurements, powers = [], {}
    for name, units in CHANGES.items():
        after = _logarithms(system, units, constant, quantity)
        claimed, true = (_centred(new - old) for new, old in zip(after, before, strict=True))
        tolerances.require_resolution(float(claimed.rad() + true.rad()), "an exponent")
        measurements.append(
            tolerances.enclosed(f"scaling with the {name} unit", claimed, "=", true)
        )
        powers[name] = f"constant {_fraction(claimed)}, quantity {_fraction(true)}"
    summary = "The constant scales as its quantity does in the units of U, cost, time and X."
    return tolerances.judge_enclosed(measurements, summary, describe(system) | powers)


def _logarithms(
    system: System, units: Units, constant: sp.Expr, quantity: Quantity
) -> tuple[arb, arb]:
    rescaled = units.applied_to(system)
    values = ball_norms(rescaled)
    sizes = evaluate.ball(constant, values), quantity(Optimum(rescaled), FACTOR**units.state)
    return sizes[0].log_base(FACTOR), sizes[1].log_base(FACTOR)


def _centred(power: arb) -> arb:
    """A ball that holds zero is widened to have zero at its centre, so that it prints as 0."""
    return arb(0, power.abs_upper()) if power.contains(0) else power


def _fraction(power: arb) -> Fraction:
    return Fraction(float(power)).limit_denominator(100)
