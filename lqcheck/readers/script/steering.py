"""Finds the branches that decide which run of a design call is the first.

A call in a loop, or in a function that is called from several places, is given other matrices if
such a branch goes the other way, although the branch assigns none of them.
"""

from collections import Counter

from lqcheck.readers.script.effects import effects_of
from lqcheck.readers.script.library import DESIGNS
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.parsing.syntax import Node


def steering_blocks(script: syntax.Script, sites: list[Node]) -> set[Node]:
    """Judged from the text, so some of them may decide nothing. `sites` are the design calls."""
    nodes = list(syntax.walk(script))
    callers = _callers(script, nodes)
    leading = callers | set(DESIGNS)
    repeating: list[Node] = [
        node for node in nodes if isinstance(node, syntax.Loop) and effects_of(node).names & leading
    ]
    mentions = Counter(node.name for node in nodes if isinstance(node, syntax.Name))
    branches = [node for node in nodes if isinstance(node, syntax.If)] if callers else []
    found: set[Node] = set()
    if repeating or len(sites) > 1 or any(mentions[name] > 1 for name in callers):
        repeating += [function for name, function in script.functions.items() if name in callers]
        found.update(node for node in branches if effects_of(node).names & callers)
    for node in {node for node in syntax.walk(repeating) if isinstance(node, syntax.If)}:
        effects = effects_of(node)
        if effects.jumps or effects.names & leading:
            found.add(node)
    return found


def _callers(script: syntax.Script, nodes: list[Node]) -> set[str]:
    """The functions, and the variables with handles, through which a design call may be run."""
    definitions: list[tuple[str, Node]] = list(script.functions.items())
    for node in nodes:
        if isinstance(node, syntax.Assignment):
            handles = [part for part in syntax.walk(node.value) if isinstance(part, syntax.Lambda)]
            definitions += [(syntax.path_of(node.targets[0])[0], handle) for handle in handles]
    users: dict[str, set[str]] = {}
    for name, definition in definitions:
        for used in effects_of(definition).names:
            users.setdefault(used, set()).add(name)
    found: set[str] = set()
    pending = list(DESIGNS)
    while pending:
        new = users.get(pending.pop(), set()) - found
        found |= new
        pending += new
    return found
