"""The page of `robustness`."""

from typing import Any

from lqcheck.pages.pictures import Picture, picture
from lqcheck.plots.stable_region import critical, region_figure
from lqcheck.results.robustness import Robustness
from lqcheck.wording import entries, loop_margins

_FROM_A_GRID = "The shading comes from a grid, in doubles, and proves nothing."


def view(result: Robustness) -> dict[str, Any]:
    return {
        "pictures": _pictures(result) if result.parameters else [],
        "about_entries": entries,
        "about_loop": loop_margins,
        "margins": result._margins,
    }


def _pictures(result: Robustness) -> list[Picture]:
    chosen = {each.name for each in critical(result)}
    caption = f"The two parameters that matter most. {_FROM_A_GRID}"
    if len(chosen) == 1:
        caption = "The loop is stable where the curve, computed in doubles, is below zero."
    pictures = [picture("A map of the stable region", caption, lambda: region_figure(result))]
    if result.box and result.box.witness and result.box.witness.keys() - chosen:
        pictures.append(
            picture(
                "The same map, through the failure",
                "The same two, with the others moved to where the box first fails.",
                lambda: region_figure(result, through_witness=True),
            )
        )
    return pictures
