"""Theorem 2's margin for a closed loop, from the formulas of `theory` and the best basis found."""

from dataclasses import dataclass

from lqcheck.numerics import evaluate
from lqcheck.numerics.jordan.basis import JordanBasis
from lqcheck.theory import formulas


@dataclass(frozen=True)
class TheoremTerms:
    """The factors of Theorem 2's margin, besides the block size."""

    decay: float  # ρ
    condition: float  # ‖P‖ ‖P⁻¹‖
    gain_norm: float  # ‖L‖
    basis: str  # which P


def theorem_margins(
    basis: JordanBasis, gain_norm: float, delta: float
) -> tuple[dict[str, float], TheoremTerms]:
    """The margin in each form, and what went into it."""
    values = {
        formulas.rho: basis.decay,
        formulas.delta: min(delta, basis.decay),
        formulas.condition: basis.condition,
        formulas.gain_norm: gain_norm,
    }
    # μ goes in exactly, so that the two forms are the same number for μ = 1.
    margins = {
        form: evaluate.scalar(margin.subs(formulas.mu, basis.block_size), values)
        for form, margin in formulas.MARGIN.items()
    }
    return margins, TheoremTerms(basis.decay, basis.condition, gain_norm, basis.description)
