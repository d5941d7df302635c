"""The parts of MAT-files that other libraries decode: version 7.3, and MATLAB's ss objects.

A damaged file can crash or hang those libraries, so they run in a process of their own
(`mat_worker`), which gets the file's bytes and answers in JSON.
"""

import base64
import importlib.util
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.models import saved_model
from lqcheck.readers.formats.values import (
    Allowance,
    MatlabObject,
    Unreadable,
    Variables,
    matlab_object,
)

MAX_SECONDS = 60


def parse_mat73(data: bytes, allowance: Allowance) -> Variables:
    if importlib.util.find_spec("h5py") is None:
        raise InputError(
            "a MAT-file of version 7.3 needs h5py. Install lqcheck[mat73], or save it with -v7."
        )
    return _ask(data, allowance)


def decode_models(variables: Variables, data: bytes, allowance: Allowance) -> Variables:
    """Replace each ss object among the variables by its model, or by the reason why not."""
    places = {name: (holder, key) for name, holder, key in _ss_objects(variables, "")}
    if not places or allowance.log_rows:
        return variables
    try:
        if importlib.util.find_spec("matio") is None:
            raise InputError("that needs mat-io, which lqcheck[mat73] installs.")
        decoded = _ask(data, allowance, list(places))
    except InputError as error:
        # The object may be of no use, so this is an error only if it is needed.
        reason = f"is a MATLAB ss object, which could not be decoded: {str(error).rstrip('.')}"
        decoded = dict.fromkeys(places, Unreadable(reason))
    for name, (holder, key) in places.items():
        found = decoded[name]
        failed = isinstance(found, Unreadable)
        holder[key] = MatlabObject(found.reason, "ss") if failed else saved_model(found)
    return variables


def _ss_objects(variables: Variables, prefix: str) -> Iterator[tuple[str, Variables, str]]:
    """Each one's full name, the struct that holds it, and its name there."""
    for key, value in variables.items():
        if isinstance(value, dict):
            yield from _ss_objects(value, f"{prefix}{key}.")
        elif isinstance(value, MatlabObject) and value.kind == "ss":
            yield prefix + key, variables, key


def _ask(data: bytes, allowance: Allowance, models: list[str] | None = None) -> Variables:
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path))),
        "HDF5_PLUGIN_PRELOAD": "::",  # a file may name a filter, and none is to be loaded
        "OPENBLAS_NUM_THREADS": "1",
    }
    command = [sys.executable, "-P", "-m", "lqcheck.readers.formats.mat_worker"]
    command.append(json.dumps([allowance.log_rows, models]))
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, env=environment, timeout=MAX_SECONDS
        )
        answer = json.loads(done.stdout)
    except subprocess.TimeoutExpired:
        raise InputError(f"its decoder did not finish in {MAX_SECONDS} s. Is it damaged?") from None
    except (OSError, ValueError):
        raise InputError("its decoder failed on it. Is it damaged?") from None
    if "error" in answer:
        raise InputError(answer["error"])
    return dict(_decoded(answer))


def _decoded(node: dict[str, Any]) -> Any:
    match node:
        case {"fields": fields}:
            return {name: _decoded(field) for name, field in fields.items()}
        case {"data": data, "type": dtype, "shape": shape}:
            return np.frombuffer(base64.b64decode(data), dtype).reshape(shape)
        case {"object": kind}:
            return matlab_object(kind)
        case {"unreadable": reason}:
            return Unreadable(reason)
    return node["text"]
