"""For each kind of result: its template, its title, and what the template needs besides."""

from dataclasses import dataclass, field
from functools import singledispatch
from typing import Any

import sympy as sp

from lqcheck.api.audit import Audit
from lqcheck.api.explain import Lesson
from lqcheck.api.falsify import Falsification
from lqcheck.api.margin import Margin
from lqcheck.api.recheck import Recheck
from lqcheck.api.regret import Regret
from lqcheck.api.simulate import Simulation
from lqcheck.api.verify import Verification
from lqcheck.pages import pictures
from lqcheck.pages.graph import graph
from lqcheck.pages.sections import sections
from lqcheck.results.result import Result
from lqcheck.terminal import margin, recheck, regret, simulate, verify
from lqcheck.theory import formulas as f
from lqcheck.theory.derivations.catalog import derivations
from lqcheck.wording import explain as lesson

_GAP = sp.Symbol("gap", positive=True)
_SYMBOLS = {
    _GAP: r"(\rho - \delta)",
    f.condition: r"\operatorname{cond}(P)\,",
    f.gain_norm: r"\left\|L\right\|",
}
_ALONG_A_PATH = {f.X: "X_t", f.X_star: "X^{\\star}_t", f.V: "V_t", f.E: "E_{T-t}", f.K: "K"}


@dataclass(frozen=True)
class View:
    """`words` is the terminal's module for this result, whose sentences the page repeats."""

    command: str
    title: str
    words: Any = None
    values: dict[str, Any] = field(default_factory=dict)


@singledispatch
def view(result: Result) -> View:
    raise TypeError(f"There is no page for a {type(result).__name__}.")


@view.register
def _verification(result: Verification) -> View:
    values = {"sections": sections(result.checks), "pictures": pictures.of_verification(result)}
    return View("verify", "The paper's statements on one system", verify, values)


@view.register
def _audit(result: Audit) -> View:
    parts = sections(result.checks, foundations=True)
    values = {"sections": parts, "graph": graph(parts), "pictures": {}}
    return View("audit", "The paper's statements, for all systems", None, values)


@view.register
def _falsification(result: Falsification) -> View:
    return View("falsify", "A search for a counterexample")


@view.register
def _margin(result: Margin) -> View:
    values = {
        "pictures": pictures.of_margin(result),
        "formulas": {
            form: sp.latex(m.subs(f.rho, _GAP + f.delta), symbol_names=_SYMBOLS)
            for form, m in f.MARGIN.items()
        },
        "chains": derivations("theorem-2"),
    }
    return View("margin", "How wrong may the model be?", margin, values)


@view.register
def _recheck(result: Recheck) -> View:
    return View("recheck", "Is this certificate valid?", recheck)


@view.register
def _regret(result: Regret) -> View:
    chains = [chain for chain in derivations("theorem-3") if chain.correction is None]
    deviation, terminal, martingale = (
        sp.latex(term, symbol_names=_ALONG_A_PATH).replace("^{T}", r"^{\top}")
        for term in (f.DEVIATION, f.TERMINAL, f.MARTINGALE)
    )
    formulas = {
        "Squared deviation": rf"\int_0^T {deviation} \, dt",
        "Terminal correction": rf"\int_0^T {terminal} \, dt",
        "Martingale": rf"\int_0^T {martingale} C \, dW_t",
        "Where": r"V_t = U_t - L X_t, \qquad E_s = e^{D^{\top} s} K e^{D s}",
    }
    values = {"pictures": pictures.of_regret(result), "chains": chains, "formulas": formulas}
    return View("regret", "Where the regret comes from", regret, values)


@view.register
def _simulation(result: Simulation) -> View:
    values = {"pictures": pictures.of_simulation(result)}
    return View("simulate", "How Algorithm 1 does", simulate, values)


@view.register
def _lesson(result: Lesson) -> View:
    return View("explain", result.heading, lesson)
