"""Executable checks for reinforcement learning in continuous-time linear systems.

The names in `__all__` are the public interface; submodules are not. Each name is imported on
first use, so that `import lqcheck` and `lqcheck --help` are quick.
"""

import importlib
from typing import Any

_HOMES = {
    "api.audit": ("Audit", "audit"),
    "api.explain": ("Lesson", "explain"),
    "api.margin": ("Margin", "margin"),
    "api.recheck": ("Recheck", "recheck"),
    "api.regret": ("Regret", "regret"),
    "api.simulate": ("Simulation", "simulate"),
    "api.verify": ("Verification", "verify"),
    "api.falsify": ("Claim", "Falsification", "falsify"),
    "checks.results": ("Check", "Measurement", "Verdict"),
    "numerics.errors": ("InputError", "LqcheckError", "UndecidedError", "UnsolvableError"),
    "numerics.model.policy": ("Decision", "Observation", "Policy"),
    "numerics.model.system": ("System",),
    "readers.load": ("load",),
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}

__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'lqcheck' has no attribute {name!r}")
    return getattr(importlib.import_module(f"lqcheck.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
