"""Jordan chains of a matrix whose structure is known, in doubles or at any precision."""

from dataclasses import dataclass

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.jordan.structure import Repeated
from lqcheck.numerics.rigorous.arb_balls import complex_midpoint
from lqcheck.numerics.rigorous.high_precision import frobenius
from lqcheck.numerics.types import EPS, Array, ComplexArray

Blocks = tuple[tuple[complex, int], ...]

_WELL_CONDITIONED = 1e3  # an eigenvalue's condition number, below which gaps do not matter
_WORK_LIMIT = 1e7  # longest block × states³, for an eigenvalue with several chains


@dataclass(frozen=True)
class Chains:
    """D V = V Λ and P = V⁻¹. Each chain of V starts with an eigenvector of length 1."""

    V: ComplexArray
    P: ComplexArray
    blocks: Blocks


def in_doubles(D: Array, repeated: tuple[Repeated, ...], tolerance: float) -> Chains:
    """Eigenvectors of a diagonalizable D, if PDV − Λ is within `tolerance` of the decay rates.

    D must be stable. With ρᵢ = −Re λᵢ, entry (i, j) of |PDV − Λ|, plus an estimate of its rounding,
    must be below tolerance · √(ρᵢρⱼ): so a slow mode is held to its own scale. Between distinct
    eigenvalues it must also be at most √tolerance · |λᵢ − λⱼ|, unless λᵢ is well conditioned. That
    square root and `_WELL_CONDITIONED` are tuning choices. A miss raises UndecidedError.
    """
    values, V = (np.array(part, dtype=complex) for part in np.linalg.eig(D))
    for found in repeated:
        for value in map(complex, found.eigenvalues()):
            members = np.argsort(np.abs(values - value))[: found.multiplicity]
            span = V[:, members]
            if not value.imag:  # rounding may have split a real eigenvalue into complex pairs
                span = np.hstack([span.real, span.imag])
            values[members] = value
            V[:, members] = np.linalg.svd(span, full_matrices=False)[0][:, : len(members)]
            if value.imag:
                mirror = np.argsort(np.abs(values - value.conjugate()))[: len(members)]
                values[mirror], V[:, mirror] = value.conjugate(), V[:, members].conj()
    P = np.linalg.inv(V)
    error = np.abs(P @ (D @ V - V * values)) + EPS * np.abs(P) @ np.abs(D) @ np.abs(V)
    rates = np.sqrt(np.maximum(-values.real, 0))
    # Between close eigenvalues, a small error can hide a nearly defective pair.
    gaps = np.abs(values - values[:, None])
    benign = np.linalg.norm(P, axis=1)[:, None] < _WELL_CONDITIONED
    resolved = (error <= np.sqrt(tolerance) * gaps) | (gaps == 0) | benign
    if not ((error < tolerance * np.outer(rates, rates)).all() and resolved.all()):
        raise UndecidedError("The eigenvectors are too ill-conditioned for doubles.")
    return Chains(V, P, tuple((complex(value), 1) for value in values))


