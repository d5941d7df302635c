"""Newton's method for AᵀX + XA − XGX + Q = 0, with residuals in balls and steps in doubles."""

from collections.abc import Callable, Iterator

from flint import arb, arb_mat

from lqcheck.numerics.linear.lyapunov import Lyapunov
from lqcheck.numerics.rigorous.arb_balls import midpoint, to_balls
from lqcheck.numerics.rigorous.high_precision import norm_bound, symmetric

# Far from a solution a Newton step may only halve the error, which quarters the residual. So a step
# that does not divide it by eight has stalled. A few such steps are normal after a poor seed.
_PROGRESS = 8
_MOST_STALLS = 8
_MOVED = 1e-6  # of its decay rate: until D moves so far, its old factors gain six digits a step


def iterates(
    at: Callable[[arb_mat], tuple[arb_mat, arb_mat]], X: arb_mat, steps: int
) -> Iterator[tuple[arb_mat, arb_mat, arb, Lyapunov]]:
    """(X, D, a bound on the residual, D's solver), from the seed on, while the residual falls.

    `at(X)` gives the closed loop D = A − GX, which must be stable, and the residual. A step adds
    the Δ with DᵀΔ + ΔD + residual = 0. Doubles suffice for Δ, since the next residual is found in
    balls and makes up for their error. No iterate is an enclosure: callers prove what they need.
    """
    best, stalls = arb("inf"), 0
    D, residual = at(X)
    factored, loop = D, Lyapunov(midpoint(D))
    for _ in range(steps):
        size = norm_bound(residual)
        if not size < best / _PROGRESS:
            stalls += 1
        if not (loop.abscissa < 0 and size.is_finite() and stalls < _MOST_STALLS):
            return
        best = best.min(size)
        yield X, D, size, loop
        unit = size if size > 0 else arb(1)  # a tiny residual would underflow in doubles
        X = symmetric(X + to_balls(loop.solve(midpoint(residual / unit))) * unit)
        D, residual = at(X)
        if not norm_bound(D - factored) < -_MOVED * loop.abscissa:
            factored, loop = D, Lyapunov(midpoint(D))
