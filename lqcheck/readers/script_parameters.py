"""The plant of a MATLAB script, with its entries as expressions in the script's parameters."""

from typing import Any

import numpy as np

from lqcheck.files import PathLike
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.parametric import ParametricPlant
from lqcheck.readers.documents import script_text
from lqcheck.readers.formats.source import Source
from lqcheck.readers.formats.values import naming
from lqcheck.readers.script.by_name import Workspace
from lqcheck.readers.script.parsing.parser import parse
from lqcheck.readers.script.parsing.syntax import walk
from lqcheck.readers.script.reading import Design, read_script
from lqcheck.readers.script.replay import Symbols, parameters_of
from lqcheck.readers.script.values import Matrix, Value, pinned
from lqcheck.readers.script_system import script_system


def parametric_plant(path: PathLike, line: int | None = None) -> ParametricPlant:
    """The plant that `load(path, line=line)` reads, in terms of its parameters.

    A parameter is a scalar, or a field of a struct, that is assigned a number and on which A or B
    rests. One that decided a branch, a loop, an index or a size, or that went through a function
    with no formula, has that in its `fixed_because`.
    """
    with naming(path):
        source = Source(path)
        if (text := script_text(source)) is None:
            raise InputError("it is no MATLAB script.")
        nominal = script_system(text, source.path.name, line, replaced=("Q", "R")).values
        A, B, C = _matrices(read_script(text, line)[0], nominal)
        scopes = _scopes(text)
        parameters = parameters_of([A, B], scopes)
        symbols = Symbols(p.name for p in parameters if not p.fixed_because)
        try:
            dynamics, inputs = symbols.replay(A), symbols.replay(B)
            outputs = _outputs(C, A, B, symbols, scopes)
        except RecursionError:
            raise InputError("its entries are nested too deeply to be written out.") from None
    if inputs.rows == 1 < dynamics.rows:  # a flat list, which is one column
        inputs = inputs.T
    return ParametricPlant(tuple(parameters), dynamics, inputs, outputs, tuple(symbols.divisors))


def _matrices(
    found: Design | Workspace, nominal: dict[str, Any]
) -> tuple[Matrix, Matrix, Value | None]:
    """The values that were read as A and B, and the output matrix beside them."""
    if isinstance(found, Design):
        candidates = {key: [found.matrices[key]] for key in "AB"}
        C = found.matrices.get("C")
    else:
        paths = {"A": found.dynamics, "B": found.inputs}
        candidates = {key: [found.leaves[path] for path in paths[key]] for key in "AB"}
        C = found.leaves.get((*found.dynamics[0][:-1], "C")) if found.dynamics else None
    chosen = []
    for key in "AB":
        entries = np.ravel(np.array(nominal[key], dtype=object)).tolist()
        known = (value for value in candidates[key] if isinstance(value, Matrix))
        chosen += [value for value in known if value.exact.ravel().tolist() == entries][:1]
    if len(chosen) < 2:
        raise InputError("its parameters are followed only into variables named A and B.")
    conditions = found.conditions() if isinstance(found, Workspace) else []
    return pinned(chosen[0], *conditions), chosen[1], C


def _scopes(text: str) -> dict[int, str]:
    """The function that each line is in, since each function has variables of its own."""
    functions = parse(text).functions.items()
    return {node.line: name for name, function in functions for node in walk(function)}


def _outputs(
    C: Value | None, A: Matrix, B: Matrix, symbols: Symbols, scopes: dict[int, str]
) -> Any:
    """C, if it fits and follows each free parameter that it rests on."""
    if type(C) is not Matrix or not C.size or C.shape[1] != A.shape[0]:
        return None
    if any(p.fixed_because and p.name in symbols.free for p in parameters_of([A, B, C], scopes)):
        return None
    return symbols.replay(C)
