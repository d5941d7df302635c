"""Formulas in named parameters, such as "-k/m", from text to SymPy and back. No text is run."""

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import fmpq

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import PLAIN_SIGNS, UNSIGNED, exact_number, quoted
from lqcheck.numerics.model.parametric import symbol, to_sympy
from lqcheck.numerics.rigorous import rational
from lqcheck.numerics.rigorous.intervals import (
    FUNCTIONS,
    Ranges,
    Undefined,
    is_known,
    name_of,
    to_fraction,
)
from lqcheck.readers.formats.values import listing

MAX_TOKENS = 300_000  # in all the formulas of one file
MAX_NESTING = 60
MAX_DEGREE = 400  # the product of the exponents on the way to any parameter

_NAME = r"[^\W\d]\w*(?:\.[^\W\d]\w*)*"
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>{UNSIGNED})|(?P<name>{_NAME})|`(?P<any_name>[^`]+)`|(?P<sign>\*\*|\S))"
)
_FUNCTIONS = {function.__name__.lower(): function for function in FUNCTIONS} | {"sqrt": sp.sqrt}
_LARGEST = 10**308


class Formulas:
    """Reads the formulas of one file, whose parameters have these nominal values."""

    def __init__(self, values: Mapping[str, fmpq]) -> None:
        self.names: dict[str, sp.Expr] = {name: symbol(name) for name in values}
        self.divisors: list[sp.Expr] = []  # SymPy cancels m/m, so they are noted as they are read
        self._nominal = Ranges({symbol(n): (to_fraction(v),) * 2 for n, v in values.items()})
        self._degrees: dict[sp.Expr, Fraction] = {}
        self._tokens_left = MAX_TOKENS
        self._tokens: list[tuple[str, str]] = []

    def read(self, place: str, formula: Any) -> sp.Expr:
        """Text, or a SymPy expression whose symbols have the parameters' names."""
        try:
            found = self._parse(formula) if isinstance(formula, str) else self._adopt(formula)
            self._check_size(found)
        except Undefined:
            fault = "It has no real value at the nominal parameters."
        except RecursionError:
            fault = "It is nested too deeply."
        except InputError as error:
            fault = str(error)
        else:
            return found
        raise InputError(f"{place}: {quoted(formula)}. {fault}")

    def value(self, expression: sp.Expr) -> fmpq:
        """The nominal value: exact if it is rational, and otherwise the nearest double."""
        low, high = self._nominal.of(expression)
        if low == high:
            return fmpq(*low.as_integer_ratio())
        return fmpq() if low <= 0 <= high else rational.as_written(float((low + high) / 2))

    def _parse(self, text: str) -> sp.Expr:
        self._tokens = [("end", "")]
        for found in _TOKEN.finditer(text.translate(PLAIN_SIGNS).rstrip()):
            self._tokens_left -= 1
            if self._tokens_left < 0:
                raise InputError(f"The formulas are past the limit of {MAX_TOKENS:,} symbols.")
            self._tokens.append((str(found.lastgroup), found[str(found.lastgroup)]))
        self._tokens[1:] = self._tokens[:0:-1]  # so that the next one is last
        expression = self._sum(0)
        if self._tokens[-1][0] != "end":
            raise self._unexpected("an operator, such as *")
        return expression

    def _take(self, *signs: str) -> str:
        kind, text = self._tokens[-1]
        return self._tokens.pop()[1] if kind == "sign" and text in signs else ""

    def _unexpected(self, wanted: str) -> InputError:
        kind, text = self._tokens[-1]
        where = "at its end" if kind == "end" else f"before {quoted(text)}"
        return InputError(f"Expected {wanted} {where}.")

    def _sum(self, depth: int) -> sp.Expr:
        if depth > MAX_NESTING:
            raise InputError(f"It is past the limit of {MAX_NESTING} nested brackets.")
        terms = [self._product(depth)]
        while sign := self._take("+", "-"):
            terms.append(self._product(depth) * (1 if sign == "+" else -1))
        return sp.Add(*terms)

    def _product(self, depth: int) -> sp.Expr:
        factors = [self._factor(depth)]
        while sign := self._take("*", "/"):
            factor = self._factor(depth)
            factors.append(factor if sign == "*" else self._power(factor, sp.Integer(-1)))
        return sp.Mul(*factors)

    def _sign(self) -> int:
        sign = 1
        while taken := self._take("+", "-"):
            sign *= 1 if taken == "+" else -1
        return sign

    def _factor(self, depth: int) -> sp.Expr:
        sign, base = self._sign(), self._operand(depth)
        if self._take("^", "**"):
            base = self._power(base, self._sign() * self._operand(depth))
            if self._take("^", "**"):
                raise InputError("MATLAB and Python read a^b^c differently: add brackets.")
        return sign * base

    def _operand(self, depth: int) -> sp.Expr:
        if self._take("("):
            return self._bracketed(depth)
        kind, text = self._tokens[-1]
        if kind in ("sign", "end"):
            raise self._unexpected("a number, a parameter or a bracket")
        self._tokens.pop()
        if kind == "number":
            whole = text.isdigit() and len(text) <= 4000  # a fraction's terms may be past doubles
            return sp.Integer(int(text)) if whole else to_sympy(exact_number("A number", text))
        if kind == "name" and self._take("("):
            return self._call(text, self._bracketed(depth) if text in _FUNCTIONS else None)
        return sp.pi if text == "pi" and text not in self.names else self._named(text)

    def _bracketed(self, depth: int) -> sp.Expr:
        inner = self._sum(depth + 1)
        if not self._take(")"):
            raise self._unexpected("a closing bracket")
        return inner

    def _named(self, name: str) -> sp.Expr:
        if name not in self.names:
            known = f"Those are {listing(self.names)}." if self.names else "There are none."
            raise InputError(f"{quoted(name)} is not one of the parameters. {known}")
        return self.names[name]

    def _call(self, name: str, argument: sp.Expr | None) -> sp.Expr:
        if argument is None:
            raise _unknown_function(name)
        self._check_size(argument)
        self._check_size(_FUNCTIONS[name](argument, evaluate=False))
        return _FUNCTIONS[name](argument)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        """It is sized up before SymPy works it out, which could take without end."""
        if not (base.is_Rational and exponent == -1 and base != 0):
            self._check_size(sp.Pow(base, exponent, evaluate=False))
        if exponent.is_Rational and exponent < 0 and not base.is_Rational:
            self.divisors.append(base)
        return base**exponent

    def _check_size(self, expression: sp.Expr) -> None:
        if self._degree(expression) > MAX_DEGREE:
            raise InputError(f"Its powers are past the limit of {MAX_DEGREE}.")
        low, high = self._nominal.of(expression)
        if low < -_LARGEST or high > _LARGEST:
            raise InputError("Its value is outside the range of doubles.")

    def _degree(self, expression: sp.Expr) -> Fraction:
        if expression not in self._degrees:
            degree = max(map(self._degree, expression.args), default=Fraction(1))
            if expression.is_Pow and expression.exp.is_Rational:
                degree *= max(Fraction(1), abs(Fraction(expression.exp.p, expression.exp.q)))
            self._degrees[expression] = degree
        return self._degrees[expression]

    def _adopt(self, expression: sp.Expr) -> sp.Expr:
        """The user's own SymPy expression, with our symbols, and decimals in place of floats."""
        for part in sp.preorder_traversal(expression):
            if not (part.is_Float or part.is_Symbol or is_known(part)):
                raise _unknown_function(name_of(part))
        changes = {each: self._named(each.name) for each in expression.free_symbols}
        for number in expression.atoms(sp.Float):
            changes[number] = to_sympy(exact_number("A number", float(number)))
        return expression.xreplace(changes)


def _unknown_function(name: str) -> InputError:
    known = listing(sorted(_FUNCTIONS), 20)
    return InputError(f"lqcheck cannot bound the function {name[:40]}. It knows {known}.")


def formula_text(expression: sp.Expr, *, pi: str = "pi") -> str:
    """Text that `Formulas` reads back. `pi` spells π, for a plant with a parameter of that name."""

    def text(part: sp.Expr) -> str:
        if part.is_Add:
            return " + ".join(map(text, part.args)).replace("+ -", "- ")
        if part.is_Mul:
            first, *rest = part.args
            lead = text(first) if first.is_Rational else operand(first, power=True)
            factors = "*".join(operand(factor, power=True) for factor in rest)
            return f"-{factors}" if lead == "-1" else f"{lead}*{factors}"
        if part.is_Pow:
            exponent = str(part.exp) if part.exp.is_Integer else operand(part.exp)
            return f"{operand(part.base)}^{exponent}"
        if part.is_Symbol:
            return str(part.name) if re.fullmatch(_NAME, part.name) else f"`{part.name}`"
        if part.is_Rational:
            return "/".join(str(Decimal(n)) for n in (part.p, part.q)).removesuffix("/1")
        if part.is_Atom:
            return pi if part is sp.pi else "exp(1)"
        return f"{name_of(part).lower()}({text(part.args[0])})"

    def operand(part: sp.Expr, *, power: bool = False) -> str:
        whole = part.is_Integer and part >= 0
        bare = whole or part.is_Symbol or part.is_Function or (power and part.is_Pow)
        return text(part) if bare else f"({text(part)})"

    return text(expression)
