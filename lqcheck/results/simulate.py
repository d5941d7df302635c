"""The result of `simulate`."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from lqcheck.files import PathLike, write_whole
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import Array
from lqcheck.results.result import Result

Interval = tuple[float, float]


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Result):
    """Replicates of Algorithm 1 at each update and at the horizon, as `simulate` returns them.

    A replicate that has diverged has infinite regret and error from then on, and counts as such
    in every median. The arrays from `replicate` on have one row for each replicate and, but for
    that one, one column for each time. `export` writes them, and the JSON document omits them.

    Attributes
    ----------
    system, oracle, warmup, sigma0, gamma, persistent, horizon, seed
        What was run: the arguments of `simulate`, with their defaults filled in.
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
    oracle: Literal["paper", "none"]
    oracle_radius: float | None
    warmup: float | None
    sigma0: float
    gamma: float
    persistent: bool
    horizon: float
    seed: int
    replicates: int
    interrupted: bool
    diverged: int
    notes: tuple[str, ...]

    projection_stops: float | None
    fit_window: Interval | None
    regret_exponent: float | None
    regret_interval: Interval | None
    squared_error_exponent: float | None
    squared_error_interval: Interval | None
    least_squares_exponent: float | None
    least_squares_interval: Interval | None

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

    def __repr__(self) -> str:
        shown = ("oracle", "horizon", "replicates", "diverged", "regret_exponent")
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
        """Draw the paper's two panels, and the rates on log-log axes.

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
