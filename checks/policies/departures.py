"""Where does a log depart from its model? The entries of A, B and CCᵀ, with intervals.

Row i of the log's increments, less the model's drift, is h δᵀY plus noise, with Y = (x, u, 1) and δ
the error in row i of [A B offset]. Lemma 2 bounds how far the noise can imitate such a drift, under
any adaptive policy. That confines δ to an ellipsoid, and each interval is read from it.

Under a fixed gain u is a function of x. The ellipsoid is then a cylinder, and no log can tell an
error in A from one in B. So an entry may be named under an assumption, which is stated with it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri, ndtri

from lqcheck.checks.policies.noise_fit import PRINTED_DIGITS, regressor_units
from lqcheck.numerics.bounds.self_normalized_bound import bound, normalized
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.log_replay import Log
from lqcheck.numerics.types import Array

CONFIDENCE = 0.99  # that every interval whose assumption is true holds its entry, all at once
RIDGE = 0.01  # Lemma 2's I, against regressors of size 1: smaller costs a logarithm, larger a root
COLLINEAR = 1e-4  # regressors this near to dependent may be so exactly, but for printed digits
LEAST_FREEDOM = 50  # the steps that the fit must leave, for the size of the noise


@dataclass(frozen=True)
class Departure:
    """An entry of the model whose interval, from a log, leaves out the model's value.

    Attributes
    ----------
    matrix : {"A", "B", "offset", "noise"}
        Where the entry is. The offset is a constant drift, which the model takes to be zero. The
        noise is the covariance CCᵀ, since no log shows C itself.
    row, column : int
        Its place, counted from 1. The offset has one column.
    model : float
        What the model says.
    estimate : float
        What the log says.
    low, high : float
        The ends of the interval.
    assumes : str or None
        What the interval takes for granted, where the log cannot tell some entries apart. Entries
        of one row with different assumptions are rival explanations.
    """

    matrix: Literal["A", "B", "offset", "noise"]
    row: int
    column: int
    model: float
    estimate: float
    low: float
    high: float
    assumes: str | None = None

    @property
    def name(self) -> str:
        """The entry as reports write it, such as "A[2, 1]"."""
        if self.matrix == "offset":
            return f"offset[{self.row}]"
        return f"{'CCᵀ' if self.matrix == 'noise' else self.matrix}[{self.row}, {self.column}]"


def departures(system: System, log: Log, confidence: float = CONFIDENCE) -> tuple[Departure, ...]:
    """The entries that the log contradicts: the drift row by row, and then the noise.

    The chance of a miss is split evenly between the ellipsoids, the intervals of single entries,
    and the noise. The noise is sized by the fit's residuals, taken as χ², which is exact only in
    the limit of many steps. Raises UndecidedError where the intervals' hypotheses visibly fail.
    """
    level = (1 - confidence) / 3
    fit = _Fit(system, log)
    fit.require_white(level)
    low, high = fit.noise_intervals(level)
    model = system.noise @ system.noise.T
    places = zip(*np.nonzero(np.triu((model < low) | (model > high))), strict=True)
    noise = []
    for i, j in places:
        stated, estimate, least, most = (float(M[i, j]) for M in (model, fit.covariance, low, high))
        noise.append(Departure("noise", int(i) + 1, int(j) + 1, stated, estimate, least, most))
    # The drift is judged against the noise that the log may have, which need not be the model's.
    spreads = np.sqrt(np.diag(high))
    rows = (_Row(fit, i, float(spreads[i]), level / system.states) for i in range(system.states))
    return (*(entry for row in rows for entry in row.departures()), *noise)


class _Fit:
    """The least-squares fit of all rows. Each step is divided by √h, to give its noise one size."""

    def __init__(self, system: System, log: Log) -> None:
        self.system, root = system, np.sqrt(log.steps)
        self.units = regressor_units(system, log) * math.sqrt(RIDGE)
        ones = np.ones(len(root))
        starts = np.column_stack([log.states[:-1], log.inputs[:-1], ones]) / self.units
        ends = np.column_stack([log.states[1:], log.inputs_at_ends, ones]) / self.units
        euler, slip = log.innovations(system)
        self.regressors, self.misfit = starts * root, euler / root
        self.lengths = np.linalg.norm(self.regressors, axis=0)
        self.freedom = len(root) - len(self.units)
        if self.freedom < LEAST_FREEDOM:
            raise UndecidedError("The log is too short to say which entries are wrong.")

        scale = np.where(self.lengths > 0, self.lengths, 1.0)
        errors = np.linalg.lstsq(self.regressors / scale, self.misfit, rcond=COLLINEAR)[0]
        errors /= scale[:, None]
        self.residuals = self.misfit - self.regressors @ errors
        self.covariance = self.residuals.T @ self.residuals / self.freedom

        # The bias of Euler's rule, as in `noise_fit`, but by the drift that the log really has.
        self.slip = slip / root + root * (ends - starts) @ errors / 2
        rounding = 10.0 ** (1 - PRINTED_DIGITS) * log.states[1:] / root
        self.bias = 2 * _rms(self.slip) + _rms(rounding)
        self.stated_bias = 2 * _rms(slip / root) + _rms(rounding)

        # With V = YᵀY, these are (I + V)^−½ times V, times ΣY · misfit, and times ΣY · slip.
        stacked = np.hstack([self.regressors, self.misfit, self.slip])
        whitened, self.log_det = normalized(self.regressors, stacked)
        cuts = np.cumsum([len(self.units), system.states])
        self.shape, self.scores, self.slip_scores = np.hsplit(whitened, cuts)

    def require_white(self, level: float) -> None:
        """Noise that is correlated in time is no entry of the model, and would bias them all.

        A sensor's noise shows before the fit, which may absorb it: it makes each increment undo
        the last, as no wrong drift does. Coloured noise shows after the fit, with either sign.
        """
        chance = -ndtri(level / (3 * self.system.states)) / math.sqrt(self.freedom)

        def excess(values: Array, bias: Array, sign: int) -> bool:
            lagged, spreads = (values[1:] * values[:-1]).mean(axis=0), _rms(values)
            return bool((sign * lagged > chance * spreads**2 + bias * (2 * spreads + bias)).any())

        after = (excess(self.residuals, self.bias, sign) for sign in (1, -1))
        if excess(self.misfit, self.stated_bias, -1) or any(after):
            raise UndecidedError(
                "No change to A, B or C would make it fit, since its noise is correlated in time. "
                "Noise in the sensors does that."
            )

    def noise_intervals(self, level: float) -> tuple[Array, Array]:
        """For CCᵀ: χ² intervals on the diagonal, and off it the wider side of one, both ways."""
        n, S = self.system.states, self.covariance
        tail = level / (n * (n + 1))  # for each end of each entry
        least, most = self.freedom / chdtri(self.freedom, [tail, 1 - tail])
        variances = np.diag(S)
        half = (most - 1) * np.sqrt((np.outer(variances, variances) + S**2) / 2)
        low, high = S - half, S + half
        np.fill_diagonal(low, least * variances)
        mixed = np.outer(self.bias, np.sqrt(variances))
        bias = mixed + mixed.T + np.outer(self.bias, self.bias)
        low, high = low - bias, high + bias
        np.fill_diagonal(low, np.maximum(np.diag(low), 0.0))
        return low, high


class _Row:
    """The errors δ that one row allows: those with ‖`score` − `fit.shape` δ‖ ≤ `radius`."""

    def __init__(self, fit: _Fit, index: int, spread: float, level: float) -> None:
        self.fit, self.index, self.spread, self.level = fit, index, spread, level
        self.score = fit.scores[:, index]
        chance = spread * math.sqrt(bound(fit.log_det, level))
        self.radius = chance + 2 * float(np.linalg.norm(fit.slip_scores[:, index]))
        self.used = np.flatnonzero(fit.lengths)  # an input that is always zero shows nothing

    def departures(self) -> list[Departure]:
        """The first that names anything: no assumption; one wrong entry; A alone or B alone."""
        n, row = self.fit.system.states, self.index + 1
        in_A = self.used[self.used < n]
        in_B = self.used[(self.used >= n) & (self.used < n + self.fit.system.inputs)]
        return (
            list(self._together(self.used, None))
            or list(self._alone())
            or [
                *self._together(in_A, f"row {row} is wrong only in A"),
                *self._together(in_B, f"row {row} is wrong only in B"),
            ]
        )

    def _together(self, columns: NDArray[np.intp], assumes: str | None) -> Iterator[Departure]:
        """The ellipsoid's extent in each of the `columns`, if all the others are right."""
        if not len(columns):
            return
        left, strengths, right = np.linalg.svd(self.fit.shape[:, columns], full_matrices=False)
        if not strengths[-1] > COLLINEAR**2 * strengths[0]:  # `shape` holds squares of regressors
            return
        inverse = right.T / strengths
        errors = inverse @ (left.T @ self.score)
        if np.linalg.norm(self.score - self.fit.shape[:, columns] @ errors) <= self.radius:
            widths = self.radius * np.linalg.norm(inverse, axis=1)
            for column, error, width in zip(columns, errors, widths, strict=True):
                if abs(error) > width:
                    yield self._entry(int(column), error, width, assumes)

    def _alone(self) -> Iterator[Departure]:
        """Each entry that could explain the row by itself, the best first.

        Lemma 2 for one regressor gives a narrower interval than the ellipsoid does.
        """
        fit, regressors = self.fit, self.fit.regressors[:, self.used]
        grams = fit.lengths[self.used] ** 2
        errors = fit.misfit[:, self.index] @ regressors / grams
        limits = bound(np.log1p(grams), self.level / len(fit.units))
        bias = 2 * np.abs(fit.slip[:, self.index] @ regressors)
        widths = (self.spread * np.sqrt(limits * (1 + grams)) + bias) / grams
        shapes = fit.shape[:, self.used]
        nearest = self.score @ shapes / (shapes**2).sum(axis=0)
        left_over = np.linalg.norm(self.score[:, None] - shapes * nearest, axis=0)
        assumes = f"it is the only wrong entry in row {self.index + 1}"
        for k in np.argsort(left_over.round(6), kind="stable"):
            if left_over[k] <= self.radius and abs(errors[k]) > widths[k]:
                yield self._entry(int(self.used[k]), errors[k], widths[k], assumes)

    def _entry(self, column: int, error: float, width: float, assumes: str | None) -> Departure:
        system, unit = self.fit.system, self.fit.units[column]
        model = float(np.r_[system.A[self.index], system.B[self.index], 0.0][column])
        estimate, half = model + float(error / unit), float(width / unit)
        figures = model, estimate, estimate - half, estimate + half
        n, row = system.states, self.index + 1
        if column < n:
            return Departure("A", row, column + 1, *figures, assumes)
        if column < n + system.inputs:
            return Departure("B", row, column - n + 1, *figures, assumes)
        return Departure("offset", row, 1, *figures, assumes)


def _rms(values: Array) -> Array:
    return np.sqrt((values**2).mean(axis=0))
