"""Gain schedules: {"schedule": [{"until": 4.0, "gain": [[...]]}, ...]}."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import exact_matrix, exact_number, quoted
from lqcheck.numerics.model.policy import Decision
from lqcheck.numerics.model.schedule import Schedule, checked
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.sample_paths import MOST_DECISIONS
from lqcheck.numerics.rigorous.rational import to_double, to_floats
from lqcheck.readers.documents import read_variables
from lqcheck.readers.formats.values import listing, naming, readable

_FORM = '{"schedule": [{"until": 4.0, "gain": [[...]]}, ...]}'
_DITHER_KEYS = ("dither", "dither_time")
_TABLES = (".csv", ".tsv", ".dat", ".log", ".npy")


def read_schedule(source: Any, system: System) -> Schedule:
    """From a file, from the mapping that a file holds, or from a list of pieces or of Decisions."""
    if not isinstance(source, str | os.PathLike):
        return _schedule(source, system)
    if Path(source).suffix.lower() in _TABLES:
        raise InputError(
            f"{source}: a table is no schedule, whose form is {_FORM}. "
            "If it is a log of t, x and u, give it as the trajectory."
        )
    content = read_variables(source)
    with naming(source):
        return _schedule(content, system)


def _schedule(content: Any, system: System) -> Schedule:
    if isinstance(content, Mapping):
        if "schedule" not in content:
            raise InputError(f'there is no "schedule". The form is {_FORM}.')
        content = readable("schedule", content["schedule"])
    if not isinstance(content, list | tuple) or not content:
        raise InputError(f"the schedule must list at least one gain. The form is {_FORM}.")
    if len(content) > MOST_DECISIONS:
        raise InputError(f"the schedule is past the limit of {MOST_DECISIONS:,} gains.")
    schedule: list[Decision] = []
    for number, piece in enumerate(content, 1):
        now = schedule[-1].until if schedule else 0.0
        schedule.append(_decision(piece, system, now, f"schedule, piece {number}"))
    return tuple(schedule)


def _decision(piece: Any, system: System, now: float, place: str) -> Decision:
    """An unknown key, such as "from" or "offset", may have been meant to change the policy."""
    signal: dict[str, Any] = {}
    if isinstance(piece, Decision):
        signal = {key: getattr(piece, key) for key in _DITHER_KEYS}
        piece = {"until": piece.until, "gain": piece.gain}
    if not isinstance(piece, Mapping):
        raise InputError(f'{place}: expected "until" and "gain", got {quoted(piece)}.')
    if set(piece) - set(_DITHER_KEYS) != {"until", "gain"}:
        found = listing(quoted(key) for key in piece) or "none"
        raise InputError(
            f'{place}: the keys must be "until" and "gain", but are {found}. '
            'Only "dither" and "dither_time" may be added.'
        )
    if piece.get("dither") is not None:
        dither = to_floats(exact_matrix(f"{place}, dither", piece["dither"]))
        signal["dither"] = dither.squeeze() if 1 in dither.shape else dither
    if "dither_time" in piece:
        signal["dither_time"] = _number(f"{place}, dither_time", piece["dither_time"])
    until = _number(f"{place}, until", piece["until"])
    gain = to_floats(exact_matrix(f"{place}, gain", piece["gain"]))
    return checked(system, Decision(gain, until, **signal), now, place)


def _number(place: str, value: Any) -> float:
    exact = exact_number(place, value)
    return to_double(exact)
