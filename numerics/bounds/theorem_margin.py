"""Theorem 2's margin for a closed loop, from the formulas of `theory` and the best basis found."""

from dataclasses import dataclass

from flint import arb, ctx

from lqcheck.numerics.jordan.basis import JordanBasis
from lqcheck.theory.plain_formulas import block_constants, stability_margin

# So far past a double's 53 that the two forms round to the same number for μ = 1.
_BITS = 128


class _Balls:
    """The `Arithmetic` of `plain_formulas`, at the working precision."""

    sqrt, sin = staticmethod(arb.sqrt), staticmethod(arb.sin)

    def __init__(self) -> None:
        self.pi = arb.pi()

    def Min(self, x: arb, y: arb) -> arb:
        return arb(x).min(y)

    def Max(self, x: arb, y: arb) -> arb:
        return arb(x).max(y)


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
    with ctx.workprec(_BITS):
        use, mu, gap = _Balls(), basis.block_size, arb(basis.decay) - min(delta, basis.decay)
        margins = {
            form: float(stability_margin(gap, mu, constant, basis.condition, gain_norm, use).mid())
            for form, constant in block_constants(arb(mu), use).items()
        }
    return margins, TheoremTerms(basis.decay, basis.condition, gain_norm, basis.description)
