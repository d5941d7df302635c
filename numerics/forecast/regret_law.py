"""What Algorithm 1 will pay, and how well it will know the plant, without a simulation.

The model in force is off by the random matrix Θ plus the error of least squares. To first order the
gain is then off by some G, and an episode of length τ adds τ tr(R M) to the regret, where
M = E[G Σ Gᵀ] is the covariance of the input's departure U − L*X. The same τM is what the episode
teaches: in the coordinates (X, U − L*X) the mean Gram matrix is diag(TΣ, W), with W the sum of τM.

So one recursion on W gives both the regret and the error. It takes the inverse of the mean Gram
matrix for the mean of the inverse, and successive fits for independent. Both make least squares
look better than it is: where that part dominates, runs pay up to about twice the forecast.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.learning.randomized_estimates import Schedule
from lqcheck.numerics.linear.lyapunov import Lyapunov
from lqcheck.numerics.linear.van_loan import covariance_root
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant
from lqcheck.numerics.types import Array

MOST_WORK = 2e10  # inputs × states⁴: about half a minute, for inputs × states Lyapunov equations
MOST_CORRECTIONS = 30  # of σ₀: each leaves about a third of its error, so a few are enough


@dataclass(frozen=True)
class RegretLaw:
    """How errors in the model of one plant turn into departures of the input.

    Attributes
    ----------
    plant : SimulatedPlant
    randomized : ndarray, shape (m, m)
        The departure's covariance M, if the entries of [A B] have independent errors of variance 1.
    loop_fit : ndarray, shape (m, m)
        T times the M that comes from the fit's error in the closed loop, ΔA + ΔB L*.
    input_fit : float
        √c, where c = tr(CᵀKΣKC). The fit's error in B adds c R⁻¹W⁻¹R⁻¹ to M. The root is kept since
        c grows as the fourth power of the noise, and would leave the range of doubles first.
    """

    plant: SimulatedPlant
    randomized: Array
    loop_fit: Array
    input_fit: float

    @classmethod
    def of(cls, plant: SimulatedPlant) -> "RegretLaw":
        """The law of a plant whose optimal loop D is stable.

        By Lemma 3, R G = −(ΔBᵀK + BᵀK′), where K′ solves a Lyapunov equation in ΔA + ΔB L*. M needs
        only the products Gs, for the columns s of a root of Σ. The adjoint equation gives the
        gradient of one entry of Gs in all of [A B] at once, so m·n equations take the place of one
        for each entry of [A B].

        Raises UndecidedError if the plant is too large for that, or its figures overflow.
        """
        n, m = plant.B.shape
        if m * n**4 > MOST_WORK:
            raise UndecidedError(f"κ would take too long with {n} states and {m} inputs.")
        K, adjoint = Lyapunov(plant.loop).solve(plant.weight), Lyapunov(plant.loop.T)
        inverse_weight = np.linalg.inv(plant.R)
        root = covariance_root(plant.covariance)
        whitening = covariance_root(_inverse(plant.covariance))
        randomized, loop_fit = np.zeros((m, m)), np.zeros((m, m))
        with np.errstate(all="ignore"):
            for column in root.T:
                # Each stack holds a gradient for each input.
                pushes = [np.outer(push, column) for push in inverse_weight @ plant.B.T]
                on_loop = K @ np.array([adjoint.solve(push + push.T) for push in pushes])
                on_B = on_loop @ plant.gain.T + (K @ column)[:, None] * inverse_weight[:, None, :]
                randomized += _products(on_loop) + _products(on_B)
                loop_fit += _products(plant.noise.T @ on_loop @ whitening)
            input_fit = math.hypot(*(plant.noise.T @ K @ root).flat)
        if not np.isfinite([*randomized.flat, *loop_fit.flat, input_fit]).all():
            raise UndecidedError("κ is out of the range of doubles. Rescaling the system may help.")
        return cls(plant, randomized, loop_fit, input_fit)

    @property
    def kappa(self) -> float:
        """κ: the regret per unit of time, and per unit of variance in the entries of Θ."""
        return float(np.vdot(self.plant.R, self.randomized))


@dataclass(frozen=True)
class Forecast:
    """Means over runs of Algorithm 1, at each of some times.

    Attributes
    ----------
    randomization, least_squares : ndarray
        The regret up to each time that is due to Θ, and to the error of the fit.
    squared_error : ndarray
        ‖Θ + the fit's error‖² in Frobenius norm, before projection, in the episode that ends there.
    squared_fit_error : ndarray
        The fit's part of that.
    """

    randomization: Array
    least_squares: Array
    squared_error: Array
    squared_fit_error: Array

    @property
    def regret(self) -> Array:
        """The forecast of E R_T."""
        return self.randomization + self.least_squares

    @property
    def least_squares_dominates(self) -> bool:
        """Whether the fit has cost more than Θ by the last time, so that the law is far off."""
        return bool(self.least_squares[-1] > self.randomization[-1])


def forecast(
    law: RegretLaw, schedule: Schedule, times: Array, radius: float | None = None
) -> Forecast:
    """The module's recursion, read at the increasing, positive `times`.

    `radius` is that of the oracle's ball. An error whose mean square would exceed it is scaled down
    to it, as projection does. With no oracle, the first episode is one in which least squares has
    learned from its own errors alone: W′ = c R⁻¹W⁻¹R⁻¹ gives W = √(2ct) R⁻¹.
    What a search for a stabilizing gain costs before that is not forecast.
    """
    plant, times = law.plant, np.asarray(times, dtype=float)
    ends = schedule.gamma ** np.arange(schedule.next_update(times[-1]) + 1.0)
    if not law.input_fit:  # no noise, or no cost: the gain never matters, and B is never learned
        nothing, unknown = np.zeros(len(times)), np.full(len(times), np.inf)
        return Forecast(nothing, nothing, unknown, unknown)

    entries, noise = plant.truth.size, float(np.sum(plant.noise**2))
    reach = law.input_fit * np.linalg.inv(plant.R)  # √c R⁻¹
    # The fit's ΔA is its error in the loop less ΔB L*, and the two errors are independent.
    loop_error = noise * np.trace(_inverse(plant.covariance))
    spill = noise * (np.eye(len(plant.R)) + plant.gain @ plant.gain.T)

    # A row for each episode: the regret from Θ and from the fit, and the two squared errors.
    rows = np.zeros((len(ends), 4))
    # With an oracle, the first model lies on its sphere.
    taught = math.sqrt(2) * reach if radius is None else radius**2 / entries * law.randomized
    rows[0] = 0.0, np.vdot(plant.R, taught), np.inf, np.inf
    kappa = law.kappa
    for n, start in enumerate(ends[:-1]):
        variance, unknown = schedule.sigma(n) ** 2, _inverse(taught)
        fitted = law.loop_fit / start + reach @ unknown @ reach
        fit_error = loop_error / start + np.vdot(spill, unknown)
        error = variance * entries + fit_error
        kept = 1.0 if radius is None else min(1.0, radius**2 / error)
        weight = kept * (ends[n + 1] - start)
        taught = taught + weight * (variance * law.randomized + fitted)
        rows[n + 1] = weight * variance * kappa, weight * np.vdot(plant.R, fitted), error, fit_error

    # Regret accrues evenly within an episode.
    knots, sums = np.r_[0.0, ends], np.vstack([np.zeros(2), np.cumsum(rows[:, :2], axis=0)])
    # An update time that was rounded upward still ends its own episode.
    episode = np.searchsorted(ends, times * (1 - 1e-12))
    regrets = (np.interp(times, knots, column) for column in sums.T)
    return Forecast(next(regrets), next(regrets), rows[episode, 2], rows[episode, 3])


def suggested_sigma0(
    law: RegretLaw, schedule: Schedule, horizon: float, ratio: float = 1.0
) -> float | None:
    """The σ₀ at which Θ has cost `ratio` times as much as the fit by the `horizon`.

    The default balances the two. More randomization than that buys accuracy for more than it
    saves. With less, the regret rests on the luck of least squares, and the forecast is too low.
    `schedule` gives γ and the form of σ_n; its own σ₀ is not used. None if there is no such σ₀: the
    horizon ends before any Θ is drawn, or the gain does not matter.
    """
    times = np.array([horizon])
    per_variance = float(forecast(law, replace(schedule, sigma0=1.0), times).randomization[0])
    if not 0 < per_variance < math.inf:
        return None
    # With one input, the fit costs 2cT over the whole regret. Solving that gives the first guess.
    cost = len(law.plant.R) * ratio * law.input_fit * math.sqrt(2 * horizon / (1 + ratio))
    sigma0 = math.sqrt(cost / per_variance)
    for _ in range(MOST_CORRECTIONS):
        found = forecast(law, replace(schedule, sigma0=sigma0), times)
        shortfall = ratio * float(found.least_squares[0] / found.randomization[0])
        if abs(shortfall - 1) < 0.005:
            return sigma0
        # Θ's cost grows as σ₀², and the fit's falls no faster. So the ratio's power is 2 to 4.
        sigma0 *= shortfall ** (1 / 3)
    return None


def _products(stack: Array) -> Array:
    """The Frobenius products between the matrices of a stack."""
    rows = stack.reshape(len(stack), -1)
    return rows @ rows.T


def _inverse(covariance: Array) -> Array:
    """Taken with a unit diagonal, so that units do not matter. Directions at rest are left out."""
    spread = np.sqrt(np.maximum(covariance.diagonal(), 0.0))
    spread[spread == 0] = 1.0
    scale = np.outer(spread, spread)
    return np.linalg.pinv(covariance / scale, hermitian=True) / scale
