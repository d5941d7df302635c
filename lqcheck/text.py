"""Numbers and users' words, made safe to print."""

import math
import unicodedata
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal


def nearest(value: float | None, digits: int = 6) -> str:
    return "–" if value is None or math.isnan(value) else f"{value + 0.0:.{digits}g}"


def below(value: float | None, digits: int = 6) -> str:
    """A lower bound, rounded down so that it stays one."""
    return _directed(value, digits, ROUND_FLOOR)


def above(value: float | None, digits: int = 6) -> str:
    """An upper bound, rounded up so that it stays one."""
    return _directed(value, digits, ROUND_CEILING)


def _directed(value: float | None, digits: int, rounding: str) -> str:
    if value is not None and math.isfinite(value):
        value = float(Context(prec=digits, rounding=rounding).plus(Decimal(repr(float(value)))))
    return nearest(value, digits)


def printable(text: str) -> str:
    """Text with control and format characters spelled out, so that a terminal obeys none."""
    return "".join(
        ascii(character)[1:-1]
        if unicodedata.category(character) in ("Cc", "Cf", "Cs") and character != "\n"
        else character
        for character in text
    )


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def joined(words: Sequence[str]) -> str:
    """Words as in a sentence: "A, B and Q"."""
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
