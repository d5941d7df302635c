"""The page of `recheck`."""

from typing import Any

from lqcheck.results.recheck import Recheck
from lqcheck.wording import recheck as words


def view(result: Recheck) -> dict[str, Any]:
    return {"words": words}
