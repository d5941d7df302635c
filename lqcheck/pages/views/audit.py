"""The page of `audit`."""

from typing import Any

from lqcheck.pages.graph import graph
from lqcheck.pages.sections import sections
from lqcheck.results.audit import Audit


def view(result: Audit) -> dict[str, Any]:
    parts = sections(result.checks, foundations=True)
    return {"sections": parts, "graph": graph(parts), "pictures": {}}
