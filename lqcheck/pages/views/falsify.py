"""The page of `falsify`."""

from typing import Any

from lqcheck.results.falsify import Falsification


def view(result: Falsification) -> dict[str, Any]:
    return {"check": result.checks[0]}