def in_high_precision(loop: arb_mat, repeated: tuple[Repeated, ...]) -> Chains:
    """Chains at the working precision, rounded to doubles only after V is inverted.

    A chain of λ is v₁, …, vₖ with (D − λI)v₁ = 0 and (D − λI)vⱼ = vⱼ₋₁. D must be stable, and
    `repeated` must be its exact structure. What is below ‖D‖_F · 2^(−bits/2) counts as zero. Half
    the bits is a tuning choice: if it misjudges a rank, `_confirm` or the count of vectors raises
    UndecidedError, and the caller tries more bits.
    """
    D, n = acb_mat(loop.mid()), loop.nrows()
    negligible = frobenius(loop) * arb(2) ** (-ctx.prec // 2)
    chains: list[tuple[acb, list[acb_mat]]] = []
    taken: list[acb] = []
    for found in repeated:
        for value in found.eigenvalues():
            N = D - _unit(n) * value
            if found.index == found.multiplicity:
                own = [_only_chain(N, found.index)]
            else:
                own = _chains(N, found.index, negligible)
            chains += [(value, chain) for chain in own]
            taken += [value] * found.multiplicity
            if not value.imag.is_zero():
                chains += [(value.conjugate(), [v.conjugate() for v in chain]) for chain in own]
                taken += [value.conjugate()] * found.multiplicity
    if len(taken) < n:
        chains += _simple(D, taken, negligible)
    columns = [(v / _length(chain[0])).entries() for _, chain in chains for v in chain]
    if len(columns) != n:
        raise UndecidedError(f"The Jordan chains are not resolved by {ctx.prec} bits.")
    V = acb_mat(columns).transpose().mid()
    P = V.solve(_unit(n), nonstop=True, algorithm="approx").mid()
    blocks = [(value, len(chain)) for value, chain in chains]
    _confirm(P * acb_mat(loop) * V, blocks)
    sizes = tuple((complex(value), size) for value, size in blocks)
    return Chains(complex_midpoint(V), complex_midpoint(P), sizes)


def _simple(D: acb_mat, taken: list[acb], negligible: arb) -> list[tuple[acb, list[acb_mat]]]:
    """The eigenpairs that remain once those nearest to the repeated eigenvalues are set aside."""
    values, vectors = D.eig(right=True, algorithm="approx")
    pairs = list(zip(values, vectors.transpose().tolist(), strict=True))
    for value in taken:
        pairs.pop(int(np.argmin([float(abs(other - value)) for other, _ in pairs])))
    chains = []
    for value, entries in pairs:
        vector = acb_mat(len(entries), 1, entries) / max(entries, key=lambda z: float(abs(z)))
        if abs(value.imag) < negligible:
            value, vector = acb(value.real), acb_mat(vector.real)
        chains.append((value, [vector.mid()]))
    return chains


def _only_chain(N: acb_mat, length: int) -> list[acb_mat]:
    """The chain of N's eigenvalue 0, if it has just one.

    For almost any u and w, the inverse of N + uwᵀ takes u to the eigenvector, and undoes N on its
    range. So it climbs the nested kernels of N, N², … one vector at a time.

    The entries of u and w are arbitrary. They come from a fixed seed so that the basis repeats.
    """
    n, draw = N.nrows(), np.random.default_rng(0)
    u, w = (acb_mat(n, 1, draw.uniform(1, 2, n).tolist()) for _ in range(2))
    size = (frobenius(N.real) + frobenius(N.imag)).mid()
    climb = (N + u * w.transpose() * size).mid().solve(_unit(n), algorithm="approx").mid()
    head, kernel = u, acb_mat(n, n)
    for _ in range(length):
        head = (climb * head).mid()
        head -= kernel * head
        head = (head / _length(head)).mid()
        kernel = (kernel + head * _adjoint(head)).mid()
    chain = [head]
    while len(chain) < length:
        chain.insert(0, (N * chain[0]).mid())
    return chain


def _chains(N: acb_mat, index: int, negligible: arb) -> list[list[acb_mat]]:
    """The chains of N's eigenvalue 0, built down from the nested kernels of N, N², …

    `index` is the length of the longest. Each pass from the top extends the chains so far by one
    vector, and starts new ones in what they leave of that level. Projectors have norm 1, so their
    rank is judged by the absolute 2^(−bits/4). That and `_WORK_LIMIT` are tuning choices.
    """
    n = N.nrows()
    if index * n**3 > _WORK_LIMIT:
        raise UndecidedError("The Jordan chains are too long to compute at this size.")
    small = arb(2) ** (-ctx.prec // 4)
    kernels = [acb_mat(n, n)]  # orthogonal projectors
    for _ in range(index):
        rows = _range(_adjoint((_unit(n) - kernels[-1]) * N), negligible)
        kernels.append(_unit(n) - _projector(rows, n))
    chains: list[list[acb_mat]] = []
    for level in reversed(range(index)):
        new = kernels[level + 1] - kernels[level]
        for chain in chains:
            chain.insert(0, (N * chain[0]).mid())
            reached = new * chain[0]
            new = (new - _projector([reached / _length(reached)], n)).mid()
        chains += [[head] for head in _range(new, small)]
    return chains


def _range(M: acb_mat, negligible: arb) -> list[acb_mat]:
    """An orthonormal basis of the columns, by Gram and Schmidt's method with pivoting."""
    basis, M = [], M.mid()
    for _ in range(M.nrows()):
        pivot = int(np.abs(complex_midpoint(M / negligible)).max(axis=0).argmax())
        column = acb_mat([[M[row, pivot]] for row in range(M.nrows())])
        if not _length(column) > negligible:
            break
        basis.append((column / _length(column)).mid())
        M = (M - basis[-1] * (_adjoint(basis[-1]) * M)).mid()
    return basis


def _confirm(form: acb_mat, blocks: list[tuple[acb, int]]) -> None:
    """PDV must be Λ to far within the decay rate and the gaps between eigenvalues.

    `form` is PDV, and is overwritten by PDV − Λ. No entry may exceed EPS times the least of those
    scales, since the result is about to be rounded to doubles.
    """
    start = 0
    for value, size in blocks:
        for i in range(start, start + size):
            form[i, i] -= value
            if i > start:
                form[i - 1, i] -= 1
        start += size
    values = [value for value, _ in blocks]
    gaps = [float(abs(a - b)) for i, a in enumerate(values) for b in values[:i]]
    scale = min([-float(value.real) for value in values] + [gap for gap in gaps if gap])
    if not np.abs(complex_midpoint(form)).max() <= EPS * scale:
        raise UndecidedError(f"The Jordan chains are not resolved by {ctx.prec} bits.")


def _unit(size: int) -> acb_mat:
    return acb_mat(size, size, 1)


def _adjoint(M: acb_mat) -> acb_mat:
    return M.transpose().conjugate()


def _length(vector: acb_mat) -> arb:
    return (_adjoint(vector) * vector)[0, 0].real.mid().sqrt().mid()


def _projector(basis: list[acb_mat], size: int) -> acb_mat:
    """Σ vvᴴ, the orthogonal projector on the span of orthonormal vectors."""
    if not basis:
        return acb_mat(size, size)
    rows = acb_mat([vector.entries() for vector in basis])
    return (rows.transpose() * rows.conjugate()).mid()
