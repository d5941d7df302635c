"""`robustness`: which changes to the plant and the loop does this controller tolerate?"""

import os
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp
from threadpoolctl import threadpool_limits

from lqcheck.files import PathLike, check_destination, write_whole
from lqcheck.numerics.boxes.budget import Budget
from lqcheck.numerics.boxes.certificate_check import CHECK_SECONDS, BoxCertificate, flaw
from lqcheck.numerics.boxes.family import MOST_RANGES, MOST_STATES
from lqcheck.numerics.boxes.figures import box_margin, own_limits, stable_intervals
from lqcheck.numerics.boxes.loop import Box, ParametricLoop, stated_ranges, subexpressions
from lqcheck.numerics.entries.bracket import entry_margin
from lqcheck.numerics.errors import InputError, UndecidedError
from lqcheck.numerics.loop_margins.margins import loop_margins
from lqcheck.numerics.loop_margins.stability import require_stable
from lqcheck.numerics.model.exact_entries import MatrixLike, NumberLike, exact_number, quoted
from lqcheck.numerics.model.feedback import Feedback
from lqcheck.numerics.model.parametric import ParametricPlant, to_matrix
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.rigorous import rational
from lqcheck.numerics.rigorous.intervals import to_fraction
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import Progress, silent
from lqcheck.readers.box_certificate import box_certificate, box_certificate_text
from lqcheck.readers.controller import read_controller
from lqcheck.readers.formats.json_toml import parse_json
from lqcheck.readers.formats.values import listing
from lqcheck.readers.gain import read_gain
from lqcheck.readers.load import SystemLike, load
from lqcheck.readers.uncertain_plant import Vary, at_nominal, uncertain_plant
from lqcheck.results.robustness import Robustness

_SHARE_FOR_INTERVALS = 0.3  # of the budget, when there is a box to prove as well


@precision()
def robustness(
    system: SystemLike,
    *,
    vary: Vary | None = None,
    entries: bool = False,
    gain: MatrixLike | PathLike | None = None,
    controller: Any = None,
    require: NumberLike | None = None,
    certificate: PathLike | None = None,
    budget: NumberLike = 20,
    progress: Progress = silent,
) -> Robustness:
    """Prove how far a plant's own parameters may be off, and find the loop's margins.

    The controller stays fixed while the plant varies. The ranges make a box. At scale k, each
    parameter lies between value − k (value − low) and value + k (high − value).

    Parameters
    ----------
    system : System, path, mapping, built-in name, tuple or state-space object
        Anything that `load` takes. A MATLAB script has parameters. So has a typed file or a
        mapping with the key "parameters", whose A and B may be SymPy matrices.
    vary : mapping or list of str, optional
        Ranges, which replace the file's: {"m": "20%", "l": (0.3, 0.4)} or ["m=20%", "l=0.3:0.4"].
    entries : bool, default False
        Also find the share by which every nonzero entry of A and B may be off.
    gain : matrix or path, optional
        Your own feedback U = gain·X, which has the opposite sign to MATLAB's K. By default it is
        the optimal gain of the nominal plant.
    controller : path, mapping, tuple or state-space object, optional
        Output feedback in place of a gain: A, B, C and D of z′ = Az + By, U = Cz + Dy.
    require : number or str, optional
        A scale at which the box should be proved. The answer is in `requirement_met`.
    certificate : path, optional
        A file to write the box's proof to, for `recheck`.
    budget : number, default 20
        Seconds of processor time for the parameters. Past it, the result has what was proved.
    progress : callable, optional
        Called now and then with a description, the units done and the units in all.

    Returns
    -------
    Robustness
        The box's proved scale and a witness, each parameter's stable interval, and loop margins.

    Raises
    ------
    InputError
        If an argument is malformed or past a limit, or the nominal loop is not stable.
    UnsolvableError
        If no feedback is given and the Riccati equation has no stabilizing solution.
    UndecidedError
        If precision ran out, or a certificate was asked for and no proof was found.

    Examples
    --------
    >>> import lqcheck

    Under U = −3X, the plant dX/dt = aX + bU is stable while a < 3b. With a = b = 1, each off by
    10%, that first fails at five times those ranges.

    >>> plant = {"parameters": {"a": 1, "b": 1}, "A": [["a"]], "B": [["b"]]}
    >>> box = lqcheck.robustness(plant, gain=[[-3]], vary={"a": "10%", "b": "10%"}).box
    >>> 4.99 < box.certified < 5 <= box.upper < 5.01
    True
    >>> {name: round(value, 3) for name, value in box.witness.items()}
    {'a': 1.5, 'b': 0.5}
    """
    seconds = float(_positive("budget", budget))
    required = None if require is None else _positive("require", require)
    if isinstance(system, tuple) and any(getattr(each, "free_symbols", None) for each in system):
        raise InputError(
            'Symbols need values. Give a mapping, as in {"A": A, "B": B, "parameters": {m: 2}}.'
        )
    system = load(system)
    plant, notes = uncertain_plant(system, vary)
    ranges = stated_ranges(plant)
    _check_request(plant, ranges, {"require": require, "certificate": certificate})
    with threadpool_limits(1), np.errstate(all="ignore"):
        progress("The nominal loop", 0, 1)
        loop, feedback, files = _close(system, plant, gain, controller, notes)
        if certificate is not None:
            check_destination(certificate, (*system.files, *files))
        nominal = feedback.around(system.exact.A, system.exact.B)
        names = _variable(loop, nominal.states, ranges, notes)
        require_stable(nominal)
        # With functions, the nominal matrices were rounded, and the proofs need the true ones.
        if names and not loop.is_stable({}):
            raise UndecidedError("The nominal loop is too near instability to be proved stable.")
        by_entry = entry_margin(nominal, progress) if entries else None
        margins = loop_margins(nominal, progress)
        time = Budget(seconds)
        limits = own_limits(loop, names, time.part(_SHARE_FOR_INTERVALS if ranges else 1), progress)
        box = proof = None
        if ranges:
            time = Budget(max(time.left, (1 - _SHARE_FOR_INTERVALS) * seconds))
            goals = [*filter(None, [required]), Fraction(1)]
            box, proof, gap = box_margin(loop, ranges, limits, time, goals, progress)
            notes += gap
            # Time that the box did not need goes to the parameters that got none.
            unproved = [n for n in names if any(end.at == loop.nominal[n] for end in limits[n])]
            again = own_limits(loop, unproved if time.left > seconds / 2 else [], time, progress)
            for name, (low, high) in again.items():
                limits[name] = min(low, limits[name][0]), max(high, limits[name][1])
    if certificate is not None:
        _write(certificate, proof, (*system.files, *files))
    return Robustness(
        system=system,
        gain=rational.to_floats(feedback.D) if controller is None else None,
        feedback="controller" if controller is not None else "optimal" if gain is None else "gain",
        box=box,
        parameters=stable_intervals(loop, limits),
        entries=by_entry,
        inputs=margins.inputs,
        disk=margins.disk,
        delay=margins.delay,
        sample_period=margins.sample_period,
        proved=margins.proved,
        required=None if required is None else float(required),
        requirement_met=None if required is None else bool(proof and required <= proof.scale),
        notes=(*notes, *margins.notes, *(by_entry.notes if by_entry else ())),
        _margins=margins,
        _loop=loop,
    )


