"""The plant and the weights that one design call is given."""

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script.interpreter import Call
from lqcheck.readers.script.operations import models
from lqcheck.readers.script.operations.arithmetic import Arithmetic
from lqcheck.readers.script.operations.toolbox import to_numbers
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.values import (
    Matrix,
    Model,
    Symbolic,
    Text,
    Unknown,
    Value,
    constant,
    first_unknown,
    is_zero,
    numeric,
    pinned,
    unreadable,
)

# What each argument is, in MATLAB's order, and how many must be given. N is a cross weight, E a
# descriptor matrix, and G a second quadratic term. Octave's lqr takes an E too.
_OF_MATRICES = {
    "lqr": ("A B Q R N E", 4),
    "lqr2": ("A B Q R N", 4),
    "care": ("A B Q R N E", 3),
    "icare": ("A B Q R N E G", 3),
    "lqry": ("A B C D Q R N", 6),
}
_OF_A_MODEL = ("sys Q R N", 3)
_TAKE_A_MODEL = ("lqr", "lqi", "lqry")
_ROUNDING_AT_MOST = 10**14  # one part in this many; `System` itself mends a smaller asymmetry
_HARMLESS_OPTIONS = ("noscaling", "report", "nobalance")


def design_of(call: Call, notes: list[str]) -> dict[str, Value]:
    """A, B, Q and, if it is given, R. Each is a matrix or unknown. C is there if a model has it.

    Raises InputError where the call solves another problem than the paper's.
    """
    given = _by_role(call)
    do = Arithmetic()
    do.line = call.node.line
    if "sys" in given:
        given |= _matrices_of(do, given.pop("sys"))
    given = {role: _in_numbers(do, value) for role, value in given.items()}
    try:
        if call.name == "lqi":
            given = _with_integrators(do, given)
        elif call.name == "lqry":
            given = _weighting_outputs(do, given)
    except InputError as error:
        given |= dict.fromkeys("ABQ", unreadable(error, call.node.line))
    _refuse_other_terms(given)
    if "E" in given:
        given["A"] = pinned(given["A"], do.fixed(models.KEEPS_THE_FORM, given["E"]))
    if call.name in ("care", "icare") and _is_empty(given.get("R")):
        del given["R"]
    for key in "ABQR":
        if not isinstance(given.get(key), Matrix | Unknown | None):
            given[key] = Unknown("is no matrix")
        elif key in "QR" and _is_lopsided(given.get(key)):
            # MATLAB does the same, with a warning.
            total = do.binary("+", given[key], do.transposed(given[key]))
            given[key] = do.binary("/", total, constant(2))
            notes.append(
                f"{key} is not symmetric. Its symmetric part is used: the cost is the same."
            )
    return {key: given[key] for key in "ABCQR" if key in given}


def written_names(call: Call) -> dict[str, str]:
    """For each role, the variable that the call names for it, or an empty text."""
    _, nodes = syntax.called(call.node) or ("", [])
    names = dict.fromkeys(_by_role(call), "")
    if len(nodes) != len(call.arguments):  # c{:} stands for several
        return names
    for role, node in zip(list(names), nodes, strict=False):
        path = syntax.path_of(node)
        if isinstance(node, syntax.Name) or (path and path[0] in call.variables):
            names[role] = ".".join(path)
    return names


