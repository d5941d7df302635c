"""A call of one of MATLAB's own functions: its outputs, or why they are not known."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from inspect import signature

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import NOT_FINITE
from lqcheck.readers.script.frame import Frame
from lqcheck.readers.script.library import DESIGNS, TRANSFER_FUNCTIONS
from lqcheck.readers.script.operations import models, time_functions, toolbox
from lqcheck.readers.script.operations.arithmetic import Arithmetic, size_of
from lqcheck.readers.script.operations.functions import FUNCTIONS, WITH_MORE_OUTPUTS
from lqcheck.readers.script.operations.sizes import shape_of
from lqcheck.readers.script.values import (
    Cell,
    Matrix,
    Model,
    Symbolic,
    Text,
    TimeFunction,
    Unknown,
    Value,
    constant,
    first_unknown,
    numeric,
    pinned,
)

COMPLEX = "the entry is complex, and entries must be real"


def call(
    do: Arithmetic, frame: Frame, name: str, arguments: list[Value], count: int
) -> list[Value]:
    """The outputs of a function that is no variable: at least one."""
    # An operation traces the matrices that it uses, but not what chose a text or a container.
    choices = [x.step for x in arguments if isinstance(x, Text | Cell | Model)]
    return [pinned(output, *choices) for output in _outputs(do, frame, name, arguments, count)]


def _outputs(
    do: Arithmetic, frame: Frame, name: str, arguments: list[Value], count: int
) -> list[Value]:
    if name in ("ss", "dss"):
        return [models.state_space(do, name, arguments)]
    if name in models.SAMPLERS:
        return [models.sampled(name, do.line)]
    if name == "deal" and arguments and len(arguments) in (1, count):
        return arguments * (count // len(arguments))
    match name, arguments:
        case (("subs" | "eval"), [Symbolic() as expression]):
            value = toolbox.from_workspace(do, expression, frame.get)
            solved = name == "eval" and not do.terms.symbols(numeric(value).exact)
            return [toolbox.to_numbers(do, value) if solved else value]
        case "solve", [_, *_] if not first_unknown(arguments):
            return toolbox.solve(do, arguments, count)
        case "exist", [Text(text=variable), Text(text="var")]:
            held = frame.get(variable) or frame.unseen
            return [held if isinstance(held, Unknown) else _existence(frame, variable)]
        case "diff", [TimeFunction() as of_time, *options]:
            time_functions.require_known_variable(of_time, options, do.terms.symbols)
        case "order", [Model(fields=fields)]:
            name, arguments = "rows", [fields["A"]]
        case "size", [Model(fields=fields), *axis]:  # its outputs and its inputs
            gain = first_unknown([fields["C"], fields["B"]]) or do.binary(
                "*", fields["C"], fields["B"]
            )
            arguments = [gain, *axis]
        case (("ctrb" | "obsv"), [Model(fields=fields)]):
            arguments = [fields["A"], fields["B" if name == "ctrb" else "C"]]
    shadowed = name == "eps" and frame.unseen  # a common name for a variable, too
    if shadowed or (name not in FUNCTIONS and name not in ("ssdata", "solve")):
        raise InputError(_why_not_followed(frame, name, arguments))
    if name != "struct" and (unknown := first_unknown(arguments)):
        return [unknown]
    match name, arguments:
        case "ssdata", [Model() as model]:
            keys = ("A", "B", "C", "D", "Ts")[:count]
            return [models.property_of(do, model, key) for key in keys]
        case "size", [value] if count == 2:
            return [replace(constant(n), step=size_of(value)) for n in shape_of(value)]
    as_asked = count == 1 or name in WITH_MORE_OUTPUTS
    if name not in FUNCTIONS or not as_asked or not _accepts(name, len(arguments)):
        raise InputError(f"this form of {name} is not read")
    function = partial(FUNCTIONS[name], do)
    if name in time_functions.KEEPING:
        return [time_functions.through(function, *arguments)]
    found = function(*arguments)
    return found if isinstance(found, list) else [found]


def _existence(frame: Frame, variable: str) -> Matrix:
    held = frame.get(variable)
    step = size_of(held) if held else frame.absent.get(variable)
    return replace(constant(held is not None, logical=True), step=step)


def _why_not_followed(frame: Frame, name: str, arguments: Sequence[Value]) -> str:
    if NOT_FINITE.fullmatch(name):
        return f"{name} is not a finite number"
    if name in ("i", "j"):
        return COMPLEX
    if name in DESIGNS:
        return f"the result of {name} is not computed"
    if name in TRANSFER_FUNCTIONS:
        return (
            f"{name} starts from a transfer function, whose states are MATLAB's choice, "
            "and the weights depend on that choice"
        )
    if frame.unseen and not arguments:
        source = frame.unseen.story.replace("be changed by", "come from")
        return f"{name[:40]} is not set in this script, and {source}"
    return f"{name[:40]} is neither a variable nor a function that lqcheck follows"


@cache
def _accepts(name: str, count: int) -> bool:
    try:
        signature(FUNCTIONS[name]).bind(None, *range(count))
    except TypeError:
        return False
    return True
