"""The file of a box certificate: one JSON object, described in docs/certificates.md."""

import json
import math
from fractions import Fraction
from typing import Any

import sympy as sp

from lqcheck.numerics.boxes.certificate_check import BoxCertificate, Cut, Step
from lqcheck.numerics.boxes.family import METHODS, MOST_RANGES, MOST_STATES
from lqcheck.numerics.boxes.loop import ParametricLoop, stated_ranges
from lqcheck.numerics.errors import InputError, UndecidedError
from lqcheck.numerics.model.exact_entries import exact_matrix, exact_number, quoted
from lqcheck.numerics.model.parametric import Parameter, ParametricPlant, to_matrix, to_sympy
from lqcheck.numerics.rigorous.intervals import End, is_finite, to_fmpq, to_fraction
from lqcheck.readers.certificate import BOX_FORMAT, check_keys, exactly
from lqcheck.readers.formats.values import MAX_FILE_BYTES, MEGABYTE, listing
from lqcheck.readers.formulas import MAX_TOKENS, Formulas, formula_text
from lqcheck.readers.parameters import MAX_PARAMETERS, check_name

VERSION = 1

_KEYS = ("scale", "parameters", "A", "B", "divisors", "method", "proofs")


def box_certificate_text(certificate: BoxCertificate) -> str:
    """The file's content, with every number exact, and one row or step to a line."""
    loop, plant = certificate.loop, certificate.loop.plant
    _require_short([*loop.expressions])
    pi = "acos(-1)" if "pi" in loop.nominal else "pi"

    def entry(value: sp.Expr) -> str:
        if value.is_Rational:
            return _number(Fraction(value.p, value.q))
        return json.dumps(formula_text(value, pi=pi))

    def matrix(value: sp.ImmutableMatrix) -> str:
        return _lines([f"[{', '.join(map(entry, row))}]" for row in value.tolist() if row])

    fields = {"format": f'"{BOX_FORMAT}"', "version": str(VERSION)}
    fields["scale"] = _number(certificate.scale)
    fields["parameters"] = _lines([_parameter(name, certificate) for name in loop.nominal], "{}")
    fields |= {"A": matrix(plant.A), "B": matrix(plant.B)}
    if loop.controller is None:
        fields["gain"] = matrix(loop.gain)
    else:
        parts = zip("ABCD", map(matrix, loop.controller), strict=True)
        fields["outputs"] = matrix(plant.outputs)
        fields["controller"] = _lines([f'"{key}": {text}' for key, text in parts], "{}")
    fields["divisors"] = _lines(list(map(entry, plant.divisors)))
    fields["method"] = f'"{certificate.method}"'
    fields["proofs"] = _lines([_lines(list(map(_step, steps))) for steps in certificate.proofs])
    text = _lines([f'"{key}": {value}' for key, value in fields.items()], "{}") + "\n"
    if len(text) > MAX_FILE_BYTES:
        raise _too_long(f"{MAX_FILE_BYTES // MEGABYTE} MB")
    return text


def _require_short(expressions: list[sp.Expr]) -> None:
    """A script may use one result many times, and as text each use is written out in full."""
    sizes: dict[sp.Expr, int] = {}

    def size(expression: sp.Expr) -> int:
        if expression not in sizes:
            sizes[expression] = 1 + sum(map(size, expression.args))
        return sizes[expression]

    if sum(map(size, expressions)) > MAX_TOKENS:
        raise _too_long(f"{MAX_TOKENS:,} symbols of formulas")


def _too_long(limit: str) -> UndecidedError:
    return UndecidedError(
        f"The certificate would be past the {limit} that recheck reads. Without a certificate, "
        "robustness still reports the proved figure."
    )


def _lines(items: list[str], brackets: str = "[]") -> str:
    inner = ",\n".join(items).replace("\n", "\n  ")
    return f"{brackets[0]}\n  {inner}\n{brackets[1]}" if items else brackets


def _number(value: End) -> str:
    return exactly(to_fmpq(value)) if is_finite(value) else '"inf"'


def _parameter(name: str, certificate: BoxCertificate) -> str:
    text = f'"value": {_number(certificate.loop.nominal[name])}'
    if name in certificate.ranges:
        text += f', "range": [{", ".join(map(_number, certificate.ranges[name]))}]'
    return f"{json.dumps(name)}: {{{text}}}"


def _step(step: Step) -> str:
    if isinstance(step, Cut):
        return f'{{"cut": {json.dumps(step.name)}, "at": {_number(step.at)}}}'
    return f"[{', '.join(map(_number, step))}]"


