"""`margin`: how wrong may the model be before this gain destabilizes the plant?"""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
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
    REAL_BY_DEFAULT,
    Bracket,
    bracket,
    close_loop,
    is_worth_trying,
    unstable_mode,
)
from lqcheck.numerics.margins.certificate_check import Certificate
from lqcheck.numerics.margins.certify import ProvedMargin
from lqcheck.numerics.margins.complex_radius import spectral_norm
from lqcheck.numerics.margins.frequency_response import ClosedLoop
from lqcheck.numerics.margins.witness import Witness
from lqcheck.numerics.model.exact_entries import exact_number, quoted
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.riccati.solvability import describe
from lqcheck.numerics.rigorous import rational
from lqcheck.numerics.types import Array, Progress, silent
from lqcheck.readers.certificate import certificate_text
from lqcheck.readers.gain import read_gain
from lqcheck.readers.load import load
from lqcheck.results.result import Result


@dataclass(frozen=True)
class Margins:
    """Bounds on ‖ΔA‖ + ‖ΔB‖. None stands for a figure that was not obtained; the notes say why."""

    printed: float | None  # Theorem 2 as the paper has it
    corrected: float | None  # Theorem 2 with the right constant for Jordan blocks
    certified: float | None  # proved: no error up to this size destabilizes, real or complex
    complex_radius: float | None  # computed: the smallest complex error that does
    real_lower: float | None  # computed: no smaller real error does
    upper: float | None  # proved: the witness, of this size, does


@dataclass(frozen=True, eq=False)
class Margin(Result):
    """The margins of U = `gain` X on `system`, for the decay rate `delta`."""

    system: System
    delta: float
    gain: Array
    riccati: Array | None  # K; None for the user's own gain
    riccati_error: float | None  # a bound on K's relative error
    block_size: int | None
    theorem: TheoremTerms | None
    margins: Margins
    printed_unsafe: bool  # the witness lies within the printed margin
    witness: Witness | None
    required: float | None
    requirement_met: bool | None
    notes: tuple[str, ...]
    _closed_loop: Array = field(repr=False)  # A + B·gain, not shifted by delta

    def _fields(self) -> Mapping[str, Any]:
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}


def margin(
    system: Any,
    *,
    delta: Any = 0,
    gain: Any = None,
    require: Any = None,
    certificate: PathLike | None = None,
    real: bool = False,
    progress: Progress = silent,
) -> Margin:
    """Bound the model error ‖ΔA‖ + ‖ΔB‖ that a state feedback tolerates, from both sides.

    `delta` is the decay rate that the true loop must keep. `gain` is a matrix, or its file, for
    U = gain X; by default it is the optimal gain. `require` is an error that should be certified.
    `certificate` is a file to write the proof to. `real` asks for `real_lower` above 60 states.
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
        found = _true_margins(system, loop, L, rate, own is not None, real, notes, progress)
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
        certified=int(proof.margin.p) / int(proof.margin.q) if proof else None,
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


def _true_margins(
    system: System,
    loop: ClosedLoop,
    L: fmpq_mat,
    rate: fmpq,
    own: bool,
    real: bool,
    notes: list[str],
    progress: Progress,
) -> Bracket:
    claim = Certificate(
        system.exact.A, system.exact.B, L, rate, fmpq(), fmpq_mat(0, 0), fmpq_mat(0, 0)
    )
    search = partial(bracket, claim, loop, real or system.states <= REAL_BY_DEFAULT, progress)
    found = search() if is_worth_trying(loop) else None
    was_sharp = loop.sharp
    if not (found and found.proof) and (mode := unstable_mode(loop)) is not None:
        _refuse_users_part(system, L, rate, mode, own)
        notes.append(
            "The optimal gain exists, but no longer stabilizes the model once it is rounded to "
            "doubles. So the gain as reported has no margin at all."
        )
        nothing = Witness(np.zeros(system.A.shape), np.zeros(system.B.shape), abs(mode.imag), 0.0)
        return Bracket(0.0, None, 0.0, nothing)
    if found is None or loop.sharp != was_sharp:
        found = search()
    if found.proof is None:
        notes.append("No proof was found: the closed loop is too ill-conditioned for its size.")
    elif float(found.proof.margin) < 0.99 * (found.complex_radius or 0):
        notes.append(
            "The closed loop is so ill-conditioned that only part of its margin was proved."
        )
    if found.real_lower is None and found.complex_radius is not None:
        notes.append(f"Above {REAL_BY_DEFAULT} states, real_lower is computed on request (--real).")
    if found.real_lower and found.witness and found.witness.size > 1.01 * found.real_lower:
        notes.append("The smallest real error that does harm is between real_lower and upper.")
    if found.witness is None:
        notes.append("No destabilizing plant could be confirmed.")
    return found


def _refuse_users_part(system: System, L: fmpq_mat, rate: fmpq, mode: complex, own: bool) -> None:
    """Raise if the loop misses its decay rate because of the user's gain, or the rate asked for."""
    A, B = system.exact.A, system.exact.B
    nominal = close_loop(A, B, L, fmpq())
    unstable = unstable_mode(nominal) if rate else mode
    if unstable is None:
        raise InputError(
            f"The model's own closed loop decays at the rate {-nominal.poles.real.max():.6g}, so "
            f"delta = {float(rate):.6g} leaves no margin. Ask for a lower rate."
        )
    if not own:
        return
    message = (
        f"The gain does not stabilize the model: A + B·gain has an eigenvalue at "
        f"{describe(unstable)}."
    )
    if unstable_mode(close_loop(A, B, -L, fmpq())) is None:
        message += (
            " Its negative does. lqcheck's sign convention is U = +gain·X, where MATLAB's lqr and "
            "python-control use U = −K X: pass −K."
        )
    raise InputError(message)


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
