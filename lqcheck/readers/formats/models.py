"""State-space objects that MATLAB or Octave saved, reduced to their A and B."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lqcheck.readers.formats.values import Unreadable, discrete_time, matlab_object

OPEN_CLASSES = ("ss", "lti")  # Octave stores these as it does structs
_SAMPLE_TIMES = ("Ts", "tsam")  # MATLAB's name, and Octave's


class SavedModel(dict[str, Any]):
    """A model's A and B. `objection` says why it is not the plant dx/dt = A x + B u, if so."""

    objection: str | None = None


def saved_model(fields: Mapping[str, Any]) -> SavedModel:
    """From the fields of an ss object. Octave and old MATLAB keep some of them in `lti`."""
    parent = fields.get("lti")
    fields = {**(parent if isinstance(parent, Mapping) else {}), **fields}
    missing = Unreadable("is not stored in the object")
    model = SavedModel({name: fields.get(name.lower(), missing) for name in "AB"})
    model.objection = _objection(fields)
    return model


def octave_object(kind: str, fields: dict[str, Any]) -> Any:
    if kind not in OPEN_CLASSES:
        return matlab_object(kind)
    return saved_model(fields) if kind == "ss" else fields


def _objection(fields: Mapping[str, Any]) -> str | None:
    """Whatever cannot be read counts against the model."""
    step = next((fields[name] for name in _SAMPLE_TIMES if name in fields), None)
    if not (isinstance(step, np.ndarray) and step.size == 1):
        return "its sample time cannot be read, so it may be a discrete-time model."
    if step.item() != 0:
        return discrete_time(f"Ts = {step.item():g}")
    E = fields.get("e", np.zeros(0))
    if not (isinstance(E, np.ndarray) and (E.size == 0 or np.array_equal(E, np.eye(len(E))))):
        return (
            "this is a descriptor model, E dx/dt = A x + B u. "
            "If E is invertible, save ss(sys, 'explicit')."
        )
    for name, delay in fields.items():
        if "delay" in name.lower() and not (isinstance(delay, np.ndarray) and not delay.any()):
            return f"it has a delay ({name}), and without that it would be another plant."
    return None
