"""Chooses one among a script's design calls, and runs the script up to it.

With no line given, it is the call on plain A, B, Q and R if there is one, and else the first that
is run. An observer's call, on A', is passed over.
"""

from contextlib import suppress
from dataclasses import dataclass

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.values import listing
from lqcheck.readers.script.effects import effects_of
from lqcheck.readers.script.interpreter import Call, CutError, Interpreter
from lqcheck.readers.script.library import DESIGNS
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.parsing.syntax import Node
from lqcheck.readers.script.steering import steering_blocks
from lqcheck.readers.script.trace import Step, ancestors, is_transposed_variable
from lqcheck.readers.script.values import Matrix, Model

_FEWEST_ARGUMENTS = 3
_KEPT_OF_ONE_CALL = 50  # executions, to see whether its arguments differ between them


@dataclass
class Choice:
    call: Call
    notes: list[str]
    decisions: list[Step]  # the conditions that led to this call rather than another


class _ChosenError(Exception):
    """Ends the run: nothing after the chosen call can matter."""


def design_calls(script: syntax.Script) -> list[Node]:
    """Each place in the text that calls a design function, or may."""
    own = {name for name, f in script.functions.items() if len(f.parameters) >= _FEWEST_ARGUMENTS}
    designs = set(DESIGNS) - own
    found: list[Node] = []
    targets: set[Node] = set()
    variables = {path[0] for path in effects_of(script).paths}
    for node in syntax.walk(script):
        match node:
            case syntax.Assignment():
                targets.update(node.targets)
            case syntax.Broken(calls=calls) if designs.intersection(calls):
                found.append(node)
            case syntax.Lambda(parameters=None, body=syntax.Name(name=name)) if name in designs:
                found.append(node)
            case syntax.Access() if node not in targets:
                name, arguments = syntax.called(node) or ("", [])
                indexed = name in variables and len(arguments) < _FEWEST_ARGUMENTS
                command = all(isinstance(argument, syntax.String) for argument in arguments)
                found += [node] if name in designs and not (indexed or command) else []
    return found


def choose(script: syntax.Script, sites: list[Node], line: int | None, python_rows: bool) -> Choice:
    """The call on `line`, or the default one, with the values of its arguments."""
    wanted = sites if line is None else [site for site in sites if _spans(site, line)]
    if not wanted:
        raise InputError(f"line {line} has no design call. {_where(sites)}")
    calls, decided = _run(script, wanted, line, python_rows)
    regulators = [call for call in calls if line is not None or not _is_observer(call)]
    if not regulators and calls:
        raise InputError(
            f"line {calls[0].node.line} designs an observer, as its call is on a transposed "
            "matrix, and no line designs a regulator."
        )
    if not regulators:
        raise InputError(
            f"the design call on line {wanted[0].line} is not reached by any way through the "
            "script that lqcheck can follow."
        )
    call = min(regulators, key=lambda c: (c.skipped, _is_observer(c), _rank(c.node)))
    _refuse_rivals(call, regulators)
    others = [site for site in sites if site is not call.node]
    rivals = set(others)
    decisions = [step for node, step in call.decisions if rivals.intersection(syntax.walk(node))]
    steering = steering_blocks(script, sites)
    decisions += [step for node, step in decided[: call.decided] if node in steering]
    return Choice(call, _notes(call, others), decisions)


def _run(
    script: syntax.Script, wanted: list[Node], line: int | None, rows: bool
) -> tuple[list[Call], list[tuple[Node, Step]]]:
    """The wanted calls in the order in which they run, as far as the one that is surely chosen.

    With them come the tests of the branches on the way.
    """
    calls: list[Call] = []
    counts: dict[Node, int] = {}
    best = min(map(_rank, wanted))

    def watch(call: Call) -> None:
        if call.name not in DESIGNS or not (line is None or _spans(call.node, line)):
            return
        counts[call.node] = counts.get(call.node, 0) + 1
        sure = not call.doubts and (line is not None or not _is_observer(call))
        if counts[call.node] <= _KEPT_OF_ONE_CALL:
            calls.append(call)
        if sure and _rank(call.node) <= best:
            raise _ChosenError

    def reached() -> bool:
        return any(line is not None or not _is_observer(call) for call in calls)

    interpreter = Interpreter(script, watch, python_rows=rows)
    with suppress(_ChosenError):
        try:
            interpreter.run()
        except CutError:
            if not any(_rank(call.node) <= best and not call.skipped for call in calls):
                raise
        if not reached():
            interpreter.explore_after_return()
        for function in script.functions.values():
            if not reached() and set(wanted).intersection(syntax.walk(function)):
                interpreter.explore_function(function)
    return calls, interpreter.decided