def _positive(name: str, value: Any) -> Fraction:
    number = exact_number(name, value)
    if number <= 0:
        raise InputError(f"{name} must be more than zero, but is {quoted(value)}.")
    return to_fraction(number)


def _check_request(plant: ParametricPlant, ranges: Box, about_box: dict[str, Any]) -> None:
    if len(ranges) > MOST_RANGES:
        raise InputError(
            f"{len(ranges)} parameters have a range, past the limit of {MOST_RANGES}. Without "
            "ranges, robustness lists the most fragile ones. --entries varies every entry."
        )
    for name, value in about_box.items():
        if value is not None and not ranges:
            example = plant.parameters[0].name if plant.parameters else "m"
            raise InputError(
                f"--{name} is about a box of parameters, and no parameter has a range. "
                f"Give one, such as --vary {example}=20%."
            )
    if not isinstance(path := about_box["certificate"], str | os.PathLike | None):
        raise InputError(f"certificate must be a file's path, not a {type(path).__name__}.")


def _close(
    system: System, plant: ParametricPlant, gain: Any, controller: Any, notes: list[str]
) -> tuple[ParametricLoop, Feedback, tuple[Path, ...]]:
    """The loop around the uncertain plant, the nominal feedback, and the files that were read."""
    files: tuple[Path, ...] = ()
    if controller is None:
        if gain is None:
            L = rational.from_floats(riccati.solve(system).L)
        else:
            L, remarks, files = read_gain(gain, system)
            notes += remarks
        return ParametricLoop(plant, gain=to_matrix(L)), Feedback.of_gain(L), files
    if gain is not None:
        raise InputError("Give a gain or a controller, not both.")
    if fault := system.written.get("outputs_fault"):
        raise InputError(fault)
    stated = plant.outputs is not None
    outputs = sp.ImmutableMatrix.eye(system.states) if plant.outputs is None else plant.outputs
    if outputs.cols != system.states:
        raise InputError(
            f"outputs must have one column per state, {system.states} in all, "
            f"but is {outputs.rows}×{outputs.cols}."
        )
    # The outputs may vary too, so the controller is read as if it saw y itself.
    own, remarks, files = read_controller(
        controller, system, rational.identity(outputs.rows) if stated else None
    )
    notes += remarks
    seen = at_nominal(plant, outputs)
    plant = ParametricPlant(plant.parameters, plant.A, plant.B, outputs, plant.divisors)
    loop = ParametricLoop(plant, controller=tuple(map(to_matrix, (own.A, own.B, own.C, own.D))))
    return loop, Feedback(own.A, own.B * seen, own.C, own.D * seen), files


def _variable(loop: ParametricLoop, states: int, ranges: Box, notes: list[str]) -> list[str]:
    """The parameters whose own intervals are to be found. Notes say why any other is left out."""
    parameters = loop.plant.parameters
    if parameters and states > MOST_STATES:
        limit = f"Parameters are varied in loops of at most {MOST_STATES} states, not {states}."
        if ranges:
            raise InputError(limit)
        notes.append(limit)
        return []
    notes += [
        f"{p.name} is not varied, because {p.fixed_because}." for p in parameters if p.fixed_because
    ]
    free = [each for each in parameters if not each.fixed_because]
    used = set(subexpressions(loop.expressions))
    if idle := [each.name for each in free if each.symbol not in used]:
        notes.append(f"The loop does not depend on {listing(idle)}.")
    return [each.name for each in free if each.symbol in used or each.name in ranges]


def _write(path: PathLike, proof: BoxCertificate | None, inputs: tuple[Path, ...]) -> None:
    """The text is checked as `recheck` will check it, before it is written."""
    if proof is None:
        raise UndecidedError(
            f"No proof of the box was found, so {path} was not written. "
            "Without a certificate, robustness still reports what could be computed."
        )
    text = box_certificate_text(proof)
    try:
        reason = flaw(box_certificate(parse_json(text)), Budget(CHECK_SECONDS))
    except InputError as error:
        reason = str(error)
    if reason:
        raise UndecidedError(f"{path} was not written, as recheck would refuse it. {reason}")
    write_whole(path, text, inputs)
