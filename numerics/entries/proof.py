"""The check of a cover, in ball arithmetic. It trusts nothing that the search computed.

If no error in the cube gives a pole at any iω with ω ≥ 0, then none gives one on the imaginary
axis, since the loops are real. Poles move continuously, so all are stable if the nominal one is.
"""

import numpy as np
from flint import acb, acb_mat, arb, arb_mat

from lqcheck.numerics.entries.cover import Node
from lqcheck.numerics.entries.family import Family
from lqcheck.numerics.entries.scalings import Box, Scaling
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear import bands
from lqcheck.numerics.linear.bands import Band
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.numerics.rigorous.bounded_gain import gain_is_below_one
from lqcheck.numerics.rigorous.enclosed_lyapunov import StableLoop
from lqcheck.numerics.rigorous.high_precision import frobenius
from lqcheck.numerics.rigorous.working_precision import precision


def proves(family: Family, share: float, root: Node) -> bool:
    """True only if the tree shows that no |δ| ≤ share puts a pole on the imaginary axis."""
    corner = np.full(len(family.values), share)
    n, p = len(family.D), family.loop.plant_states
    rows = arb_mat(n, n, 1).tolist()[:p] + family.loop.balls.C.tolist()
    G = acb_mat([rows[j] for j in family.columns])

    def covers(node: Node, box: Box, needed: list[Band]) -> bool:
        for scaling, served in node.tests:
            used = bands.intersection(served, needed)
            if used and _passes(family, G, box, scaling, used):
                needed = bands.intersection(needed, bands.gaps(used))
        if not needed or len(node.halves) != 2:
            return not needed
        halves = zip(node.halves, box.halves(node.entry), strict=True)
        return all(covers(half, part, needed) for half, part in halves)

    with precision(family.loop.bits):
        return covers(root, Box(-corner, corner), [bands.EVERY_FREQUENCY])


def lyapunov_share(family: Family) -> float | None:
    """A share that one Lyapunov function proves. It is crude, but needs no search.

    If DᵀX + XD ⪯ −I/2 with X ≻ 0, any change in D of norm below 1 / (4‖X‖) keeps it stable.
    """
    loop = family.loop
    with precision(loop.bits):
        try:
            bound = StableLoop(loop.balls.D).inverse_bound  # at least 2‖X‖
        except UndecidedError:
            return None
        # The change E (P ∘ δ) G has a norm of at most max |δ| ‖P‖_F (1 + ‖C‖_F).
        reach = frobenius(arb_mat([family.balls])) * (1 + frobenius(loop.balls.C))
        return float((0.49 / (bound * reach)).lower()) or None


def _passes(family: Family, G: acb_mat, box: Box, scaling: Scaling, used: list[Band]) -> bool:
    """The test of `scalings`, with each disc made large enough to hold both ends of its range."""
    u, v = scaling.u.tolist(), scaling.v.tolist()
    shift, radii = acb_mat(len(v), len(u)), arb_mat(len(v), len(u))
    columns = family.row, family.column, box.low, box.high, scaling.centres
    for value, i, j, low, high, c in zip(family.balls, *(x.tolist() for x in columns), strict=True):
        centre = acb(c)
        shift[i, j] = value * centre
        radii[i, j] = abs(value) * abs(centre - low).max(abs(centre - high)) / v[i] / u[j]
    E = acb_mat(arb_balls.to_balls(family.E))
    A = acb_mat(family.loop.balls.D) + E * shift * G
    B, C = E * _diagonal(v), _diagonal(u) * G * arb_balls.norm(radii).upper()
    return min(u + v) > 0 and gain_is_below_one(A, B, C, used)


def _diagonal(entries: list[float]) -> acb_mat:
    M = acb_mat(len(entries), len(entries))
    for i, entry in enumerate(entries):
        M[i, i] = arb(entry)
    return M
