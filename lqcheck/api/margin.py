"""`margin`: how wrong may the model be before this gain destabilizes the plant?"""

import os
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat
from threadpoolctl import threadpool_limits

from lqcheck.files import PathLike, check_destination, write_whole
from lqcheck.numerics.bounds.theorem_margin import TheoremTerms, theorem_margins
from lqcheck.numerics.errors import InputError, UndecidedError
from lqcheck.numerics.jordan import basis as jordan
from lqcheck.numerics.jordan.structure import largest_block, optimal_structure, structure
from lqcheck.numerics.margins.bracket import (
    close_loop,
    true_margins,
)
from lqcheck.numerics.margins.certificate_check import Certificate
from lqcheck.numerics.margins.certify import ProvedMargin
from lqcheck.numerics.margins.complex_radius import spectral_norm
from lqcheck.numerics.model.exact_entries import MatrixLike, NumberLike, exact_number, quoted
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.rigorous import rational
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import Array, Progress, silent
from lqcheck.readers.certificate import certificate_text
from lqcheck.readers.gain import read_gain
from lqcheck.readers.load import SystemLike, load
from lqcheck.results.margin import Margin, Margins


@precision()
def margin(
    system: SystemLike,
    *,
    delta: NumberLike = 0,
    gain: MatrixLike | PathLike | None = None,
    require: NumberLike | None = None,
    certificate: PathLike | None = None,
    real: bool = False,
    progress: Progress = silent,
) -> Margin:
    """Bound the model error ‖ΔA‖ + ‖ΔB‖ that a state feedback tolerates, from both sides.

    Parameters
    ----------
    system : System, path, built-in name, tuple or state-space object
        The plant and its costs: anything that `load` takes.
    delta : number or str, default 0
        The decay rate that the true loop must keep. With 0, it need only stay stable.
    gain : matrix or path, optional
        Your own feedback U = gain·X, which has the opposite sign to MATLAB's K. By default it is
        the optimal gain.
    require : number or str, optional
        An error that should be certified. The answer is in `requirement_met`.
    certificate : path, optional
        A file to write the proof to, for `recheck`.
    real : bool, default False
        Compute `real_lower` above 60 states too, where it is slow.
    progress : callable, optional
        Called now and then with a description, the units done and the units in all.

    Returns
    -------
    Margin
        A proved safe error, a plant that is proved to do harm, and what Theorem 2 promises.

    Raises
    ------
    InputError
        If an argument is malformed, the gain does not stabilize the model, the model itself does
        not decay at the rate `delta`, or the certificate cannot be written.
    UnsolvableError
        If no gain is given and the Riccati equation has no stabilizing solution.
    UndecidedError
        If precision ran out, or a certificate was asked for and no proof was found.

    Examples
    --------
    >>> import lqcheck

    For dX = U dt under U = −2X, the loop is ΔA − 2(1 + ΔB). An error of 1 in B undoes it.

    >>> result = lqcheck.margin("integrator", gain=[[-2]], require=0.5)
    >>> 0.99 < result.margins.certified <= 1 <= result.margins.upper < 1.01
    True
    >>> result.requirement_met
    True
    """
    system, rate = load(system), _size("delta", delta)
    required = None if require is None else _size("require", require)
    own, notes, files = (None, [], ()) if gain is None else read_gain(gain, system)
    inputs = (*system.files, *files)
    _check_certificate_path(certificate, inputs)
    with threadpool_limits(1), np.errstate(all="ignore"):
        progress("Riccati equation", 0, 1)
        lqr = riccati.solve(system) if own is None else None
        L = rational.from_floats(lqr.L) if lqr else own
        loop = close_loop(system.exact.A, system.exact.B, L, rate)
        unproved = fmpq(), fmpq_mat(0, 0), fmpq_mat(0, 0)
        claim = Certificate(system.exact.A, system.exact.B, L, rate, *unproved)
        found = true_margins(claim, loop, notes, progress, own=own is not None, real=real)
        progress("Jordan form", 0, 1)
        block_size, forms, terms = _theorem(system, own, loop.L, float(rate), notes)
    proof, witness = found.proof, found.witness
    if lqr and witness and witness.size < forms.get("corrected", 0):
        notes.append("Theorem 2's figures are for the optimal gain before it is rounded.")
    if certificate is not None:
        _write(certificate, proof, inputs)
    margins = Margins(
        printed=forms.get("printed"),
        corrected=forms.get("corrected"),
        certified=rational.to_double(proof.margin) if proof else None,
        complex_radius=found.complex_radius,
        real_lower=found.real_lower,
        upper=witness.size if witness else None,
    )
    return Margin(
        system=system,
        delta=float(rate),
        gain=loop.L,
        riccati=lqr.K if lqr else None,
        riccati_error=lqr.error if lqr else None,
        block_size=block_size,
        theorem=terms,
        margins=margins,
        printed_unsafe=bool(
            witness and block_size != 1 and 0 < witness.size < forms.get("printed", 0)
        ),
        witness=witness,
        required=None if required is None else float(required),
        requirement_met=None if required is None else bool(proof and required <= proof.margin),
        notes=tuple(notes),
        _closed_loop=loop.D - float(rate) * np.eye(system.states),
    )


def _size(name: str, value: Any) -> fmpq:
    number = exact_number(name, value)
    if number < 0:
        raise InputError(f"{name} must be zero or more, but is {quoted(value)}.")
    return number


def _check_certificate_path(path: Any, inputs: tuple[Path, ...]) -> None:
    if path is None:
        return
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"certificate must be a file's path, not a {type(path).__name__}.")
    check_destination(path, inputs)


def _write(path: PathLike, proof: ProvedMargin | None, inputs: tuple[Path, ...]) -> None:
    if proof is None:
        raise UndecidedError(
            f"No proof of a margin was found, so {path} was not written. "
            "Without a certificate, margin still reports what could be computed."
        )
    write_whole(path, certificate_text(proof.certificate()), inputs)


def _theorem(
    system: System, own: fmpq_mat | None, L: Array, delta: float, notes: list[str]
) -> tuple[int | None, dict[str, float], TheoremTerms | None]:
    """The block size, and Theorem 2 in both forms. Its proof holds for any stabilizing gain."""
    size = None
    try:
        if own is None:
            size = largest_block(optimal_structure(system))
            basis = jordan.jordan_basis(system, "best")
        else:
            D = system.exact.A + system.exact.B * own
            size = largest_block(repeated := structure(D))
            basis = jordan.rational_basis(D, repeated, "best")
    except UndecidedError as error:
        notes.append(f"Theorem 2 was not evaluated. {error}")
        return size, {}, None
    return size, *theorem_margins(basis, spectral_norm(L), delta)
