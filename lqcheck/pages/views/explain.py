"""The page of `explain`."""

from typing import Any

from lqcheck.results.explain import Lesson
from lqcheck.wording import explain as words


def view(result: Lesson) -> dict[str, Any]:
    return {"words": words}
