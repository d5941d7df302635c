"""Reads a whole script: by its design call if it has one, and otherwise by names."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.values import TOO_DEEP, Variables, naming
from lqcheck.readers.script.by_name import Workspace, exported
from lqcheck.readers.script.choice import choose, design_calls
from lqcheck.readers.script.design import design_of, written_names
from lqcheck.readers.script.effects import effects_of
from lqcheck.readers.script.evaluator import list_of_rows
from lqcheck.readers.script.frame import TooManyVariablesError
from lqcheck.readers.script.interpreter import Call, CutError
from lqcheck.readers.script.literal import ROUNDED
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.parsing.parser import parse
from lqcheck.readers.script.values import Matrix, Unknown, Value, pinned

_AS_ROWS = (
    "Lists such as [[1, 2], [3, 4]] were read as rows: MATLAB's meaning, one row, does not fit."
)
_CANONICAL_FORM = (
    "tf2ss is read as MATLAB's, in controller canonical form. Octave's has other states."
)
# What a system has beside the arguments of the call. C and D say whether C can be the noise.
_BESIDE_THE_CALL = ("x0", "noise", "name", "source", "c", "d")


@dataclass
class Design:
    """What a design call is given."""

    function: str
    line: int
    matrices: dict[str, Value]  # A, B, Q and perhaps R and the output matrix C
    written: dict[str, str]  # what the call names them
    others: dict[str, Value]  # variables such as x0, which are no arguments of the call
    notes: list[str]


def read_script(text: str, line: int | None = None) -> tuple[Design | Workspace, list[str]]:
    """The design call on `line` or the default one, or else the script's variables; and notes."""
    with _refusing():
        script = parse(text)
        sites = design_calls(script)
        if line is not None and not sites:
            raise InputError(f"line {line} has no design call, such as lqr, and nor has any other.")

        def read(python_rows: bool) -> Design | Workspace:
            if sites:
                return _design(script, sites, line, python_rows)
            return Workspace(script, python_rows=python_rows)

        found, notes = read(False), []
        if _misfit(found) and _has_lists_of_rows(script):
            with suppress(InputError):
                if not _misfit(other := read(True)):
                    found, notes = other, [_AS_ROWS]
        return found, notes + _realization(script) + _rounding(matrices_of(found))


def parse_script(text: str, notes: list[str]) -> Variables:
    """The variables at the end of a script, for an option that names one of them."""
    with _refusing():
        script = parse(text)
        workspace = Workspace(script, python_rows=False)
        # With no plant to hold them to, a list of lists can only be meant as rows.
        if (not workspace.dynamics or _misfit(workspace)) and _has_lists_of_rows(script):
            workspace = Workspace(script, python_rows=True)
        notes += _realization(script) + _rounding(workspace.leaves)
        return exported(workspace.variables)


def matrices_of(found: Design | Workspace) -> dict[str, Value]:
    return found.matrices if isinstance(found, Design) else found.matrices()


@contextmanager
def _refusing() -> Iterator[None]:
    """Turn what ends a reading into a refusal."""
    try:
        yield
    except CutError as error:
        raise InputError(str(error)) from None
    except TooManyVariablesError as error:
        raise error.refusal() from None
    except RecursionError:  # blocks, brackets and calls, each within its limit, but all at once
        raise InputError(f"{TOO_DEEP}.") from None


def _design(
    script: syntax.Script, sites: list[syntax.Node], line: int | None, rows: bool
) -> Design:
    choice = choose(script, sites, line, rows)
    call, notes = choice.call, choice.notes
    with naming(f"{call.name} on line {call.node.line}"):
        matrices = {key: pinned(x, *choice.decisions) for key, x in design_of(call, notes).items()}
    if call.name == "lqrd":
        notes.append("lqrd's gain is for a sampled loop: lqcheck takes the continuous-time one.")
    if call.name == "lqi":
        notes.append("lqi adds the integral of each output's error to the states.")
    elif "C" in call.variables:
        matrices.setdefault("C", call.variables["C"])
    others = {name: x for name, x in call.variables.items() if name.lower() in _BESIDE_THE_CALL}
    # A start or a noise matrix is often set further down, for a simulation.
    targets = (x.targets for x in syntax.walk(script) if isinstance(x, syntax.Assignment))
    assigned = {syntax.path_of(target)[0] for some in targets for target in some}
    if later := {name for name in assigned - set(others) if name.lower() in ("x0", "noise")}:
        with suppress(CutError, TooManyVariablesError, RecursionError):
            at_end = Workspace(script, python_rows=rows).variables
            if all(_is_kept(value, at_end.get(name)) for name, value in _plant_variables(call)):
                others |= {name: at_end[name] for name in sorted(later) if name in at_end}
    return Design(call.name, call.node.line, matrices, written_names(call), others, notes)


def _plant_variables(call: Call) -> list[tuple[str, Value]]:
    names = (written_names(call).get(role, "") for role in ("A", "B"))
    return [(name, call.variables[name]) for name in names if name in call.variables]


def _is_kept(before: Value, after: Value | None) -> bool:
    """False if the script has gone on to another plant, to which a later x0 would belong."""
    if isinstance(before, Matrix) and isinstance(after, Matrix):
        return before.exact.tolist() == after.exact.tolist()
    return after is not None


def _realization(script: syntax.Script) -> list[str]:
    return [_CANONICAL_FORM] * ("tf2ss" in effects_of(script).names)


def _rounding(values: Mapping[Any, Value]) -> list[str]:
    return [ROUNDED] * any(isinstance(x, Matrix) and x.rounded for x in values.values())


def _has_lists_of_rows(script: syntax.Script) -> bool:
    nodes = (node for node in syntax.walk(script) if isinstance(node, syntax.Brackets))
    return any(node.whole and list_of_rows(node) for node in nodes)


def _misfit(found: Design | Workspace) -> bool:
    """Whether sizes show that these cannot be the matrices of one system."""
    matrices = {key: x for key, x in matrices_of(found).items() if key != "C"}
    if any(isinstance(x, Unknown) and x.invalid for x in matrices.values()):
        return True
    shapes = {key: x.shape for key, x in matrices.items() if isinstance(x, Matrix)}
    if "A" not in shapes or "B" not in shapes:
        return False
    (n, columns), (rows, m) = shapes["A"], shapes["B"]
    weights = [(shapes[key], size) for key, size in (("Q", n), ("R", m)) if key in shapes]
    fitting = (shape in ((1, 1), (k, k), (1, k), (k, 1)) for shape, k in weights)
    return not (n == columns == rows and all(fitting))
