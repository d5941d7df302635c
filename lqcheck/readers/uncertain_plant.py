"""The parameters behind a system's numbers, and the ranges that the user gives them."""

import dataclasses
import difflib
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from flint import fmpq_mat

from lqcheck.numerics.boxes.loop import subexpressions
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import exact_number, quoted
from lqcheck.numerics.model.parametric import Parameter, ParametricPlant, to_matrix, to_sympy
from lqcheck.numerics.model.system import System
from lqcheck.numerics.rigorous.intervals import Undefined, is_known, name_of
from lqcheck.readers.documents import script_text
from lqcheck.readers.formats.source import Source
from lqcheck.readers.formats.values import listing
from lqcheck.readers.formulas import Formulas
from lqcheck.readers.parameters import Formula, read_range
from lqcheck.readers.script_parameters import parametric_plant

Vary = Mapping[Any, Any] | Iterable[str] | str

# A script's numbers may have been worked out in doubles, so its formulas match them only so far.
_ROUNDING = 1e-9
_NO_PARAMETERS = (
    "Parameters come from a MATLAB script, or from a typed file whose entries use its "
    "`parameters`. For a plant that is bare numbers, use --entries."
)


def uncertain_plant(system: System, vary: Vary | None) -> tuple[ParametricPlant, list[str]]:
    """The plant, with the ranges of `vary` in place of its own, and notes on how it was read."""
    ranges, notes = _named_ranges(vary), []
    try:
        plant = _from_script(system)
    except InputError as error:
        if ranges:
            raise
        plant, notes = None, [f"The script's parameters were not read. {error}"]
    plant = plant or _as_written(system)
    parameters = {each.name: each for each in plant.parameters}
    for name, given in ranges.items():
        if name not in parameters:
            raise InputError(_unknown(name, list(parameters)))
        if reason := parameters[name].fixed_because:
            raise InputError(f"{name} cannot be varied, because {reason}.")
        ends = read_range(name, given, parameters[name].value)
        parameters[name] = dataclasses.replace(parameters[name], range=ends)
    return dataclasses.replace(plant, parameters=tuple(parameters.values())), notes


def at_nominal(plant: ParametricPlant, matrix: sp.ImmutableMatrix) -> fmpq_mat:
    """One of the plant's matrices, with each entry exact or else the nearest double."""
    formulas = Formulas({each.name: each.value for each in plant.parameters})
    return fmpq_mat(*matrix.shape, list(map(formulas.value, matrix)))


def _named_ranges(vary: Vary | None) -> dict[str, Any]:
    if isinstance(vary, Mapping):
        return {str(name): given for name, given in vary.items()}
    ranges = {}
    items = [vary] if isinstance(vary, str) or not isinstance(vary, Iterable | None) else vary
    for item in items or ():
        name, sign, given = item.partition("=") if isinstance(item, str) else ("", "", "")
        if not (name := name.strip()) or not sign:
            raise InputError(f"Give a range as m=20% or as m=1.5:3, not as {quoted(item)}.")
        if name in ranges:
            raise InputError(f"The range of {name} is given twice.")
        ranges[name] = given.strip()
    return ranges


def _unknown(name: str, names: list[str]) -> str:
    if not names:
        return f"{quoted(name)} cannot be varied: this plant has no parameters. {_NO_PARAMETERS}"
    close = [other for other in names if other.lower().rpartition(".")[2] == name.lower()]
    close += difflib.get_close_matches(name, names, n=1)
    hint = f"Did you mean {close[0]}? " if close else ""
    return (
        f"{quoted(name)} is not a parameter of this plant. {hint}Those are {listing(names, 30)}: "
        "the numbers from which A and B are computed."
    )


def _as_written(system: System) -> ParametricPlant:
    """The plant of a typed file or a mapping. Any other source gives one with no parameters."""
    formulas: list[Formula] = []

    def matrix(rows: int, columns: int, entries: list[Any]) -> sp.ImmutableMatrix:
        formulas.extend(entry for entry in entries if isinstance(entry, Formula))
        return sp.ImmutableMatrix(rows, columns, list(map(_expression, entries)))

    n, m, written = system.states, system.inputs, system.written
    A = matrix(n, n, written["A"]) if written.get("A") else to_matrix(system.exact.A)
    B = matrix(n, m, written["B"]) if written.get("B") else to_matrix(system.exact.B)
    outputs = matrix(*written["outputs"]) if written.get("outputs") else None
    parameters: dict[str, Parameter] = {}
    for table in {id(each.parameters): each.parameters for each in formulas}.values():
        for parameter in table:
            if parameters.setdefault(parameter.name, parameter) != parameter:
                raise InputError(f"The files of A and B differ on the parameter {parameter.name}.")
    divisors = dict.fromkeys(divisor for each in formulas for divisor in each.divisors)
    return ParametricPlant(tuple(parameters.values()), A, B, outputs, tuple(divisors))


def _expression(entry: Any) -> sp.Expr:
    return entry.expression if isinstance(entry, Formula) else to_sympy(exact_number("", entry))


def _from_script(system: System) -> ParametricPlant | None:
    path = system.written.get("file")
    if path is None or script_text(Source(path)) is None:
        return None
    if system.written.get("replaced"):
        raise InputError("A or B was given separately, so the script's formulas do not apply.")
    plant = _with_known_functions(parametric_plant(path, system.written.get("line")))
    for name, formulas, numbers in (("A", plant.A, system.exact.A), ("B", plant.B, system.exact.B)):
        if not _agree(plant, formulas, numbers):
            raise InputError(
                f"{path}: at the nominal values, the formulas found for {name} do not give the "
                f"{name} that was read. Has the file changed?"
            )
    return plant


def _with_known_functions(plant: ParametricPlant) -> ParametricPlant:
    """A parameter inside a function that cannot be enclosed keeps its value, and says why."""

    def unknown_parts(plant: ParametricPlant) -> list[sp.Expr]:
        everything = [*plant.A, *plant.B, *(plant.outputs or ()), *plant.divisors]
        return [part for part in subexpressions(everything) if not is_known(part)]

    reasons = {
        each: f"lqcheck cannot bound the function {name_of(part)}"
        for part in unknown_parts(plant)
        for each in subexpressions([part])
        if each.is_Symbol
    }
    if reasons:
        values = {p.symbol: to_sympy(p.value) for p in plant.parameters if p.symbol in reasons}
        plant = ParametricPlant(
            tuple(
                dataclasses.replace(p, fixed_because=reasons.get(p.symbol, p.fixed_because))
                for p in plant.parameters
            ),
            plant.A.xreplace(values),
            plant.B.xreplace(values),
            None if plant.outputs is None else plant.outputs.xreplace(values),
            tuple(divisor.xreplace(values) for divisor in plant.divisors),
        )
    if left := unknown_parts(plant):
        raise InputError(f"lqcheck cannot bound the function {name_of(left[0])}.")
    return plant


def _agree(plant: ParametricPlant, formulas: sp.ImmutableMatrix, numbers: fmpq_mat) -> bool:
    """Entry by entry, but for rounding. That may leave a trace of the largest where 0 is due."""
    if formulas.shape != (numbers.nrows(), numbers.ncols()):
        return False
    try:
        values = at_nominal(plant, formulas).entries()
    except Undefined:
        return False
    floor = _ROUNDING * float(max(map(abs, values))) / 1e4
    pairs = zip(values, numbers.entries(), strict=True)
    return all(float(abs(a - b)) <= _ROUNDING * float(abs(b)) + floor for a, b in pairs)
