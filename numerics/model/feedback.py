"""A fixed controller, and the loop that it closes around a plant."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq_mat


@dataclass(frozen=True)
class Feedback:
    """The controller z′ = A z + B X, U = C z + D X, which sees the plant's state X.

    State feedback has no z: then D is the gain, and A, B and C have a side of length 0. For a
    controller that sees y = outputs·X, the matrices B and D include the factor `outputs`.
    """

    A: fmpq_mat
    B: fmpq_mat
    C: fmpq_mat
    D: fmpq_mat

    @staticmethod
    def of_gain(gain: fmpq_mat) -> Feedback:
        """The state feedback U = gain·X."""
        return Feedback(fmpq_mat(0, 0), fmpq_mat(0, gain.ncols()), fmpq_mat(gain.nrows(), 0), gain)

    @property
    def order(self) -> int:
        """The number of the controller's own states."""
        return int(self.A.nrows())

    def around(self, A: fmpq_mat, B: fmpq_mat) -> Loop:
        """The loop with the plant X′ = A X + B U."""
        return Loop(
            A=_blocks([[A, fmpq_mat(A.nrows(), self.order)], [self.B, self.A]]),
            B=_blocks([[B], [fmpq_mat(self.order, B.ncols())]]),
            C=_blocks([[self.D, self.C]]),
            plant_states=A.nrows(),
        )


@dataclass(frozen=True)
class Loop:
    """Plant and controller, cut open at the plant's inputs: x′ = A x + B U, closed by U = C x.

    The state x is the plant's X, followed by the controller's z.
    """

    A: fmpq_mat
    B: fmpq_mat
    C: fmpq_mat
    plant_states: int

    @property
    def states(self) -> int:
        return int(self.A.nrows())

    @property
    def inputs(self) -> int:
        return int(self.B.ncols())

    @property
    def closed(self) -> fmpq_mat:
        """The matrix of the closed loop."""
        return self.A + self.B * self.C


def _blocks(rows: list[list[fmpq_mat]]) -> fmpq_mat:
    lines = []
    for row in rows:
        tables = [block.tolist() for block in row]
        lines += [[x for table in tables for x in table[i]] for i in range(row[0].nrows())]
    return fmpq_mat(lines)
