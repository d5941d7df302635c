"""The process that `mat_process` starts: a file's bytes on standard input, JSON on its output."""

import base64
import contextlib
import json
import sys
from typing import Any

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.values import Allowance, MatlabObject, Unreadable

_MAX_MEMORY = 2**31


def answer(data: bytes, allowance: Allowance, models: list[str] | None = None) -> dict[str, Any]:
    """The ss objects that `models` names, or else all the variables of a version 7.3 file."""
    try:
        if models:
            from lqcheck.readers.formats.mat_objects import stored_models

            return _encoded(stored_models(data, models, allowance))
        from lqcheck.readers.formats.mat73 import stored_variables

        return _encoded(stored_variables(data, allowance))
    except InputError as error:
        return {"error": str(error)}
    except Exception as error:  # both libraries raise many kinds for a damaged file
        return {"error": f"the file is damaged or cut short ({str(error)[:200]})."}


def _encoded(value: Any) -> dict[str, Any]:
    if isinstance(value, dict):
        return {"fields": {name: _encoded(field) for name, field in value.items()}}
    if isinstance(value, MatlabObject):
        return {"object": value.kind}
    if isinstance(value, Unreadable):
        return {"unreadable": value.reason}
    if isinstance(value, str):
        return {"text": value}
    data = base64.b64encode(value.tobytes()).decode()
    return {"data": data, "type": value.dtype.str, "shape": value.shape}


def _limit_resources() -> None:
    with contextlib.suppress(ImportError, OSError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))


if __name__ == "__main__":
    _limit_resources()
    log_rows, models = json.loads(sys.argv[1])
    with contextlib.redirect_stdout(sys.stderr):
        found = answer(sys.stdin.buffer.read(), Allowance(log_rows), models)
    print(json.dumps(found))
