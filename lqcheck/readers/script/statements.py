"""Statements that hold no others: assignments, commands, and text that could not be parsed."""

import re
from fnmatch import fnmatchcase

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script.assignment import assign
from lqcheck.readers.script.effects import listed_variables, words_of
from lqcheck.readers.script.evaluator import Evaluator
from lqcheck.readers.script.frame import Frame
from lqcheck.readers.script.library import CHANGE_ANYTHING, CLEAR_OPTIONS, CLEARS, DECLARATIONS
from lqcheck.readers.script.operations import models, toolbox
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.parsing.syntax import Node
from lqcheck.readers.script.values import Model, Unknown, Value, unreadable


def changed_by(what: str, line: int) -> Unknown:
    return Unknown(f"may be changed by {what} on line {line}, which is not followed")


def assignment(evaluator: Evaluator, node: syntax.Assignment) -> None:
    targets, source = node.targets, node.value
    values = evaluator.outputs(source, len(targets))
    braces = (x for x in syntax.walk(targets) if isinstance(x, syntax.Suffix) and x.bracket == "{")
    shifted = len(targets) > 1 and any(braces)  # c{1:2} takes several outputs, and shifts others
    misplaced = Unknown(f"is set by the statement on line {node.line}")
    deletes = isinstance(source, syntax.Brackets) and source.bracket == "[" and not source.rows
    for target, value in zip(targets, values, strict=True):
        unknowns = evaluator.unknowns
        assign(evaluator, target, misplaced if shifted else value, deletes=deletes)
        # A place that was not understood may be the field of a struct array, which does the same.
        if evaluator.unknowns > unknowns and syntax.may_be_list(target):
            shifted = True


def broken(frame: Frame, node: syntax.Broken) -> None:
    risky = CHANGE_ANYTHING if node.targets else CHANGE_ANYTHING | {"load", *CLEARS}
    if any(name in risky and not frame.get(name) for name in node.names):
        frame.spoil_all(changed_by("the statement", node.line))
    for name in node.targets:
        frame.set(name, Unknown(node.story))


def command(evaluator: Evaluator, name: str, arguments: list[Node], line: int) -> bool:
    """Carry out a command that changes variables with no '='. False if it is none of those."""
    frame, listed = evaluator.frame, listed_variables(name, arguments)
    if name in CLEARS:
        _clear(frame, name, words_of(arguments), listed, line)
    elif name == "set":
        return _set(evaluator, arguments, line)
    elif name not in ("load", *DECLARATIONS):
        return False
    elif listed is None:
        frame.spoil_all(changed_by(name, line))
    elif name == "global":
        for variable in listed:
            frame.declare_global(variable)
    elif name == "syms" and (symbols := _symbols(words_of(arguments) or [])):
        for variable, value in symbols.items():
            frame.set(variable, value)
    else:
        kind = {"load": "read from a file", "syms": "declared by a form of syms"}.get(
            name, "declared"
        )
        if name == "syms":  # syms x [2 1] also makes x1 and x2
            entries = re.compile(rf"({'|'.join(listed)})\d[\d_]*")
            listed += filter(entries.fullmatch, frame.variables())
        for variable in listed:
            frame.set(variable, Unknown(f"is {kind} on line {line}, which is not followed"))
    return True


def _symbols(words: list[str]) -> dict[str, Value] | None:
    symbols: dict[str, Value] = {}
    for word in words:
        if (made := toolbox.declared(word)) is None:
            return None
        symbols |= made
    return symbols


def _clear(
    frame: Frame, name: str, words: list[str] | None, listed: list[str] | None, line: int
) -> None:
    everything = [*frame.own, *frame.global_names]
    match words:
        case [] | ["variables"] | ["all"] | ["-all"]:
            listed, frame.unseen = everything, None
            if words and "all" in words[0]:
                frame.shared.clear()
        case ["-except", *kept] if name == "clearvars" and all(map(str.isidentifier, kept)):
            listed = [variable for variable in everything if variable not in kept]
        case [*patterns] if any("*" in word for word in patterns) and _are_patterns(patterns):
            listed = [x for x in everything if any(fnmatchcase(x, word) for word in patterns)]
    for variable in listed or ():
        frame.remove(variable)
    if listed is None:
        for variable in everything:
            frame.set(variable, Unknown(f"may be cleared on line {line}"))


def _are_patterns(words: list[str]) -> bool:
    """Whether all are names such as Q*, and none is an option."""
    names = [word.replace("*", "x") for word in words]
    return all(map(str.isidentifier, names)) and CLEAR_OPTIONS.isdisjoint(words)


def _set(evaluator: Evaluator, arguments: list[Node], line: int) -> bool:
    """set(sys, 'Ts', 0.1) changes the variable sys."""
    if not arguments or not syntax.path_of(arguments[0]):
        return False
    model, *pairs = evaluator.arguments(arguments)
    if isinstance(model, Model):
        evaluator.arithmetic.line = line
        try:
            changed = models.with_properties(evaluator.arithmetic, model, pairs)
        except InputError as error:
            changed = unreadable(error, line)
        assign(evaluator, arguments[0], changed)
    return True
