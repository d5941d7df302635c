"""What a statement may change, judged from its text. This serves where it cannot be followed."""

import re
from dataclasses import dataclass, field

from lqcheck.readers.script.frame import Path
from lqcheck.readers.script.library import ASSUMPTIONS, CLEAR_OPTIONS, CLEARS, DECLARATIONS
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.parsing.syntax import Node


@dataclass
class Effects:
    paths: dict[Path, None] = field(default_factory=dict)  # an ordered set of what may be assigned
    names: set[str] = field(default_factory=set)  # every variable or function that it mentions
    alone: set[str] = field(default_factory=set)  # names that are a whole statement, as scripts are
    jumps: set[str] = field(default_factory=set)
    handles: bool = False  # it makes the handle of a function
    anything: bool = False  # it loads or clears variables that it does not name


def effects_of(*nodes: Node) -> Effects:
    effects = Effects()
    for node in syntax.walk(nodes):
        paths: list[Path] = []
        match node:
            case syntax.Name(name=name):
                effects.names.add(name)
                effects.handles |= name == "str2func"
            case syntax.Lambda():
                effects.handles = True
            case syntax.Assignment(targets=targets):
                paths = list(map(syntax.path_of, targets))
            case syntax.Loop(variable=str(variable)):
                paths = [(variable,)]
            case syntax.Broken(targets=names):
                paths = [(name,) for name in names]
                effects.names.update(node.names)
                effects.anything |= "load" in node.names and not names
            case syntax.Jump(keyword=keyword):
                effects.jumps.add(keyword)
            case syntax.Cut():
                effects.anything = True
            case syntax.Evaluation(value=value):
                paths = [("ans",), *_of_command(value, effects)]
        if paths:
            effects.paths |= dict.fromkeys(path for path in paths if path and path != ("~",))
    return effects


def _of_command(node: Node, effects: Effects) -> list[Path]:
    name, arguments = syntax.called(node) or ("", [])
    if name in ("load", *CLEARS, *DECLARATIONS):
        listed = listed_variables(name, arguments)
        effects.anything |= listed is None
        return [(variable,) for variable in listed or ()]
    if name == "set" and arguments:  # which changes a model in place
        return [syntax.path_of(arguments[0])]
    if name and not arguments:
        effects.alone.add(name)
    return []


def words_of(arguments: list[Node]) -> list[str] | None:
    """A command's arguments, if all are plain text."""
    words = [argument.text for argument in arguments if isinstance(argument, syntax.String)]
    return words if len(words) == len(arguments) else None


def listed_variables(command: str, arguments: list[Node]) -> list[str] | None:
    """The only variables that a load, a clear or a declaration touches. None if it may be any."""
    words = words_of(arguments)
    if words and command in DECLARATIONS:
        names = re.findall(r"[^\W\d]\w*", " ".join(words))
        return [name for name in names if command != "syms" or name not in ASSUMPTIONS]
    if words and command == "load":
        # Only a MAT-file has variables to choose from.
        words = words[1:] if re.fullmatch(r"[^-.][^.]*(\.mat)?", words[0]) else None
    if not words or CLEAR_OPTIONS.intersection(words):
        return None
    return words if all(map(str.isidentifier, words)) else None
