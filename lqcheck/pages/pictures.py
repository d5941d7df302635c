"""The figures of each result, with their captions, ready to be embedded."""

import base64
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from lqcheck.api.margin import Margin
from lqcheck.api.regret import Regret
from lqcheck.api.simulate import Simulation
from lqcheck.api.verify import Verification
from lqcheck.checks.on_system.theorem4_rates import REGRET, SQUARED_ERROR
from lqcheck.numerics.errors import UndecidedError
from lqcheck.plots.figure import render
from lqcheck.plots.gain_error import gain_error_figure
from lqcheck.plots.margins import margins_figure
from lqcheck.plots.pseudospectrum import MOST_STATES_SHADED, pseudospectrum_figure
from lqcheck.plots.rates import rates_figure
from lqcheck.plots.regret_path import regret_figure
from lqcheck.plots.study import rate_figure


@dataclass(frozen=True)
class Picture:
    """An image that carries its own data. With no `source`, the caption says why there is none."""

    name: str
    caption: str
    source: str | None = None
    wide: bool = False


def _picture(name: str, caption: str, draw: Callable[[], Figure], *, wide: bool = False) -> Picture:
    try:
        image = render(draw(), "svg")
    except UndecidedError as error:
        return Picture(name, str(error))
    return Picture(
        name, caption, f"data:image/svg+xml;base64,{base64.b64encode(image).decode()}", wide
    )


def of_margin(result: Margin) -> list[Picture]:
    regions = (
        "The shaded regions hold every eigenvalue that a complex error of the stated size can give "
        "the loop. They are drawn from a grid, in doubles, and prove nothing."
        if result.system.states <= MOST_STATES_SHADED
        else f"Above {MOST_STATES_SHADED} states the regions themselves are not drawn."
    )
    return [
        _picture(
            "The margins on a logarithmic scale",
            "The true margin lies between `certified` and `upper`.",
            lambda: margins_figure(result),
        ),
        _picture(
            "The pseudospectrum of the closed loop",
            f"As the witness grows, it takes an eigenvalue across the dashed line. {regions}",
            lambda: pseudospectrum_figure(result),
        ),
    ]


def of_regret(result: Regret) -> list[Picture]:
    if (path := result._running) is None:
        return []
    caption = (
        "The three parts add up to the regret at the horizon T, and only there: before it, the two "
        "policies also differ in the cost still to come."
    )
    return [
        _picture("Regret and its three parts along a path", caption, lambda: regret_figure(path))
    ]


def of_simulation(result: Simulation) -> list[Picture]:
    caption = (
        "Above, the error and the regret of each replicate, divided by the rates of Theorem 4. "
        "Below, their medians on log-log axes, where a rate is a slope."
    )
    return [_picture("The rates of Algorithm 1", caption, lambda: rates_figure(result), wide=True)]


def of_verification(result: Verification) -> dict[str, list[Picture]]:
    """The pictures of each statement, from the very runs that its checks judged."""
    return {"lemma-3": _gain_error(result), "theorem-4": _rates(result)}


def _gain_error(result: Verification) -> list[Picture]:
    errors, known = result._gain_errors, result.quantities
    beta, radius = known.beta_star, known.epsilon_0
    if errors is None or not beta or not radius:
        return []
    caption = (
        "Each dot is an estimate that Algorithm 1 acted on. The height of the line above the dots "
        "is the room that Lemma 3 leaves."
    )
    name = "The error in the gain against β*E"
    return [_picture(name, caption, lambda: gain_error_figure(errors, beta, radius))]


def _rates(result: Verification) -> list[Picture]:
    if (study := result._study) is None:
        return []
    times, opens = study.experiment.times, study.times[0]
    regrets = np.array([run.regret for run in study.replicates])
    errors = np.array([run.error**2 for run in study.replicates])
    return [
        _picture(
            "The rate of the regret",
            "While the oracle projects, regret grows linearly. The rate is judged after that.",
            lambda: rate_figure(times, regrets, opens, "Regret of Algorithm 1", REGRET.power),
        ),
        _picture(
            "The rate of the squared error",
            "While the oracle projects, the error stays at about the radius of its set.",
            lambda: rate_figure(times, errors, opens, "Squared error E²", SQUARED_ERROR.power),
        ),
    ]
