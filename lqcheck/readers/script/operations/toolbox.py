"""The part of the Symbolic Math Toolbox with which scripts linearize a model.

That is: symbols, `jacobian` and `diff`, `solve` for unknowns that enter linearly, and `subs` and
`double` to arrive at numbers.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script.library import ASSUMPTIONS
from lqcheck.readers.script.operations.arithmetic import Arithmetic, size_of
from lqcheck.readers.script.operations.terms import ZERO, Term
from lqcheck.readers.script.operations.time_functions import (
    formula,
    require_plain_substitution,
    variable_of,
)
from lqcheck.readers.script.trace import Step
from lqcheck.readers.script.values import (
    Cell,
    Matrix,
    Struct,
    Symbolic,
    Text,
    TimeFunction,
    Unknown,
    Value,
    constant,
    first_unknown,
    integer,
    integers,
    is_zero,
    numeric,
    pinned,
)

_MAX_ORDER = 4  # of a derivative
_RIGHT_ANGLE_ERROR = 1e-14  # in right angles: a few roundings of pi


def symbol(name: str) -> Symbolic:
    return _symbolic(np.full((1, 1), Term("symbol", content=name), dtype=object))


def declared(word: str) -> dict[str, Value] | None:
    """The variables that syms makes of one word, such as x or x(t). None for another form."""
    if word.isidentifier():
        return {} if word in ASSUMPTIONS else {word: symbol(word)}
    name, variable = word.partition("(")[0], variable_of(word)
    if word != f"{name}({variable})" or not (name.isidentifier() and variable.isidentifier()):
        return None
    whole = symbol(word)
    return {variable: symbol(variable), name: TimeFunction(whole, variable, whole.step)}


def _symbolic(terms: Any, *sources: Value) -> Symbolic:
    steps = tuple(source.step for source in sources if source.step)
    return Symbolic(terms, np.full(terms.shape, np.nan), Step("computed", steps))


def _terms(do: Arithmetic, value: Value) -> Any:
    """The entries of a matrix, or of a cell array of single values, as terms."""
    if isinstance(value, Unknown):
        raise InputError(f"a value that is substituted {value.told_of('')}")
    if isinstance(value, TimeFunction):
        return value.formula.exact
    if isinstance(value, Text) and value.text.isidentifier():
        return symbol(value.text).exact
    if isinstance(value, Cell):
        items = [_terms(do, item) for item in value.items]
        if not items or any(item.size != 1 for item in items):
            raise InputError("a cell array is read here if it holds single values")
        return np.hstack(items)
    return value.exact if isinstance(value, Symbolic) else do.terms.lifted(numeric(value))


def _names(do: Arithmetic, value: Value) -> list[str]:
    terms = _terms(do, value).ravel(order="F")
    names = [term.content for term in terms if term.operation == "symbol"]
    if not names or len(set(names)) < len(terms):
        raise InputError("something other than distinct symbols stands where those are needed")
    return names


def _with_items(*values: Value) -> list[Value]:
    return [*values, *(item for x in values if isinstance(x, Cell) for item in x.items)]


def _sym(do: Arithmetic, value: Value, *options: Value) -> Symbolic:
    if options and isinstance(last := options[-1], Text) and last.text in ASSUMPTIONS:
        options = options[:-1]
    match value, options:
        case Text(text=name), (Matrix(size=1 | 2) as sizes,) if name.isidentifier():
            return _symbols(do, name, sizes)
        case _, (_, *_):
            raise InputError("this form of sym is not read")
    if isinstance(value, Text) and value.text == "pi":  # the number in some releases, not in others
        raise InputError("sym('pi') is not read")
    return _symbolic(_terms(do, value), value)


def _symbols(do: Arithmetic, name: str, sizes: Matrix) -> Symbolic:
    """sym('x', [rows columns]) holds x1, x2, … if it is a vector, and otherwise x1_1, x1_2, …."""
    lengths = integers(sizes)
    rows, columns = lengths[0], lengths[-1]
    if min(lengths) < 1 or rows == columns == 1:  # releases differ on the name of a lone one
        raise InputError("sym is read for an array of two symbols or more")
    do.exact.reserve(rows, columns)
    do.terms.spend(rows * columns)
    terms = np.empty((rows, columns), dtype=object)
    for i, j in np.ndindex(rows, columns):
        place = i + j + 1 if 1 in lengths else f"{i + 1}_{j + 1}"
        terms[i, j] = Term("symbol", content=f"{name}{place}")
    return pinned(_symbolic(terms), do.fixed("uses it as a size", sizes))


def _subs(do: Arithmetic, value: Value, old: Value, new: Value) -> Symbolic:
    names, terms = _names(do, old), _terms(do, new).ravel(order="F")
    if len(names) != len(terms):
        raise InputError("subs is read with one new value for each symbol")
    expression = _terms(do, value)
    present = do.terms.symbols(expression)
    do.terms.spend(len(names) * sum(map(bool, map(variable_of, present))))
    require_plain_substitution(names, present)
    result = do.terms.substituted(expression, dict(zip(names, terms, strict=True)))
    return _symbolic(result, *_with_items(value, old, new))


def from_workspace(do: Arithmetic, value: Value, lookup: Callable[[str], Value | None]) -> Value:
    """subs(value) or eval(value): each symbol takes the value of the variable of its name."""
    names = sorted(do.terms.symbols(_terms(do, value)))
    if any(map(variable_of, names)):
        raise InputError("symbolic functions are replaced by subs with three arguments")
    held = {name: x for name in names if (x := lookup(name))}
    if not held:
        return value
    return _subs(do, value, Cell(tuple(map(Text, held))), Cell(tuple(held.values())))


def _jacobian(do: Arithmetic, functions: Value, variables: Value) -> Symbolic:
    terms, names = _terms(do, functions), _names(do, variables)
    if 1 not in terms.shape:
        raise InputError("jacobian is read for a vector")
    columns = [do.terms.derivative(terms.reshape(-1, 1), name) for name in names]
    return _symbolic(np.hstack(columns), functions, variables)


def _gradient(do: Arithmetic, value: Value, variables: Value) -> Matrix:
    if not isinstance(value, Symbolic) or value.size != 1:
        raise InputError("gradient and hessian are read for one symbolic expression")
    return do.transposed(_jacobian(do, value, variables))


def _linear_system(do: Arithmetic, equations: Value, unknowns: Value) -> list[Matrix]:
    """The M and b for which the equations say M*unknowns = b."""
    given = _terms(do, equations).ravel(order="F")
    sides = [do.terms.make("-", *x.parts) if x.operation == "==" else x for x in given]
    residuals = _symbolic(np.array(sides, dtype=object).reshape(-1, 1), *_with_items(equations))
    names, slopes = _names(do, unknowns), _jacobian(do, residuals, unknowns)
    if do.terms.symbols(slopes.exact).intersection(names):
        raise InputError("equations are read if they are linear in their unknowns")
    at_zero = do.terms.substituted(residuals.exact, dict.fromkeys(names, ZERO))
    return [slopes, do.unary("-", _symbolic(at_zero, residuals))]


def _diff(do: Arithmetic, value: Value, *options: Value) -> Matrix:
    """diff(f, x), diff(f, x, order) or diff(f, x, y, …). The only variable needs no naming."""
    if not isinstance(value, Symbolic):
        raise InputError("diff is read for a symbolic expression, by one symbol")
    if not options or type(options[0]) is Matrix:
        variables = {variable_of(name) or name for name in do.terms.symbols(value.exact)}
        if len(variables) != 1:
            raise InputError("diff is read with its variable, where there is a choice")
        options = (symbol(variables.pop()), *options)
    if len(options) == 2 and type(options[1]) is Matrix:
        return _derivative(do, value, *options)
    return reduce(partial(_derivative, do), options, value)


def _derivative(
    do: Arithmetic, value: Symbolic, variable: Value, order: Value | None = None
) -> Symbolic:
    names, times = _names(do, variable), integer(order) if order else 1
    if len(names) > 1 or not 1 <= times <= _MAX_ORDER:
        raise InputError("diff is read for a symbolic expression, by one symbol")
    terms = value.exact
    for _ in range(times):
        terms = do.terms.derivative(terms, names[0])
    result = _symbolic(terms, value, variable)
    return pinned(
        result, do.fixed("uses it as the order of a derivative", order) if order else None
    )


def solve(do: Arithmetic, arguments: list[Value], outputs: int) -> list[Value]:
    """The solution of as many equations as unknowns, if they are linear in those."""
    given = [term for value in arguments for term in _terms(do, value).ravel(order="F")]
    size = len(given) // 2
    if not size or len(given) % 2 or outputs not in (1, size):
        raise InputError("solve is read with as many unknowns as equations")
    unknowns = _symbolic(np.array([given[size:]], dtype=object))
    equations = _symbolic(np.array([given[:size]], dtype=object), *_with_items(*arguments))
    names = _names(do, unknowns)
    solution = do.binary("\\", *_linear_system(do, equations, unknowns))
    found: list[Value] = [_symbolic(solution.exact[k : k + 1], solution) for k in range(size)]
    return found if outputs == size else [Struct(dict(zip(names, found, strict=True)))]


def to_numbers(do: Arithmetic, value: Value) -> Matrix:
    """double(value)."""
    value = formula(value)
    if not isinstance(value, Symbolic):
        return do.unary("+", value)

    def rule(term: Term, *parts: Any) -> Matrix | Unknown:
        do.terms.spend(2)
        if term.operation == "symbol":
            return Unknown(f"the symbol {term.content[:40]} has been given no value")
        if settled := _vanishing(do, term.operation, parts) or first_unknown(parts):
            return settled
        if term.operation == "number":
            return constant(term.content)
        if term.operation == "entry":
            matrix, (i, j) = term.content
            return do.moved(lambda array: array[i : i + 1, j : j + 1], matrix)
        if term.operation in ("sin", "cos") and (angle := _right_angle(parts[0])) is not None:
            exact = do.entrywise(f"{term.operation}d", constant(90 * angle))
            return replace(exact, step=do.fixed("takes it for a multiple of pi/2", parts[0]))
        return do.entrywise(term.operation, *parts)

    entries = do.terms.mapped(value.exact, rule)
    if unknown := first_unknown(entries.flat):
        raise InputError(unknown.story)
    rows = [do.joined(list(row), 1) for row in entries]
    return pinned(replace(do.joined(rows, 0), logical=False), size_of(value))


def _vanishing(do: Arithmetic, operation: str, parts: tuple[Any, ...]) -> Matrix | None:
    """The zero that a product or a quotient is, whatever its other part: F*sin(0) needs no F."""
    if operation != ".*" and (operation != "./" or is_zero(parts[1])):
        return None
    zeros = list(filter(is_zero, parts))
    for zero in zeros:
        if not (zero.step and zero.step.varies):
            return zero
    if zeros and first_unknown(parts):  # zero only at the present values of the parameters
        return replace(zeros[0], step=do.fixed("needs its value to cancel a symbol", zeros[0]))
    return None


def _right_angle(angle: Matrix) -> int | None:
    """The toolbox recognises multiples of pi/2, and its sin(pi) is exactly zero."""
    quarters = angle.doubles.item() / (math.pi / 2)
    if not (angle.rounded and 0.5 < abs(quarters) < 100):
        return None
    return round(quarters) if abs(quarters - round(quarters)) < _RIGHT_ANGLE_ERROR else None


def _unchanged(_: Arithmetic, value: Value) -> Matrix:
    return numeric(value)


def _rewritten(_: Arithmetic, value: Value, *options: Value) -> Matrix:
    """The other options may give several results, or one that is not equal for all values."""
    if any(isinstance(option, Text) and option.text.lower() != "steps" for option in options):
        raise InputError("of the options that rewrite an expression, only Steps is read")
    return numeric(value)


TOOLBOX: dict[str, Callable[..., Any]] = {
    "sym": _sym,
    "subs": _subs,
    "jacobian": _jacobian,
    "gradient": _gradient,
    "hessian": lambda do, f, x: _jacobian(do, _gradient(do, f, x), x),
    "equationsToMatrix": _linear_system,
    "diff": _diff,
    "double": to_numbers,
    "vpa": _unchanged,
    **dict.fromkeys(("simplify", "expand", "collect"), _rewritten),
}
