"""The page of `margin`."""

from typing import Any

import sympy as sp

from lqcheck.pages.pictures import Picture, picture
from lqcheck.plots.margins import margins_figure
from lqcheck.plots.pseudospectrum import MOST_STATES_SHADED, pseudospectrum_figure
from lqcheck.results.margin import Margin
from lqcheck.theory import formulas as f
from lqcheck.theory.derivations.catalog import derivations

_GAP = sp.Symbol("gap", positive=True)
_SYMBOLS = {
    _GAP: r"(\rho - \delta)",
    f.condition: r"\operatorname{cond}(P)\,",
    f.gain_norm: r"\left\|L\right\|",
}


def view(result: Margin) -> dict[str, Any]:
    formulas = {
        form: sp.latex(m.subs(f.rho, _GAP + f.delta), symbol_names=_SYMBOLS)
        for form, m in f.MARGIN.items()
    }
    chains = derivations("theorem-2")
    return {"pictures": _pictures(result), "formulas": formulas, "chains": chains}


def _pictures(result: Margin) -> list[Picture]:
    regions = (
        "The shaded regions hold every eigenvalue that a complex error of the stated size can give "
        "the loop. They are drawn from a grid, in doubles, and prove nothing."
        if result.system.states <= MOST_STATES_SHADED
        else f"Above {MOST_STATES_SHADED} states the regions themselves are not drawn."
    )
    return [
        picture(
            "The margins on a logarithmic scale",
            "The true margin lies between `certified` and `upper`.",
            lambda: margins_figure(result),
        ),
        picture(
            "The pseudospectrum of the closed loop",
            f"As the witness grows, it takes an eigenvalue across the dashed line. {regions}",
            lambda: pseudospectrum_figure(result),
        ),
    ]
