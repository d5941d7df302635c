"""The page of `simulate`."""

from typing import Any

from lqcheck.pages.pictures import picture
from lqcheck.plots.rates import rates_figure
from lqcheck.results.simulate import Simulation


def view(result: Simulation) -> dict[str, Any]:
    caption = (
        "Above, the error and the regret of each replicate, divided by the rates of Theorem 4. "
        "Below, their medians on log-log axes, where a rate is a slope."
    )
    if result.oracle is None:
        caption = "Each replicate's regret over √T, and their median on log-log axes."
    if result.predicted_regret is not None:
        caption += " The forecast is of the mean regret."
    rates = picture("The rates of the policy", caption, lambda: rates_figure(result), wide=True)
    return {"pictures": [rates]}
