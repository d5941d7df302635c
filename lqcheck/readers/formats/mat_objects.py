"""MATLAB's ss objects, decoded by the mat-io package. This runs only in `mat_worker`."""

import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matio import load_from_mat

from lqcheck.readers.formats.values import Allowance, Unreadable, Variables


def stored_models(data: bytes, names: list[str], allowance: Allowance) -> Variables:
    """The stored fields of each object. A name such as "design.plant" leads through structs."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "copy.mat")  # mat-io takes only a path
        path.write_bytes(data)
        outermost = list({name.partition(".")[0] for name in names})
        variables = load_from_mat(str(path), variable_names=outermost, raw_data=True)
    models: Variables = {}
    for name in names:
        first, *inner = name.split(".")
        value = variables[first]
        for field in inner:
            value = value[field].item()
        stored = getattr(getattr(value, "properties", {}).get("Data_"), "properties", None)
        if isinstance(stored, dict):
            models[name] = {key: _array(item, allowance) for key, item in _fields(stored)}
        else:
            models[name] = Unreadable("is an array of models, or is stored in an unknown way")
    return models


def _fields(stored: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    yield from ((key, stored[key]) for key in ("a", "b", "e", "Ts") if key in stored)
    delays = stored.get("Delay")
    if kinds := getattr(getattr(delays, "dtype", None), "names", None):
        yield from ((f"{kind}Delay", stored["Delay"][kind].item()) for kind in kinds)
    else:
        yield "Delay", delays


def _array(value: Any, allowance: Allowance) -> Any:
    if not (isinstance(value, np.ndarray) and value.dtype.kind in "iufc"):
        return Unreadable("is not an array of numbers")
    return allowance.refuse(value.shape) or value
