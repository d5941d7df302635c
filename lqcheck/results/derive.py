"""The result of `derive`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from lqcheck.checks.results import Verdict
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import Array
from lqcheck.results.result import Result


@dataclass(frozen=True)
class Source:
    """What a formula is, and how far the derivation that gives it can be trusted."""

    says: str
    derivation: str
    verdict: Verdict  # `proved`, or `inconclusive` for a chain that checks only part of a proof
    scope: str
    hypotheses: tuple[str, ...]
    assumes: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Formulas(Result):
    """The formulas of one statement, as `derive` returns them.

    Attributes
    ----------
    id, title : str
        The statement.
    system : System or None
        The system that `values` and `matrices` are of.
    formulas : mapping of str to SymPy expression
        Each formula by its name. In JSON they are text.
    latex : mapping of str to str
        Each formula typeset in the paper's notation.
    sources : mapping of str to Source
        For each formula: what it `says`, the `derivation` that gives it, and that derivation's
        `verdict`, `scope`, `hypotheses` and the cited results that it `assumes`.
    symbols : mapping of str to str
        What each letter means.
    values : mapping of str to number
        The scalar letters and formulas that the system fixes, in doubles. Empty without one.
    matrices : mapping of str to ndarray
        Likewise for the matrices.
    notes : tuple of str
        Which choices the values rest on, and why any are missing.

    Examples
    --------
    >>> import lqcheck
    >>> result = lqcheck.derive("theorem-2")
    >>> result.formulas["block_constant"].subs("mu", 1)
    1
    >>> result.symbols["mu"]
    'the size of the largest Jordan block of D'
    """

    _command = "derive"

    id: str
    title: str
    system: System | None
    formulas: Mapping[str, sp.Expr]
    latex: Mapping[str, str]
    sources: Mapping[str, Source]
    symbols: Mapping[str, str]
    values: Mapping[str, float]
    matrices: Mapping[str, Array]
    notes: tuple[str, ...]
    _letters: Mapping[str, sp.Expr]

    def symbol(self, name: str) -> sp.Expr:
        """The SymPy symbol or matrix symbol of one of the `symbols`."""
        return _looked_up(self._letters, name, "letter")

    def arguments(self, formula: str) -> tuple[sp.Expr, ...]:
        """The symbols that a formula depends on, in alphabetical order, for `sympy.lambdify`."""
        free = _looked_up(self.formulas, formula, "formula").free_symbols
        return tuple(sorted(free, key=lambda letter: (letter.name.lower(), letter.name)))

    def _fields(self) -> dict[str, Any]:
        return super()._fields() | {
            "formulas": {name: str(formula) for name, formula in self.formulas.items()},
            "values": {name: str(x) if math.isinf(x) else x for name, x in self.values.items()},
        }

    def __repr__(self) -> str:
        return f"<Formulas of {self.id}: {', '.join(self.formulas)}>"


def _looked_up(known: Mapping[str, sp.Expr], name: str, what: str) -> sp.Expr:
    if name not in known:
        raise InputError(f"No {what} is called {name!r:.60}. There are {', '.join(known)}.")
    return known[name]
