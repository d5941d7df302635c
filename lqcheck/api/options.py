"""Checks on the options that several commands share."""

import difflib
from numbers import Integral, Real
from typing import Any

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.system import System
from lqcheck.theory.statements import TITLES

MAX_DIMENSION = 150


def checked_seed(seed: object) -> int:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"The seed must be a whole number, 0 or more, but is {seed!r}.")
    return int(seed)


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not (whole and least <= int(value) <= most):
        span = f"from {least} to {most:,}"
        raise InputError(f"{name} must be a whole number {span}, but is {value!r}.")
    return int(value)


def is_real(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def require_size(command: str, system: System, advice: str = "") -> None:
    """Refuse a system that is too large for the commands that work through every statement."""
    if (size := max(*system.B.shape, system.noise.shape[1])) > MAX_DIMENSION:
        raise InputError(
            f"{command} takes at most {MAX_DIMENSION} states, inputs and noise sources, and this "
            f"system has {size}. {advice}".strip()
        )


def require_statement(statement: Any) -> None:
    if isinstance(statement, str) and statement in TITLES:
        return
    close = difflib.get_close_matches(str(statement)[:40].lower(), TITLES, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(
        f"No statement is called {statement!r:.60}.{hint} The statements are {', '.join(TITLES)}."
    )
