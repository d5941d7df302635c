"""State-space objects: ss and dss, their properties, and what makes one unfit for lqcheck."""

from collections.abc import Sequence
from dataclasses import replace

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script.operations.arithmetic import Arithmetic
from lqcheck.readers.script.operations.indexing import Indices, picked
from lqcheck.readers.script.trace import Step
from lqcheck.readers.script.values import (
    Matrix,
    Model,
    Text,
    Unknown,
    Value,
    constant,
    first_unknown,
    fixed,
    is_zero,
    numeric,
    pinned,
)

# MATLAB ignores the case of a property's name.
_PROPERTIES = {name.lower(): name for name in ("A", "B", "C", "D", "E", "Ts")} | {"tsam": "Ts"}
_DELAYS = ("inputdelay", "outputdelay", "internaldelay", "iodelay")
_LABELS = {"name", "notes", "userdata", "u", "y", "stname", "inname", "outname", "scaled"}
_LABELS |= {
    f"{signal}{label}"
    for signal in ("state", "input", "output")
    for label in ("name", "names", "unit", "group")
}
CONTINUOUS_ONLY = "lqcheck is for continuous time"
KEEPS_THE_FORM = "needs its value for the model to be dx/dt = A x + B u"
SAMPLERS = ("c2d", "c2dm", "d2d")


def state_space(do: Arithmetic, name: str, arguments: Sequence[Value]) -> Value:
    """ss(A, B, C, D, Ts, 'Name', value, …), or dss with an E after the D.

    An argument may be unknown: a design needs no C.
    """
    if len(arguments) == 1 and isinstance(arguments[0], Model | Unknown):
        return arguments[0]
    keys = "ABCDE" if name == "dss" else "ABCD"
    if len(arguments) < len(keys):
        raise InputError(f"{name} is read with the matrices {', '.join(keys)}")
    fields: dict[str, Value] = {"E": do.filled(0, 0), "Ts": constant(0)}
    fields |= zip(keys, arguments, strict=False)
    options = list(arguments[len(keys) :])
    if len(options) % 2:
        fields["Ts"] = options.pop(0)
    return with_properties(do, Model(fields, do.line), options)


def with_properties(do: Arithmetic, model: Model, pairs: Sequence[Value]) -> Value:
    """The model after set(model, 'Name', value, …)."""
    if unknown := first_unknown(pairs[::2]):
        return unknown
    if len(pairs) % 2:
        raise InputError("a property of the model has no value")
    for key, value in zip(pairs[::2], pairs[1::2], strict=True):
        if not isinstance(key, Text):
            raise InputError("a property of the model has no name")
        model = pinned(with_property(do, model, key.text, value), key.step)
    return model


def is_label(name: str) -> bool:
    """Whether a property only names things. A unit of time only labels the axis of plots."""
    return name.lower() in (*_LABELS, "timeunit")


def with_property(do: Arithmetic, model: Model, name: str, value: Value) -> Model:
    key = name.lower()
    if is_label(name):
        return model
    if key not in _PROPERTIES and key not in _DELAYS:
        raise InputError(f"the property {name[:40]} of a model is not read")
    fields = model.fields | {_PROPERTIES.get(key, key): value}
    return replace(model, fields=fields, line=do.line)


def stored(model: Model, name: str) -> Value:
    """A property, as it was set."""
    if name.lower() not in _PROPERTIES:
        raise InputError(f"the property {name[:40]} of a model is not read")
    return model.fields[_PROPERTIES[name.lower()]]


def property_of(do: Arithmetic, model: Model, name: str) -> Value:
    """A property, for use. The A and B of an unfit model must not pass for those of a plant."""
    value, key = stored(model, name), name.upper()
    if key in ("A", "B") and (why := objection(model)):
        return why
    if key in ("A", "B"):
        value = pinned(value, conditions(model))
    if key == "D" and is_zero(value) and numeric(value).size <= 1:  # D = 0 fits any size
        B, C = model.fields["B"], model.fields["C"]
        zeros = first_unknown((B, C)) or do.filled(numeric(C).shape[0], numeric(B).shape[1])
        value = pinned(zeros, do.fixed("uses it as a D of any size", value))
    return pinned(value, model.step)


def objection(model: Model) -> Unknown | None:
    """Why the model is not dx/dt = A x + B u, or is not known to be."""
    Ts, E = model.fields["Ts"], model.fields["E"]
    if isinstance(Ts, Unknown) and Ts.other_plant:
        return Ts
    if isinstance(Ts, Unknown):
        kind = f"a model that may be in discrete time: its sample time {Ts.told_of('Ts')}"
    elif not (is_zero(Ts) and numeric(Ts).size):
        step = f" (Ts is {Ts.doubles.item():g})" if isinstance(Ts, Matrix) and Ts.size == 1 else ""
        kind = f"a discrete-time model{step}, and {CONTINUOUS_ONLY}"
    elif not is_identity(E):
        kind = "a descriptor model, E dx/dt = A x + B u. Write the plant with E\\A and E\\B"
    elif not all(is_zero(model.fields[key]) for key in _DELAYS if key in model.fields):
        kind = "a model with a delay, which dx/dt = A x + B u cannot hold"
    else:
        return None
    return Unknown(f"comes from line {model.line}, which makes {kind}", other_plant=True)


def conditions(model: Model) -> Step | None:
    """The record that there is no `objection` only at the present E, sample time and delays."""
    settings = (value for key, value in model.fields.items() if key not in ("A", "B", "C", "D"))
    return fixed(KEEPS_THE_FORM, model.line, *settings)


def is_identity(value: Value) -> bool:
    """Whether it is known to be an identity matrix, or the [] that stands for one."""
    if not isinstance(value, Matrix) or value.shape[0] != value.shape[1]:
        return False
    rows = value.exact.tolist()
    return all(x == int(i == j) for i, row in enumerate(rows) for j, x in enumerate(row))


def sampled(name: str, line: int) -> Unknown:
    """What c2d and its like return."""
    story = f"comes from {name} on line {line}: it is a discrete-time model, and {CONTINUOUS_ONLY}"
    return Unknown(story, other_plant=True)


def subsystem(do: Arithmetic, model: Model, indices: Indices) -> Model:
    """model(outputs, inputs)."""
    if len(indices) != 2:
        raise InputError("a model is indexed by its outputs and its inputs")
    outputs, inputs = indices
    fields = model.fields | {"D": property_of(do, model, "D")}
    for key, part in {"B": (None, inputs), "C": (outputs, None), "D": indices}.items():
        if not isinstance(fields[key], Unknown):
            fields[key] = picked(do, numeric(fields[key]), part)
    return replace(model, fields=fields)
