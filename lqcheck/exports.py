"""A simulation's replicates as a .csv or .npz file."""

import csv
import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from lqcheck.files import PathLike
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.simulator.episodes import Method
from lqcheck.results.simulate import Simulation

FORMAT, VERSION = "lqcheck-simulation", 1
MEASURED = ("regret", "deviation", "error", "least_squares_error")
METHODS = tuple("diverged" if m is Method.NONE else m.name.lower() for m in Method)


def exporter(path: PathLike) -> Callable[[Simulation], bytes]:
    """The format that the name of `path` asks for."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".npz"):
        raise InputError(f"Cannot export to {path}: the name must end in .csv or .npz.")
    return _as_csv if suffix == ".csv" else _as_npz


def _as_csv(result: Simulation) -> bytes:
    """One line per replicate and time. No cell holds a user's text."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("replicate", "time", *MEASURED, "projected", "method", "version"))
    times = result.times.tolist()
    for row, number in enumerate(result.replicate.tolist()):
        measured = (getattr(result, name)[row].tolist() for name in MEASURED)
        projected = result.projected[row].astype(int).tolist()
        methods = (METHODS[code] for code in result.method[row])
        lines = zip(times, *measured, projected, methods, strict=True)
        writer.writerows((number, *line, VERSION) for line in lines)
    return text.getvalue().encode()


def _as_npz(result: Simulation) -> bytes:
    """Plain arrays, which load without pickle."""
    names = ("times", "replicate", *MEASURED, "projected", "method")
    arrays: dict[str, Any] = {name: getattr(result, name) for name in names}
    arrays |= {name: getattr(result.system, name) for name in ("A", "B", "Q", "R", "noise", "x0")}
    arrays |= {
        "format": FORMAT,
        "version": VERSION,
        "methods": METHODS,
        "summary": result.to_json(),
    }
    content = io.BytesIO()
    np.savez_compressed(content, **arrays)
    return content.getvalue()
