"""The closed loops that relative errors in the plant's entries can make.

Let P = [A B] be the plant, and let G map the loop's state to [X; U]. If each nonzero P[i, j] is
multiplied by 1 + δ[i, j], the closed loop is D + E (P ∘ δ) G, where E picks the plant's rows.
"""

import numpy as np

from lqcheck.numerics.model.balanced_loop import BalancedLoop
from lqcheck.numerics.types import Array, ComplexArray


class Family:
    """The loops for all δ, in doubles. Here δ is a flat array, with one share per nonzero entry.

    Rows and columns of P that are wholly zero are left out of E and G.
    """

    def __init__(self, loop: BalancedLoop) -> None:
        n, p = len(loop.D), loop.plant_states
        self.loop, self.D = loop, loop.D
        halves = zip(loop.balls.A.tolist()[:p], loop.balls.B.tolist()[:p], strict=True)
        plant = [a[:p] + b for a, b in halves]
        # Where each entry is in P. The balls tell a zero from a number that underflows.
        self.places = np.nonzero([[not x.is_zero() for x in row] for row in plant])
        self.balls = [plant[i][j] for i, j in zip(*self.places, strict=True)]
        self.values = np.array(self.balls, dtype=float)
        # The rows and columns that are kept, and where each entry is among those.
        self.rows, self.row = np.unique(self.places[0], return_inverse=True)
        self.columns, self.column = np.unique(self.places[1], return_inverse=True)
        self.E = np.eye(n)[:, self.rows]
        self.G = np.vstack([np.eye(p, n), loop.C])[self.columns]

    def matrix(self, entries: np.ndarray) -> np.ndarray:
        """A flat array, laid out as the entries of P are."""
        M = np.zeros((len(self.rows), len(self.columns)), dtype=entries.dtype)
        M[self.row, self.column] = entries
        return M

    def closed(self, shares: np.ndarray) -> np.ndarray:
        return np.asarray(self.D + self.E @ self.matrix(self.values * shares) @ self.G)

    def abscissa(self, shares: Array) -> float:
        """The largest real part of a pole."""
        return float(np.linalg.eigvals(self.closed(shares)).real.max())

    def response(self, frequency: float) -> ComplexArray:
        """G (iωI − D)⁻¹ E, which is what the errors see of the nominal loop."""
        shifted = 1j * frequency * np.eye(len(self.D)) - self.D
        return np.asarray(self.G @ np.linalg.solve(shifted, self.E))


class Budget:
    """A count of work. Unlike a clock, it gives the same answer on a slow machine."""

    def __init__(self, units: float) -> None:
        self.left = units

    def spend(self, units: float) -> None:
        self.left -= units
        if self.left < 0:
            raise OutOfWork


class OutOfWork(Exception):
    """A search has used up its budget."""
