"""The one way in for a system."""

import json
from pathlib import Path
from typing import Any

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.system import System
from lqcheck.readers.builtin import SYSTEMS


def load(source: Any = "x29a", **overrides: Any) -> System:
    """A system from a built-in name or a JSON file."""
    if isinstance(source, System):
        return source
    given = {key: value for key, value in overrides.items() if value is not None}
    if source in SYSTEMS:
        return System(name=source, **SYSTEMS[source] | given)
    try:
        return System(**json.loads(Path(source).read_bytes(), parse_float=str) | given)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{source}: {error}") from error