def box_certificate(document: dict[str, Any]) -> BoxCertificate:
    """A well-formed certificate, which may still be false."""
    feedback = ("outputs", "controller") if "controller" in document else ("gain",)
    check_keys(document, (*_KEYS, *feedback), VERSION)
    parameters = _parameters(document["parameters"])
    formulas = Formulas({each.name: each.value for each in parameters})
    A, B = (_formulas(key, document[key], formulas) for key in "AB")
    n, m = B.shape
    _require_shape("A", A, n, n)
    outputs = gain = controller = None
    if "gain" in document:
        gain = _require_shape("gain", _numbers("gain", document["gain"]), m, n)
    else:
        outputs = _formulas("outputs", document["outputs"], formulas)
        _require_shape("outputs", outputs, outputs.rows, n)
        controller = _controller(document["controller"], m, outputs.rows)
    divisors = tuple(_formula("divisors", each, formulas) for each in _list("divisors", document))
    loop = ParametricLoop(ParametricPlant(parameters, A, B, outputs, divisors), gain, controller)
    ranges = stated_ranges(loop.plant)
    if not 1 <= len(ranges) <= MOST_RANGES:
        raise InputError(f"from 1 to {MOST_RANGES} parameters must have a range.")
    if document["method"] not in METHODS:
        found = quoted(document["method"])
        raise InputError(f"the method is {found}, and lqcheck knows {listing(METHODS)}.")
    scale = math.inf if document["scale"] == "inf" else _fraction("scale", document["scale"])
    proofs = [_steps(steps) for steps in _list("proofs", document)]
    return BoxCertificate(loop, ranges, scale, document["method"], proofs)


def _list(key: str, document: dict[str, Any]) -> list[Any]:
    if not isinstance(document[key], list):
        raise InputError(f"{key} must be a list, but is {quoted(document[key])}.")
    return document[key]


def _fraction(place: str, value: Any) -> Fraction:
    return to_fraction(exact_number(place, value))


def _parameters(given: Any) -> tuple[Parameter, ...]:
    if not isinstance(given, dict) or len(given) > MAX_PARAMETERS:
        raise InputError(f"parameters must be a table of at most {MAX_PARAMETERS} names.")
    found = []
    for name, each in given.items():
        check_name(name)
        if not isinstance(each, dict) or each.keys() - {"range"} != {"value"}:
            raise InputError(f"the parameter {name} must have a value, and may have a range.")
        ends = [exact_number(name, end) for end in _list("range", {"range": []} | each)]
        if "range" in each and len(ends) != 2:
            raise InputError(f"the range of {name} must have two ends.")
        span = (ends[0], ends[1]) if ends else None
        found.append(Parameter(name, exact_number(name, each["value"]), span))
    return tuple(found)


def _formula(place: str, entry: Any, formulas: Formulas) -> sp.Expr:
    if isinstance(entry, str):
        return formulas.read(place, entry)
    return to_sympy(exact_number(place, entry))


def _formulas(name: str, rows: Any, formulas: Formulas) -> sp.ImmutableMatrix:
    is_table = isinstance(rows, list) and all(isinstance(row, list) and row for row in rows)
    if not is_table or len({len(row) for row in rows}) != 1:
        raise InputError(f"{name} must be a list of rows of one length.")
    if max(len(rows), len(rows[0])) > MOST_STATES:
        raise InputError(f"{name} is past the limit of {MOST_STATES} rows or columns.")
    return sp.ImmutableMatrix([[_formula(name, entry, formulas) for entry in row] for row in rows])


def _numbers(name: str, rows: Any) -> sp.ImmutableMatrix:
    return to_matrix(exact_matrix(name, rows, limit=MOST_STATES))


def _controller(given: Any, inputs: int, outputs: int) -> tuple[sp.ImmutableMatrix, ...]:
    if not isinstance(given, dict) or given.keys() != set("ABCD"):
        raise InputError("the controller must have exactly A, B, C and D.")
    order = len(_list("A", given))
    shapes = (order, order), (order, outputs), (inputs, order), (inputs, outputs)
    found = []
    for key, shape in zip("ABCD", shapes, strict=True):
        name = f"the controller's {key}"
        if 0 in shape and given[key] == []:
            found.append(sp.ImmutableMatrix.zeros(*shape))
        else:
            found.append(_require_shape(name, _numbers(name, given[key]), *shape))
    return tuple(found)


def _require_shape(name: str, matrix: Any, rows: int, columns: int) -> sp.ImmutableMatrix:
    if matrix.shape != (rows, columns):
        raise InputError(f"{name} must be {rows}×{columns}, but is {matrix.rows}×{matrix.cols}.")
    return matrix


def _steps(given: Any) -> list[Step]:
    steps: list[Step] = []
    for step in _list("a proof", {"a proof": given}):
        if isinstance(step, list):
            steps.append(tuple(_fraction("a cell's reason", number) for number in step))
        elif isinstance(step, dict) and step.keys() == {"cut", "at"}:
            steps.append(Cut(str(step["cut"]), _fraction("a cut", step["at"])))
        else:
            raise InputError("a step of a proof must be a list of numbers, or have cut and at.")
    return steps