def _rank(node: Node) -> int:
    """0 for a call on plain A, B, Q and R; 2 for lqrd, whose gain is for a sampled loop; else 1."""
    name, arguments = syntax.called(node) or ("", [])
    names = [argument.name if isinstance(argument, syntax.Name) else "" for argument in arguments]
    return 2 if name == "lqrd" else int(names != ["A", "B", "Q", "R"])


def _spans(node: Node, line: int) -> bool:
    return node.line <= line <= getattr(node, "last_line", node.line)


def _is_observer(call: Call) -> bool:
    _, written = syntax.called(call.node) or ("", [])
    if not written or (_rank(call.node) == 0 and not call.in_function):
        return False
    match written[0]:
        case syntax.Chain(first=first, rest=[("'", None)]):
            return not isinstance(first, syntax.Brackets)
    plant = call.arguments[0]
    if is_transposed_variable(plant.step):
        return True
    # A' may also be shifted, as in A' + 2*eye(n), or be inside a model. Then C' has to confirm it.
    pair = [plant.fields[key] for key in "AB"] if isinstance(plant, Model) else call.arguments[:2]
    terms = ancestors([pair[0].step], lambda step: step.kind in ("computed", "variable", "pinned"))
    return is_transposed_variable(pair[-1].step) and any(map(is_transposed_variable, terms))


def _refuse_rivals(call: Call, calls: list[Call]) -> None:
    """If what is not known decides between two designs, neither may be taken for the script's."""
    if not call.doubts:
        return
    block = call.doubts[0]
    returns = "return" in effects_of(block).jumps and not call.skipped
    for other in calls:
        if other.skipped != call.skipped or _same_arguments(call, other):
            continue
        if other.node is call.node:
            raise InputError(
                f"line {call.node.line} makes several designs, and which of them are made depends "
                f"on line {call.doubts[-1].line}, which cannot be followed."
            )
        if returns or block in other.doubts:
            raise InputError(
                f"line {block.line} decides between the designs on lines {call.node.line} and "
                f"{other.node.line}, and cannot be followed. Choose one with --line."
            )


def _same_arguments(first: Call, second: Call) -> bool:
    def same(a: object, b: object) -> bool:
        if isinstance(a, Matrix) and isinstance(b, Matrix):
            return a.exact.tolist() == b.exact.tolist()
        return a is b

    left, right = first.arguments, second.arguments
    return first.name == second.name and len(left) == len(right) and all(map(same, left, right))


def _notes(call: Call, others: list[Node]) -> list[str]:
    line, notes = call.node.line, []
    if call.skipped:
        notes.append(f"The script as it stands may not reach line {line}: it is read as if it did.")
    elif call.doubts:
        notes.append(
            f"Whether line {line} is reached depends on line {call.doubts[-1].line}, which cannot "
            "be followed: it is read as if it were."
        )
    elif call.in_loop:
        notes.append(f"Line {line} is in a loop: this is the first design that it makes.")
    if others := [site for site in others if site.line != line]:
        notes.append(f"{_where(others, 'other ')} Choose with --line.")
    return notes


def _where(sites: list[Node], other: str = "") -> str:
    lines = [str(line) for line in sorted({site.line for site in sites})]
    if len(lines) == 1:
        return f"The {other}design call is on line {lines[0]}."
    return f"The {other}design calls are on lines {listing(lines)}."
