"""Characteristic polynomials of rational matrices, and exact statements about their roots."""

from collections.abc import Iterator

from flint import fmpq, fmpq_mat, fmpq_poly, nmod_mat, nmod_poly

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.rigorous.arb_balls import precision
from lqcheck.numerics.rigorous.rational import has_dependent_rows, identity

_PRIMES = (2**61 - 1, 2**31 - 1, 2**19 - 1)

# Size⁴ × bits per entry of the largest exact polynomial attempted: about half a minute.
_WORK_LIMIT = 2e12


def require_affordable(matrix: fmpq_mat, cost: float = 1) -> None:
    """Refuse exact work that would be too long, at `cost` times a characteristic polynomial's."""
    n = matrix.nrows()
    bits = max(abs(entry).bit_length() for entry in matrix.numer_denom()[0].entries())
    if cost * n**4 * (bits + n.bit_length()) > _WORK_LIMIT:
        raise UndecidedError(f"Exact algebra on this {n}×{n} matrix would take too long.")


def characteristic(matrix: fmpq_mat) -> fmpq_poly:
    require_affordable(matrix)
    return matrix.charpoly()


def at_matrix(polynomial: fmpq_poly, matrix: fmpq_mat) -> fmpq_mat:
    n = matrix.nrows()
    require_affordable(matrix, polynomial.degree() ** 2 / n)
    unit, value = identity(n), fmpq_mat(n, n)
    for coefficient in reversed(polynomial.coeffs()):
        value = value * matrix + unit * coefficient
    return value


def _modular(matrix: fmpq_mat, prime: int) -> nmod_poly | None:
    numerators, denominator = matrix.numer_denom()
    if denominator % prime == 0:
        return None
    return (nmod_mat(numerators, prime) * pow(int(denominator), -1, prime)).charpoly()


def common_factors(first: fmpq_mat, second: fmpq_mat) -> Iterator[fmpq_poly]:
    """Irreducible factors of the first characteristic polynomial, with all that the second shares.

    A common factor over ℚ remains one modulo a prime. If its coefficients are short, it can be
    guessed from there, long before the exact polynomials are known.
    """
    for prime in _PRIMES:
        f, g = _modular(first, prime), _modular(second, prime)
        if f is not None and g is not None:
            shared = f.gcd(g)
            if shared.degree() == 0:
                return
            guess = fmpq_poly([_short_fraction(int(c), prime) for c in shared.coeffs()])
            for factor in _irreducible(guess):
                if factor.degree() <= 2 and has_dependent_rows(at_matrix(factor, first)):
                    yield factor
            break
    yield from _irreducible(characteristic(first).gcd(characteristic(second)))


def _irreducible(polynomial: fmpq_poly) -> list[fmpq_poly]:
    return sorted((factor for factor, _ in polynomial.factor()[1]), key=fmpq_poly.degree)


def _short_fraction(residue: int, prime: int) -> fmpq:
    """A fraction with that residue and terms below about √prime, by Euclid's algorithm."""
    (a, s), (b, t) = (prime, 0), (residue, 1)
    while 2 * b * b > prime:
        (a, s), (b, t) = (b, t), (a % b, s - a // b * t)
    return fmpq(b, t)


def has_simple_eigenvalues(matrix: fmpq_mat) -> bool:
    """True only if proved: a repeated factor over ℚ would remain one modulo a prime."""
    for prime in _PRIMES:
        if (f := _modular(matrix, prime)) is not None:
            return bool(f.gcd(f.derivative()).degree() == 0)
    return False


def imaginary_root(polynomial: fmpq_poly) -> complex | None:
    """A root on the imaginary axis, if there is one: iω is a root of both p(s) and p(−s)."""
    if polynomial[0] == 0:
        return 0j
    mirrored = polynomial.gcd(polynomial(fmpq_poly([0, -1])))
    # Arb isolates the real roots of this polynomial in s², and gives them no imaginary part.
    for square, _ in fmpq_poly(mirrored.coeffs()[::2]).complex_roots():
        if square.imag.is_zero() and square.real < 0:
            return complex(0, float((-square.real).sqrt()))
    return None


def unstable_root(polynomial: fmpq_poly) -> complex | None:
    """A root with a real part of zero or more, if there is one."""
    if (root := imaginary_root(polynomial)) is not None:
        return root
    bits = 64
    while True:  # No root is on the axis, so enough precision puts each on one side of it.
        with precision(bits):
            roots = [root for root, _ in polynomial.complex_roots()]
        if right := [complex(root) for root in roots if root.real > 0]:
            return max(right, key=lambda root: root.real)
        if all(root.real < 0 for root in roots):
            return None
        bits *= 2
