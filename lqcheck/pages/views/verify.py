"""The page of `verify`."""

from typing import Any

import numpy as np

from lqcheck.checks.on_system.theorem4_rates import REGRET, SQUARED_ERROR
from lqcheck.pages.pictures import Picture, picture
from lqcheck.pages.sections import sections
from lqcheck.plots.gain_error import gain_error_figure
from lqcheck.plots.study import rate_figure
from lqcheck.results.verify import Verification


def view(result: Verification) -> dict[str, Any]:
    # The pictures of each statement come from the very runs that its checks judged.
    pictures = {"lemma-3": _gain_error(result), "theorem-4": _rates(result)}
    return {"sections": sections(result.checks), "pictures": pictures}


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
    return [picture(name, caption, lambda: gain_error_figure(errors, beta, radius))]


def _rates(result: Verification) -> list[Picture]:
    if (study := result._study) is None:
        return []
    times, opens = study.experiment.times, study.times[0]
    regrets = np.array([run.regret for run in study.replicates])
    errors = np.array([run.error**2 for run in study.replicates])
    runs = f" These runs are {study.conditions}."
    return [
        picture(
            "The rate of the regret",
            "While the oracle projects, regret grows linearly. The rate is judged after that."
            + runs,
            lambda: rate_figure(times, regrets, opens, "Regret of Algorithm 1", REGRET.power),
        ),
        picture(
            "The rate of the squared error",
            "While the oracle projects, the error stays at about the radius of its set." + runs,
            lambda: rate_figure(times, errors, opens, "Squared error E²", SQUARED_ERROR.power),
        ),
    ]
