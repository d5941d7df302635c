"""The share by which every nonzero entry may be wrong, bounded from both sides."""

import math
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context

import numpy as np

from lqcheck.numerics.entries import witness
from lqcheck.numerics.entries.cover import Cover, Node, Unstable
from lqcheck.numerics.entries.family import Budget, Family, OutOfWork
from lqcheck.numerics.entries.proof import lyapunov_share, proves
from lqcheck.numerics.entries.witness import EntryWitness
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.loop_margins.stability import require_stable
from lqcheck.numerics.model.balanced_loop import balanced
from lqcheck.numerics.model.feedback import Loop
from lqcheck.numerics.rigorous.safe_side import rounded_up
from lqcheck.numerics.types import Array, Progress, silent

MOST_STATES = 120  # of plant and controller together, and likewise of inputs

# The shares that are tried, as parts of the witness's. The climb stops at the first that fails.
_UPWARD = (0.5, 0.7, 0.8, 0.9, 0.95, 0.99)
_DOWNWARD = (0.4, 0.3, 0.1, 1e-2, 1e-4)  # if the very first fails

# Tuning choices, which hold a run to some seconds.
_WORK = 20_000  # evaluations of the test, for a small plant
_PROOF_WORK = 6e6  # tests × states³
_MOST_TESTS = 600
_CLIMBS = 2


@dataclass(frozen=True)
class EntryMargin:
    """How wrong the nonzero entries of A and B may be, each as a share of itself.

    Attributes
    ----------
    certified : float or None
        The loop is proved stable for all errors up to this share. None if no proof was found.
    upper : float
        The size of the witness. It is at most 1, since that share can cancel the whole plant.
    witness : EntryWitness
        Errors that are proved to destabilize.
    count : int
        The number of nonzero entries.
    notes : tuple of str
        What limited the answer.
    """

    certified: float | None
    upper: float
    witness: EntryWitness
    count: int
    notes: tuple[str, ...]


def entry_margin(loop: Loop, progress: Progress = silent) -> EntryMargin:
    """Bracket the margin, within a fixed budget of work. The controller stays as it is.

    Raises InputError if the nominal loop is not stable, or is past `MOST_STATES`.
    """
    if max(loop.states, loop.inputs) > MOST_STATES:
        raise InputError(
            f"Errors in every entry can be bounded for up to {MOST_STATES} states and inputs, "
            f"but this loop has {loop.states} and {loop.inputs}."
        )
    require_stable(loop)
    with np.errstate(all="ignore"):
        family = Family(balanced(loop))
        progress("Errors that destabilize", 0, 1)
        climb = _Climb(loop, family)
        climb.run(progress)
        progress("Proof for every entry", 0, 1)
        proved = (share for share, root in reversed(climb.covers) if proves(family, share, root))
        certified = next(proved, None) or lyapunov_share(family)
    notes: tuple[str, ...] = ()
    if certified is None:
        notes = ("No share of error in every entry could be proved safe within the budget.",)
    else:
        certified = _short(certified)
    return EntryMargin(certified, climb.upper, climb.witness, len(family.values), notes)


def _short(share: float) -> float:
    """Rounded down to a decimal that is no larger than the double that was proved."""
    return float(Context(prec=6, rounding=ROUND_FLOOR).create_decimal_from_float(share))


class _Climb:
    """Covers ever larger cubes, and lowers the witness if one of them holds an unstable loop."""

    def __init__(self, loop: Loop, family: Family) -> None:
        self.loop, self.family, self.upper = loop, family, math.inf
        self.covers: list[tuple[float, Node]] = []
        self.guess: Array | None = None
        self._improve(None)

    def run(self, progress: Progress) -> None:
        for _ in range(_CLIMBS):
            upper, budget = self.upper, Budget(_WORK)
            for done, part in enumerate(_UPWARD):
                progress("Shares of every entry", done, len(_UPWARD))
                is_known = self.covers and part * upper <= self.covers[-1][0]
                if not (is_known or self._attempt(part * upper, budget)):
                    break
            if self.upper > _UPWARD[-1] * upper:
                break  # otherwise the climb was toward a poor witness, and starts again
        for part in _DOWNWARD:
            if not self.covers:
                self._attempt(part * self.upper, Budget(_WORK / 8))

    def _attempt(self, share: float, budget: Budget) -> bool:
        most_tests = min(_MOST_TESTS, max(8, _PROOF_WORK / len(self.family.D) ** 3))
        cover = Cover(self.family, share, budget, most_tests)
        try:
            root = cover.complete(self.witness.frequency / self.family.loop.rate, self.guess)
        except (Unstable, OutOfWork, np.linalg.LinAlgError):
            if cover.suspect.any():
                self._improve([cover.suspect])
            return False
        self.covers.append((share, root))
        self.guess = cover.opening
        return True

    def _improve(self, starts: list[Array] | None) -> None:
        smaller = [x for x in witness.search(self.family, starts) if witness.size(x) < self.upper]
        share, found = witness.confirm(self.loop, self.family, smaller)
        if rounded_up(share) < self.upper:
            self.upper, self.witness = rounded_up(share), found
