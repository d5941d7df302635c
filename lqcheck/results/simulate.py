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
    """Replicates of Algorithm 1, seen at each update and at the horizon.

    A replicate that has diverged has infinite regret and error from then on, and counts as such
    in every median. Exponents are those of the medians over `fit_window`, with 95% intervals.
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
    replicates: int  # how many finished
    interrupted: bool
    diverged: int
    notes: tuple[str, ...]

    projection_stops: float | None
    fit_window: Interval | None
    regret_exponent: float | None
    regret_interval: Interval | None
    squared_error_exponent: float | None
    squared_error_interval: Interval | None
    least_squares_exponent: float | None  # of that estimate's squared error
    least_squares_interval: Interval | None

    # One entry per time.
    times: Array
    median_regret: Array
    median_error: Array
    projected_share: Array
    jumped_share: Array
    diverged_share: Array

    # One row per replicate. These are exported, and left out of the JSON document.
    replicate: NDArray[np.int64] = field(metadata={"rows": True})  # each row's number
    regret: Array = field(metadata={"rows": True})  # R_T
    deviation: Array = field(metadata={"rows": True})  # S_T
    error: Array = field(metadata={"rows": True})  # ‖ΔA‖ + ‖ΔB‖ of the estimate in force
    least_squares_error: Array = field(metadata={"rows": True})  # ‖Δ[A B]‖
    projected: NDArray[np.bool_] = field(metadata={"rows": True})
    method: NDArray[np.int8] = field(metadata={"rows": True})

    def __repr__(self) -> str:
        shown = ("oracle", "horizon", "replicates", "diverged", "regret_exponent")
        return f"Simulation({', '.join(f'{key}={getattr(self, key)!r}' for key in shown)}, ...)"

    def export(self, path: PathLike) -> None:
        """Write every replicate to a .csv or .npz file."""
        from lqcheck.exports import exporter

        write_whole(path, exporter(path)(self), self.system.files)

    def plot(self, path: PathLike) -> None:
        """Draw the paper's two panels and the log-log rates, as .png, .svg or .pdf."""
        from lqcheck.plots.figure import save
        from lqcheck.plots.rates import rates_figure

        save(rates_figure(self), path, self.system.files)
