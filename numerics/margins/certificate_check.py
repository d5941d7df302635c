"""The checker of margin certificates. It imports nothing else of lqcheck, and solves nothing.

Let D = A + B·gain + δI. If, for G = I and for G = gain, some X = Xᵀ has

    X ≻ 0   and   DᵀX + XD + r(X² + GᵀG) ≺ 0,

then D is stable and ‖G(iωI − D)⁻¹‖ < 1/r at every ω. An eigenvalue iω of D + ΔA + ΔB·gain would
need y = (ΔA + ΔB·gain)(iωI − D)⁻¹y with y ≠ 0, and so ‖ΔA‖ + ‖ΔB‖ > r. Eigenvalues move
continuously, so every loop within r is stable.

Only Arb is trusted. NumPy proposes changes of basis, and a bad one can only fail.
"""

from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

_WORK_LIMIT = 4e10  # states³ × bits
_PRECISIONS = (128, 256, 512, 1024, 2048, 4096)


@dataclass(frozen=True)
class Certificate:
    """The claim that ‖ΔA‖ + ‖ΔB‖ ≤ margin keeps every real part below −delta, and its proof."""

    A: fmpq_mat
    B: fmpq_mat
    gain: fmpq_mat
    delta: fmpq
    margin: fmpq
    X_A: fmpq_mat
    X_B: fmpq_mat


def flaw(certificate: Certificate) -> str | None:
    """None if the proof is valid; otherwise the first step that fails."""
    return channel_flaw(certificate, "A") or channel_flaw(certificate, "B")


def channel_flaw(certificate: Certificate, channel: str) -> str | None:
    """The same, for the half of the proof that bounds errors in "A" or in "B".

    Each of `_PRECISIONS` is tried until one decides, within `_WORK_LIMIT`. Both are tuning choices:
    they can leave a true certificate unconfirmed, but cannot pass a false one.
    """
    if certificate.margin <= 0 or certificate.delta < 0:
        return "The margin must be positive, and the decay rate must not be negative."
    X, name = getattr(certificate, f"X_{channel}"), f"X_{channel}"
    if X.transpose() != X:
        return f"{name} is not symmetric."
    for bits in (bits for bits in _PRECISIONS if X.nrows() ** 3 * bits <= _WORK_LIMIT):
        with ctx.workprec(bits):
            dissipative = _is_definite(_dissipation(certificate, arb_mat(X), channel))
            if dissipative is False:
                return f"The inequality for errors in {channel} is false with this {name}."
            positive = dissipative and _is_definite(arb_mat(X))
        if positive is not None:
            return None if positive else f"{name} is not positive definite."
    return f"The inequalities for {name} are too close to equality to be confirmed."


def _dissipation(certificate: Certificate, X: arb_mat, channel: str) -> arb_mat:
    """−(DᵀX + XD + r(X² + GᵀG))."""
    unit, gain, r = arb_mat(X.nrows(), X.nrows(), 1), arb_mat(certificate.gain), certificate.margin
    D = arb_mat(certificate.A) + arb_mat(certificate.B) * gain + unit * arb(certificate.delta)
    half = X * (D + X * arb(r / 2))
    weight = unit if channel == "A" else gain.transpose() * gain
    return -(half + half.transpose() + weight * arb(r))


def _is_definite(M: arb_mat) -> bool | None:
    """True or False if proved, and None if this precision does not tell.

    TᵀMT ≻ 0 implies M ≻ 0 for any square T. So M is carried toward the identity by congruences,
    until Gershgorin's discs lie right of zero, or some vector v shows vᵀMv ≤ 0.

    M must be symmetric. One round for every 32 bits is a tuning choice: each congruence is found in
    doubles, so a worse conditioned M needs more rounds as well as more bits.
    """
    n = M.nrows()
    for remaining in reversed(range(ctx.prec // 32)):
        rows = M.tolist()
        if any(rows[i][i] <= 0 for i in range(n)):
            return False
        if all(row[i] > sum(map(abs, row[:i] + row[i + 1 :])) for i, row in enumerate(rows)):
            return True
        basis = _whitening(np.array(rows, dtype=float)) if remaining else None
        if basis is None:
            break
        T = arb_mat(basis.tolist())
        M = T.transpose() * M * T
    return None


def _whitening(M: np.ndarray) -> np.ndarray | None:
    """Eigenvectors of M with its diagonal scaled to 1, each scaled so that vᵀMv is about ±1.

    An eigenvalue below 2⁻⁵², the rounding of doubles, is noise, and is raised to that.
    """
    with np.errstate(all="ignore"):
        scale = np.diag(M) ** -0.5
        scaled = M * scale * scale[:, None]
        if not np.isfinite(scaled).all():
            return None
        values, vectors = np.linalg.eigh(scaled)
        return scale[:, None] * vectors / np.sqrt(np.maximum(np.abs(values), 2.0**-52))
