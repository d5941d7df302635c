"""The page of `regret`."""

from typing import Any

import sympy as sp

from lqcheck.pages.pictures import Picture, picture
from lqcheck.plots.regret_path import regret_figure
from lqcheck.results.regret import Regret
from lqcheck.theory import formulas as f
from lqcheck.theory.derivations.catalog import derivations

_ALONG_A_PATH = {f.X: "X_t", f.X_star: "X^{\\star}_t", f.V: "V_t", f.E: "E_{T-t}", f.K: "K"}


def view(result: Regret) -> dict[str, Any]:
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
    return {"pictures": _pictures(result), "formulas": formulas, "chains": chains}


def _pictures(result: Regret) -> list[Picture]:
    if (path := result._running) is None:
        return []
    caption = (
        "The three parts add up to the regret at the horizon T, and only there: before it, the two "
        "policies also differ in the cost still to come."
    )
    return [
        picture("Regret and its three parts along a path", caption, lambda: regret_figure(path))
    ]
