"""MAT-files of version 7.3, which are HDF5 files.

The HDF5 library is C code that a damaged file can crash or hang, so it runs in a process of its
own (`mat73_worker`), which gets the file's bytes and answers in JSON.
"""

import base64
import importlib.util
import json
import os
import subprocess
import sys
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.values import Allowance, Unreadable, Variables, matlab_object

MAX_SECONDS = 60


def parse_mat73(data: bytes, allowance: Allowance) -> Variables:
    if importlib.util.find_spec("h5py") is None:
        raise InputError(
            "a MAT-file of version 7.3 needs h5py. Install lqcheck[mat73], or save it with -v7."
        )
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path))),
        "HDF5_PLUGIN_PRELOAD": "::",  # a file may name a filter, and none is to be loaded
        "OPENBLAS_NUM_THREADS": "1",
    }
    command = [sys.executable, "-P", "-m", "lqcheck.readers.formats.mat73_worker"]
    command += ["long"] * allowance.long
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, env=environment, timeout=MAX_SECONDS
        )
        answer = json.loads(done.stdout)
    except subprocess.TimeoutExpired:
        raise InputError(
            f"HDF5 did not finish with it in {MAX_SECONDS} s. Is it damaged?"
        ) from None
    except (OSError, ValueError):
        raise InputError("the HDF5 library failed on it. Is it damaged?") from None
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