def _by_role(call: Call) -> dict[str, Value]:
    arguments = list(call.arguments)
    while arguments and isinstance(option := arguments[-1], Text):
        if option.text.lower() not in _HARMLESS_OPTIONS:
            raise InputError(f"the option {option.text[:40]!r} asks for another solution.")
        arguments.pop()
    if call.name == "lqrd":  # its last argument is the period at which the gain will be sampled
        roles, fewest = "A B Q R N Ts" if len(arguments) > 5 else "A B Q R Ts", 5
    else:
        roles, fewest = _OF_MATRICES.get(call.name, _OF_A_MODEL)
    first = arguments[0] if arguments else None
    # Of an unknown first argument, the count or the name of the second shows if it is a model.
    _, nodes = syntax.called(call.node) or ("", [])
    weight_is_second = len(nodes) > 1 and "".join(syntax.path_of(nodes[1])[-1:]).startswith("Q")
    unknown_model = isinstance(first, Unknown) and (len(arguments) < fewest or weight_is_second)
    if call.name in _TAKE_A_MODEL and (isinstance(first, Model) or unknown_model):
        roles, fewest = _OF_A_MODEL
    if not fewest <= len(arguments) <= len(roles.split()):
        if unknown := first_unknown(arguments):
            raise InputError(f"an argument {unknown.told_of('')}.")
        raise InputError(f"it is read with the arguments {', '.join(roles.split()[:fewest])}.")
    return dict(zip(roles.split(), arguments, strict=False))


def _matrices_of(do: Arithmetic, model: Value) -> dict[str, Value]:
    if isinstance(model, Unknown):
        return dict.fromkeys("ABCD", model)
    if not isinstance(model, Model):
        raise InputError("its first argument is no ss model.")
    matrices: dict[str, Value] = {}
    for key in "ABCD":
        try:
            matrices[key] = models.property_of(do, model, key)
        except InputError as error:
            matrices[key] = unreadable(error, model.line)
    return matrices


def _with_integrators(do: Arithmetic, given: dict[str, Value]) -> dict[str, Value]:
    """lqi adds the integral of r − y to the state: A becomes [A 0; −C 0], and B becomes [B; −D]."""
    rest = {key: value for key, value in given.items() if key not in "ABCD"}
    if unknown := first_unknown(given[key] for key in "ABCD"):
        return rest | dict.fromkeys("AB", unknown)
    A, B, C, D = (numeric(given[key]) for key in "ABCD")
    left = do.joined([A, do.unary("-", C)], 0)
    A = do.joined([left, do.filled(left.shape[0], C.shape[0])], 1)
    return rest | {"A": A, "B": do.joined([B, do.unary("-", D)], 0)}


def _weighting_outputs(do: Arithmetic, given: dict[str, Value]) -> dict[str, Value]:
    """lqry weights y = C x + D u: the state weight is CᵀQC, and a D makes a cross weight."""
    C, D, Q = (given[key] for key in "CDQ")
    if unknown := first_unknown((C, D, Q)):
        return given | {"Q": unknown}
    weight = do.binary("*", do.binary("*", do.transposed(C), Q), C)
    return given | {"Q": weight} | ({} if is_zero(D) else {"N": D})


def _refuse_other_terms(given: dict[str, Value]) -> None:
    for role, neutral, meaning in (
        ("N", is_zero, "a cross weight, and the paper's cost has none"),
        ("E", models.is_identity, "a descriptor model: write the plant with E\\A and E\\B"),
        ("G", is_zero, "a second quadratic term, which the paper's Riccati equation has not"),
    ):
        value = given.get(role)
        if isinstance(value, Unknown):
            raise InputError(f"it may have {meaning}. Its {role} {value.told_of(role)}.")
        if value is not None and not neutral(value):
            raise InputError(f"it has {meaning}.")


def _in_numbers(do: Arithmetic, value: Value) -> Value:
    try:
        return to_numbers(do, value) if isinstance(value, Symbolic) else value
    except InputError as error:
        return unreadable(error, do.line)


def _is_lopsided(weight: Value | None) -> bool:
    """Whether it is square, and further from symmetric than rounding explains."""
    if not isinstance(weight, Matrix) or not weight.size or weight.shape[0] != weight.shape[1]:
        return False
    gap, size = (abs(matrix).max() for matrix in (weight.exact - weight.exact.T, weight.exact))
    return bool(gap * _ROUNDING_AT_MOST > size)


def _is_empty(value: Value | None) -> bool:
    return isinstance(value, Matrix) and not value.size
