"""One input's margins, from the real roots of exact polynomials.

With that input multiplied by k, the closed loop's characteristic polynomial is d(s) + k n(s). Its
degree does not depend on k, so stability is first lost where it has a root s = iω, and there
k = −d(iω) / n(iω). Each margin asks for the ω at which that number is real, has modulus 1, or is
nearest to 1. These are roots of polynomials in x = ω², which Arb isolates, all of them.
"""

import math

from flint import acb, arb, arb_poly, fmpq, fmpq_poly

from lqcheck.numerics.loop_margins.figures import InputMargins
from lqcheck.numerics.model.feedback import Loop
from lqcheck.numerics.rigorous.rational import identity
from lqcheck.numerics.rigorous.safe_side import rounded_down, rounded_up
from lqcheck.numerics.rigorous.working_precision import precision

_X = fmpq_poly([0, 1])
_BITS = 512  # far more than evaluating these polynomials at their roots loses


@precision(_BITS)
def exact_margins(loop: Loop, closed: fmpq_poly, index: int) -> InputMargins:
    """The margins of one input of a stable loop, whose characteristic polynomial is `closed`."""
    others = identity(loop.inputs)
    others[index, index] = 0
    d = (loop.A + loop.B * others * loop.C).charpoly()
    hidden = d.gcd(closed)  # stable poles that this input does not move
    d, n = d // hidden, (closed - d) // hidden
    if n.is_zero():
        return InputMargins(-math.inf, math.inf, math.inf, math.inf, 2.0, proved=True)
    return InputMargins(*_gains(d, n), *_phase_and_delay(d, n), _disk(d, n), proved=True)


def positive_roots(polynomial: fmpq_poly) -> list[arb]:
    """Enclosures of all the roots above 0 of a polynomial that is not zero."""
    # Arb isolates real roots, and gives them no imaginary part.
    roots = (root for root, _ in _without(polynomial, _X).complex_roots())
    return [root.real for root in roots if root.imag.is_zero() and not root.real < 0]


def lag(factor: acb) -> arb:
    """A lower bound on the θ in [0, 2π) for which a factor of modulus 1 is exp(−iθ)."""
    if factor.real < 0:  # turned by π, to keep clear of the cut of arg
        return arb.pi() - (-factor).arg()
    angle = -factor.arg()
    return angle + 2 * arb.pi() if angle < 0 else angle.nonnegative_part()


def _gains(d: fmpq_poly, n: fmpq_poly) -> tuple[float, float]:
    real, imaginary = _product(d, n)
    size = _squared_size(n)
    factors: list[arb | fmpq] = [-d[0] / n[0]] if n[0] else []
    # Where n(iω) = 0, no factor gives a root. Where d(iω) = 0, the factor is exactly 0.
    crossings = _without(imaginary, size)
    if positive_roots(crossings.gcd(_squared_size(d))):
        factors.append(fmpq(0))
    for x in positive_roots(_without(crossings, _squared_size(d))):
        factors.append(-_at(real, x) / _at(size, x))
    low = [rounded_up(k) for k in factors if not k > 1]
    high = [rounded_down(k) for k in factors if not k < 1]
    return max(low, default=-math.inf), min(high, default=math.inf)


def _phase_and_delay(d: fmpq_poly, n: fmpq_poly) -> tuple[float, float]:
    real, imaginary = _product(d, n)
    phase = 180.0 if d[0] == n[0] else math.inf  # the factor −1 gives a root at 0
    delay = math.inf
    for x in positive_roots(_squared_size(d) - _squared_size(n)):
        frequency = x.sqrt()
        angle = lag(-acb(_at(real, x), frequency * _at(imaginary, x)))
        degrees = angle * 180 / arb.pi()
        phase = min(phase, rounded_down(degrees), rounded_down(360 - degrees))
        delay = min(delay, rounded_down(angle / frequency))
    return phase, delay


def _disk(d: fmpq_poly, n: fmpq_poly) -> float:
    """1 / max |S − 1/2|, where S = d / (d + n). The maximum is at 0, at ∞, or a critical point."""
    top, bottom = _squared_size(d - n), _squared_size(d + n)
    slope = top.derivative() * bottom - top * bottom.derivative()
    candidates = [2.0]
    if d[0] != n[0]:
        candidates.append(rounded_down(2 * abs((d[0] + n[0]) / (d[0] - n[0]))))
    for x in [] if slope.is_zero() else positive_roots(_without(slope, top)):
        candidates.append(rounded_down(2 * (_at(bottom, x) / _at(top, x)).sqrt()))
    return min(candidates)


def _product(p: fmpq_poly, q: fmpq_poly) -> tuple[fmpq_poly, fmpq_poly]:
    """The polynomials f and g for which p(iω) q(−iω) = f(ω²) + iω g(ω²)."""
    terms = (p * q(-_X)).coeffs()
    return fmpq_poly(terms[::2])(-_X), fmpq_poly(terms[1::2])(-_X)


def _squared_size(p: fmpq_poly) -> fmpq_poly:
    return _product(p, p)[0]


def _without(p: fmpq_poly, q: fmpq_poly) -> fmpq_poly:
    """p, less every root that it shares with q."""
    while not p.is_zero() and (shared := p.gcd(q)).degree() > 0:
        p = p // shared
    return p


def _at(p: fmpq_poly, x: arb) -> arb:
    return arb_poly(p.coeffs())(x)
