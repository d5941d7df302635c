"""Bounds on the real response at one frequency, when the error is shared between A and B.

Let ‖ΔA‖ = tE and ‖ΔB‖ = (1 − t)E, and y = ΔA x + ΔB L x. For any τ in (0, 1), Cauchy and Schwarz
give ‖y‖² ≤ E² (t²/τ ‖x‖² + (1 − t)²/(1 − τ) ‖Lx‖²), and τ = t gives ‖y‖ ≤ E ‖G_t x‖. The errors are
real, so the real and the imaginary parts obey this separately, each with a τ of its own. The rest
is the argument of `real_mu`. The freedom matters most with one input, where ΔB has rank one.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from lqcheck.numerics.margins.complex_radius import spectral_norm
from lqcheck.numerics.margins.frequency_response import ONLY_A, ONLY_B, ClosedLoop
from lqcheck.numerics.margins.real_mu import real_mu, realified
from lqcheck.numerics.types import Array, ComplexArray

# With one input the response has spikes, where it is nearly real. The bound for γ widens them to
# about γ times a peak's width, which the level sets must be able to resolve.
_LEAST_GAMMA = 1e-4
_MOST_TILT = 16.0  # keeps the weights finite, and below about e⁸
# Nelder and Mead's first simplex, as offsets in (log γ, the two tilts).
_STEPS = np.array([[0, 0, 0], [-0.5, 0, 0], [0, 0.5, -0.5], [0, -0.5, -0.5]])


@dataclass(frozen=True)
class Scaling:
    """Every choice gives an upper bound on 1/E, at every frequency."""

    share: float  # t
    gamma: float = 1.0
    tilts: tuple[float, float] = (0.0, 0.0)  # the log odds of each τ, less those of t

    @property
    def is_plain(self) -> bool:
        """Whether the bound is that for complex errors."""
        return self.gamma == 1 and not any(self.tilts)

    def weights(self, rows: int, states: int) -> Array:
        """A column that scales two copies of G_t: √(t/τ) on x, and √((1 − t)/(1 − τ)) on Lx."""
        t, column = self.share, np.empty((2, rows))
        for part, odds in zip(column, map(math.exp, self.tilts), strict=True):
            part[:states], part[states:] = t + (1 - t) / odds, t * odds + 1 - t
        return np.sqrt(column).reshape(-1, 1)

    def bound(self, M: ComplexArray) -> float:
        """For the response M = G_t (iωI − D)⁻¹."""
        if self.is_plain:
            return spectral_norm(M)
        scaled = realified(M, self.gamma) * self.weights(*M.shape)
        return float(np.linalg.svd(scaled, compute_uv=False)[1])


def best_scaling(
    loop: ClosedLoop, frequency: float, share: float, enough: float
) -> tuple[float, Scaling]:
    """The least bound that was found. Tilts are tried only if γ alone leaves it above `enough`.

    It minimizes σ₂(diag(weights) · realified(M, γ)) from three starts: no tilt, and opposite tilts
    each way. Every scaling gives a valid bound, so the starts and the stopping rules are tuning
    choices.
    """
    M = loop.response(frequency, share)
    height, gamma = real_mu(M) if share == ONLY_A else real_mu(M, _LEAST_GAMMA)
    if share in (ONLY_A, ONLY_B) or height <= enough:
        return height, Scaling(share, gamma)

    def scaling(point: Array) -> Scaling:
        real, imaginary = np.clip(point[1:], -_MOST_TILT, _MOST_TILT)
        return Scaling(share, max(math.exp(-abs(point[0])), _LEAST_GAMMA), (real, imaginary))

    def relative_bound(point: Array) -> float:
        return scaling(point).bound(M) / height

    least = height, Scaling(share, gamma)
    for start in np.array([[math.log(gamma), 0, 0], [-1, 2, -2], [-1, -2, 2]]):
        options = {"initial_simplex": start + _STEPS, "xatol": 1e-2, "fatol": 1e-5, "maxfev": 200}
        found = minimize(relative_bound, start, method="Nelder-Mead", options=options)
        if found.fun * height < least[0]:
            least = float(found.fun) * height, scaling(found.x)
        if least[0] <= enough:
            break
    return least
