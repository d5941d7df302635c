"""The result of `simulate`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from lqcheck.files import PathLike, write_whole
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import Array
from lqcheck.results.means import Interval
from lqcheck.results.result import Result

Span = tuple[float, float]


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Result):
    """Replicates of a policy at each time γⁿ and at the horizon, as `simulate` returns them.

    A replicate that has diverged has infinite regret and error from then on, and counts as such
    in every median and in `mean_regret`. The arrays from `replicate` to `method` have one row for
    each replicate and, but for the first, one column for each time. `export` writes them, and the
    JSON document omits them. A policy that is no `Learner` shows no model, so its errors are NaN.

    Attributes
    ----------
    policy : str
        The name of the built-in policy, or of your policy's class.
    system, oracle, warmup, sigma0, gamma, persistent, dither, horizon, seed
        What was run: the arguments of `simulate`, with their defaults filled in. One that does not
        apply to the policy is None.
    oracle_radius : float or None
        The radius of the ball on which the oracle projects.
    replicates, diverged : int
        How many replicates finished, and how many of those diverged.
    interrupted : bool
        Whether Ctrl-C ended the run.
    notes : tuple of str
        Warnings, such as why an exponent should not be trusted.
    projection_stops : float or None
        The time from which the oracle projects at most 5% of the estimates at each update.
    fit_window : (float, float) or None
        The first and last time of the fits.
    regret_exponent, squared_error_exponent, least_squares_exponent : float or None
        The slopes on log-log axes of the median regret, squared `error` and squared
        `least_squares_error`.
    regret_interval, squared_error_interval, least_squares_interval : (float, float) or None
        Their 95% intervals.
    times : ndarray
        The update times and the horizon.
    median_regret, median_error : ndarray
        The medians over the replicates, at each time.
    median_regret_interval : (float, float) or None
        A 95% interval for the median regret at the horizon, which holds whatever the regret's law.
    mean_regret : ndarray
        The mean over the replicates, at each time.
    means : mapping or None
        The "regret" at the horizon and Theorem 3's parts of it, "deviation", "terminal" and
        "martingale". Each has the `mean` of the replicates that did not diverge, and the ends `low`
        and `high` of its 95% interval.
    predicted_regret : ndarray or None
        For Algorithm 1, the forecast of `mean_regret`. It leaves out what a warm-up costs.
    kappa : float or None
        For Algorithm 1, the κ of E R_T ≈ σ₀² κ (√γ + 1) √(T log_γ T).
    least_squares_dominates : bool or None
        Whether, by the forecast, the error of least squares has cost more than the randomization.
    suggested_sigma0 : float or None
        The σ₀ at which the two cost the same by the horizon.
    projected_share, jumped_share, diverged_share : ndarray
        At each time, the share of the replicates whose estimate was projected, whose episode was
        drawn in one step, and that had diverged.
    replicate : ndarray of int
        The number of each row's replicate.
    regret, deviation : ndarray
        R_T, and its part that is the squared deviation from the optimal input.
    error : ndarray
        ‖ΔA‖ + ‖ΔB‖ of the estimate in force.
    least_squares_error : ndarray
        ‖Δ[A B]‖ of the estimate before randomization and projection.
    projected : ndarray of bool
        Whether the oracle moved the estimate.
    method : ndarray of int
        How the episode that ends there was simulated: an index into the `methods` of an export.

    Examples
    --------
    >>> import lqcheck
    >>> runs = lqcheck.simulate("integrator", horizon=100, replicates=2, workers=1)
    >>> float(runs.times[-1]), runs.regret.shape == (2, len(runs.times))
    (100.0, True)
    """

    _command = "simulate"

    system: System
    oracle: Literal["paper", "none"] | None
    oracle_radius: float | None
    warmup: float | None
    sigma0: float | None
    gamma: float
    persistent: bool
    horizon: float
    seed: int
    replicates: int
    interrupted: bool
    diverged: int
    notes: tuple[str, ...]

    projection_stops: float | None
    fit_window: Span | None
    regret_exponent: float | None
    regret_interval: Span | None
    squared_error_exponent: float | None
    squared_error_interval: Span | None
    least_squares_exponent: float | None
    least_squares_interval: Span | None

    # One entry per time.
    times: Array
    median_regret: Array
    median_error: Array
    projected_share: Array
    jumped_share: Array
    diverged_share: Array

    # One row per replicate. These are exported, and left out of the JSON document.
    replicate: NDArray[np.int64] = field(metadata={"rows": True})
    regret: Array = field(metadata={"rows": True})
    deviation: Array = field(metadata={"rows": True})
    error: Array = field(metadata={"rows": True})
    least_squares_error: Array = field(metadata={"rows": True})
    projected: NDArray[np.bool_] = field(metadata={"rows": True})
    method: NDArray[np.int8] = field(metadata={"rows": True})

    policy: str = "randomized"
    dither: float | None = None
    mean_regret: Array = field(default_factory=lambda: np.empty(0))
    median_regret_interval: Span | None = None
    means: Mapping[str, Interval] | None = None
    predicted_regret: Array | None = None
    kappa: float | None = None
    least_squares_dominates: bool | None = None
    suggested_sigma0: float | None = None

    def _fields(self) -> dict[str, Any]:
        fields = super()._fields()
        if self.median_regret_interval:
            ends = self.median_regret_interval
            fields["median_regret_interval"] = [x if math.isfinite(x) else str(x) for x in ends]
        return fields

    def __repr__(self) -> str:
        shown = ("policy", "oracle", "horizon", "replicates", "diverged", "regret_exponent")
        return f"Simulation({', '.join(f'{key}={getattr(self, key)!r}' for key in shown)}, ...)"

    def export(self, path: PathLike) -> None:
        """Write every replicate to a file.

        Parameters
        ----------
        path : path
            The file, whose name must end in .csv or .npz.

        Raises
        ------
        InputError
            If the name ends otherwise, or the file is an input or cannot be written.
        """
        from lqcheck.exports import exporter

        write_whole(path, exporter(path)(self), self.system.files)

    def plot(self, path: PathLike) -> None:
        """Draw the paper's two panels, and the rates on log-log axes, beside any forecast.

        Parameters
        ----------
        path : path
            The file, whose name must end in .png, .svg or .pdf.

        Raises
        ------
        InputError
            If the name ends otherwise, or the file is an input or cannot be written.
        """
        from lqcheck.plots.figure import save
        from lqcheck.plots.rates import rates_figure

        save(rates_figure(self), path, self.system.files)
