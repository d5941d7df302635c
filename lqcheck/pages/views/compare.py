"""The page of `compare`."""

from typing import Any

from lqcheck.pages.pictures import picture
from lqcheck.plots.race import race_figure
from lqcheck.results.compare import Comparison


def view(result: Comparison) -> dict[str, Any]:
    caption = (
        "Each line is a policy's median regret, and its band is the 95% interval of that median. "
        "A line has gaps where the median is negative, as it can be early on by luck, or infinite. "
        "On the right it is divided by √T, so a policy with Theorem 4's rate is nearly level."
    )
    race = picture("The regret of each policy", caption, lambda: race_figure(result), wide=True)
    return {"pictures": [race]}
