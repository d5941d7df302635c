"""Symbolic functions of one variable, as `syms x(t)` makes to derive equations of motion.

Within a formula, x(t), x(t)' and x(t)'' are separate symbols, and the derivative of one by t is the
next. What is computed from such a function is one too. To MATLAB its f(1) is then a value at t = 1
and no entry, so it is a kind of value of its own, which only the operations here look into.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script.values import Matrix, Symbolic, TimeFunction, Value

# The functions that take one, and return one.
KEEPING = {"sin", "cos", "tan", "exp", "log", "atan", "tanh", "sqrt", "transpose", "inv", "det"}
KEEPING |= {"diff", "subs", "jacobian", "simplify", "expand", "collect", "vpa"}


def variable_of(symbol: str) -> str:
    """The t of x(t)''. A plain symbol has none."""
    return symbol.partition("(")[2].partition(")")[0]


def formula(value: Value) -> Value:
    return replace(value.formula, step=value.step) if isinstance(value, TimeFunction) else value


def through(operation: Callable[..., Value], *operands: Value) -> Value:
    """An operation on formulas. Its result is a function if an operand is."""
    variables = {x.variable for x in operands if isinstance(x, TimeFunction)}
    if not variables:
        return operation(*operands)
    result = operation(*map(formula, operands))
    if len(variables) > 1 or not isinstance(result, Symbolic):
        raise InputError("symbolic functions are read if they have one variable, the same for all")
    return TimeFunction(result, variables.pop(), result.step)


def called(function: TimeFunction, arguments: Sequence[Value | None]) -> Value:
    """f(t), which is the formula as a plain matrix."""
    match arguments:
        case [Symbolic(size=1) as given] if _symbol_in(given) == function.variable:
            return formula(function)
    raise InputError(f"a symbolic function is read only at its own {function.variable[:40]}")


def _symbol_in(value: Matrix) -> str | None:
    term = value.exact.item()
    return term.content if term.operation == "symbol" else None


def require_known_variable(
    function: TimeFunction, options: Sequence[Value], symbols: Callable[[Any], set[str]]
) -> None:
    """diff(f) may be by the t of f(t) even where the formula has lost it, and holds another."""
    if options and type(options[0]) is not Matrix:
        return
    present = {variable_of(name) or name for name in symbols(function.formula.exact)}
    if function.variable not in present:
        raise InputError("diff is read with its variable, where there is a choice")


def require_plain_substitution(replaced: list[str], present: set[str]) -> None:
    """MATLAB also replaces x(t) within its derivatives, and t within x(t). Symbols cannot do so."""
    functions = sorted(filter(variable_of, present))
    for at, name in enumerate(replaced):
        for function in functions:
            holds = name == variable_of(function) or function.startswith(f"{name}'")
            if holds and function not in replaced[:at]:
                raise InputError(f"subs is read if it replaces {function[:40]} before {name[:40]}")
