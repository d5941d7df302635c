"""Checks on the options that several commands share."""

from numbers import Integral

from lqcheck.numerics.errors import InputError


def checked_seed(seed: object) -> int:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"The seed must be a whole number, 0 or more, but is {seed!r}.")
    return int(seed)
