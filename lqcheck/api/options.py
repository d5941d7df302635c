"""Checks on the options that several commands share."""

from numbers import Integral
from typing import Any

from lqcheck.numerics.errors import InputError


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
