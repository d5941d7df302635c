"""Theorem 2's margin for a closed loop, from the formulas of `theory` and the best basis found."""

from dataclasses import dataclass

from lqcheck.numerics import evaluate
from lqcheck.numerics.bounds.constants import basis_values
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
    """The margin in each form, and what went into it.

    With g = ρ − δ, it is min(g, g^μ) / (c ‖P‖‖P⁻¹‖ max(1, ‖L‖)). The constant c is √μ as printed,
    and 1 / (2 sin(π / (4μ + 2))) as corrected. The theorem needs δ < ρ: past that the margin is 0.
    """
    values = basis_values(basis, gain_norm) | {formulas.delta: min(delta, basis.decay)}
    # μ goes in exactly, so that the two forms are the same number for μ = 1.
    margins = {
        form: evaluate.scalar(margin.subs(formulas.mu, basis.block_size), values)
        for form, margin in formulas.MARGIN.items()
    }
    return margins, TheoremTerms(basis.decay, basis.condition, gain_norm, basis.description)
