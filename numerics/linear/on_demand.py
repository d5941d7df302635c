"""A module of compiled code, which is imported only when it is first used."""

import importlib
from typing import Any


class OnDemand:
    """Stands for the named module, so that a command which runs no compiled code loads no Numba.

    An import inside each function would do too, but costs as much as a small LAPACK call.
    """

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # as when a tool inspects the module that holds this object
            raise AttributeError(name)
        found = getattr(importlib.import_module(self._module), name)
        setattr(self, name, found)  # so this method is not called for it again
        return found
