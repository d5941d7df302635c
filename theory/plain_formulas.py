"""The formulas that a quick command needs, written so that evaluating them imports no SymPy.

Importing SymPy takes longer than `margin` computes on a small plant. So these are functions of an
`Arithmetic`. `formulas` calls them with SymPy itself to get the expressions that are derived, and
`numerics` calls them with numbers. Each is still written once.
"""

from typing import Any, Protocol


class Arithmetic(Protocol):
    """What the formulas need besides the operators, under SymPy's names."""

    pi: Any

    def sqrt(self, x: Any, /) -> Any: ...
    def sin(self, x: Any, /) -> Any: ...
    def Min(self, x: Any, y: Any, /) -> Any: ...
    def Max(self, x: Any, y: Any, /) -> Any: ...


def block_constants(mu: Any, use: Arithmetic) -> dict[str, Any]:
    """The constant in the bound on the resolvent of a Jordan block of size μ, in both forms."""
    return {"printed": use.sqrt(mu), "corrected": 1 / (2 * use.sin(use.pi / (4 * mu + 2)))}


def stability_margin(
    gap: Any, mu: Any, constant: Any, condition: Any, gain_norm: Any, use: Arithmetic
) -> Any:
    """Theorem 2's bound on ‖ΔA‖ + ‖ΔB‖. The `gap` is ρ − δ, and the `condition` is ‖P‖ ‖P⁻¹‖."""
    return use.Min(gap, gap**mu) / (constant * condition * use.Max(1, gain_norm))


def randomization(n: Any, gamma: Any, sigma_0: Any, use: Arithmetic) -> Any:
    """σ_n, the standard deviation of each entry of the matrix that Algorithm 1 adds at time γⁿ."""
    return sigma_0 * use.sqrt(use.sqrt(n * gamma**-n))
