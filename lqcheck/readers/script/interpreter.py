"""Follows a script: its statements, and the calls of its own functions."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script import library, statements
from lqcheck.readers.script.blocks import WATCHED, WITHOUT_EFFECT, Blocks, Flow, JumpError
from lqcheck.readers.script.effects import effects_of
from lqcheck.readers.script.frame import Frame
from lqcheck.readers.script.operations.arithmetic import size_of
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.parsing.syntax import Node
from lqcheck.readers.script.statements import changed_by
from lqcheck.readers.script.trace import Step
from lqcheck.readers.script.values import (
    Handle,
    Symbolic,
    Unknown,
    Value,
    constant,
    first_unknown,
    named,
    pinned,
    unreadable,
)

MAX_CALL_DEPTH = 12


class CutError(Exception):
    """The text cannot be followed from here on."""


@dataclass
class Call:
    """One execution of a watched function, such as lqr."""

    name: str
    node: Node
    arguments: list[Value]
    result: Value
    variables: dict[str, Value]
    doubts: tuple[Node, ...]  # the blocks around it that may or may not lead to it
    skipped: bool  # as the script stands, it is surely not reached
    in_loop: bool
    in_function: bool
    decisions: tuple[tuple[Node, Step], ...]  # the known conditions that led to it
    decided: int  # how many of the interpreter's `decided` came before it


class Interpreter(Blocks):
    """`watch` is told of each call of a function in `WATCHED`, and may end the run by raising."""

    def __init__(
        self, script: syntax.Script, watch: Callable[[Call], None], *, python_rows: bool
    ) -> None:
        super().__init__(script, python_rows=python_rows)
        self.main, self.watch = script.body, watch
        self.last_assigned = ""
        self.last_jump: Node | None = None
        # What each variable was set to as a whole, and where, outside all blocks and functions.
        self.history: dict[str, list[tuple[int, Value]]] = {}
        self.has_handles = self.effects(script).handles
        functions = list(script.functions.values())
        self.reaches_into_caller = bool(effects_of(*functions).names & library.REACH_INTO_CALLER)
        # A nested function can assign the variables of the function around it.
        self.shared_with_nested = effects_of(*(f for f in functions if f.nested)).paths

    def run(self) -> dict[str, Value]:
        """The variables at the end. A file of functions runs its first, with no arguments."""
        if self.script.functions and not self.main:
            function = next(iter(self.script.functions.values()))
            self.bind(function, [])
            self.main = function.body
        return self.body(self.main)

    def explore_after_return(self) -> None:
        """Go on past a `return` that stands outside all blocks, as one that ends a trial run."""
        for at, node in enumerate(self.main):
            if node is self.last_jump:
                self.skipped = True
                self.body(self.main[at + 1 :])

    def explore_function(self, function: syntax.Function) -> None:
        """Look inside a function that the script did not call, or only through a handle."""
        self.frame, self.flow, self.skipped = Frame(), Flow(), True
        self.bind(function, [])
        self.frame.remove("nargin")
        self.body(function.body)

    def body(self, body: list[Node]) -> dict[str, Value]:
        with suppress(JumpError):
            self.block(body)
        decisions = [step for _, step in self.flow.decisions]  # of returns, taken or not
        variables = {name: pinned(x, *decisions) for name, x in self.frame.variables().items()}
        for line, earlier in self.flow.returns:
            why = Unknown(f"is set after line {line}, which may return")
            self.tick(len(variables))
            variables |= {n: why for n, x in self.frame.variables().items() if earlier.get(n) != x}
        return variables

    def block(self, body: list[Node]) -> None:
        for node in body:
            self.tick()
            previous, self.last_assigned = self.last_assigned, ""
            match node:
                case syntax.Assignment():
                    statements.assignment(self, node)
                    self.last_assigned = name = syntax.path_of(node.targets[0])[0]
                    whole = isinstance(node.targets[0], syntax.Name) and body is self.main
                    if whole and (held := self.frame.get(name)):
                        self.history.setdefault(name, []).append((node.line, held))
                case syntax.Evaluation(value=value):
                    self.evaluation(value)
                case syntax.If():
                    self.conditional(node)
                case syntax.Loop():
                    self.loop(node)
                case syntax.Try():
                    self.attempt(node)
                case syntax.Unfollowed(keyword=keyword):
                    why = (
                        f"is set in the {keyword} block on line {node.line}, which is not followed"
                    )
                    self.give_up(node, Unknown(why), [node.body], repeats=True)
                case syntax.Jump(keyword=keyword):
                    self.last_jump = node
                    raise JumpError(keyword)
                case syntax.Broken():
                    self.broken(node)
                case syntax.Stray() if previous:
                    why = f"is followed by stray numbers on line {node.line}"
                    self.frame.set(previous, Unknown(why))
                case syntax.Cut(message=message):
                    raise CutError(message)

    def evaluation(self, node: Node) -> None:
        name, arguments = syntax.called(node) or ("", [])
        if self.frame.get(name):
            if isinstance(node, syntax.Name):
                return
        elif name and name not in self.script.functions:
            self.tick(len(self.frame.own) // 100)
            if statements.command(self, name, arguments, node.line):
                self.unknowns += name not in (*library.CLEARS, "global")
                if name in library.CLEARS and not self.call_depth:
                    self.history = {n: x for n, x in self.history.items() if self.frame.get(n)}
                return
            if not arguments and name not in WITHOUT_EFFECT:
                self.frame.spoil_all(changed_by(f"the script {name[:40]}", node.line))
                self.unknowns += 1
                return
        self.evaluate(node)
        self.frame.set("ans", Unknown(f"may be the result of line {node.line}"))

    def broken(self, node: syntax.Broken) -> None:
        self.unknowns += 1
        for name in WATCHED.intersection(node.calls) - {"ss", "dss"}:
            self.report(name, node, [Unknown(node.story)] * 4, Unknown(node.story))
        self.called_elsewhere(node.line)
        statements.broken(self.frame, node)

    def call(self, name: str, arguments: list[Value], count: int, node: Node) -> list[Value]:
        function = self.script.functions.get(name)
        if function and not function.nested:
            return self.called(node, count, lambda: self.invoke(function, arguments, count, node))
        substitutes = name == "eval" and [type(value) for value in arguments] == [Symbolic]
        if function or not (name in WITHOUT_EFFECT or substitutes):
            self.called_elsewhere(node.line)
        if name in library.CHANGE_ANYTHING and not substitutes:
            self.frame.spoil_all(changed_by(name, node.line))
        try:
            if function:
                raise InputError(f"{name[:40]} is a nested function, which is not followed")
            if name == "tf2ss":
                self.require_known_realization()
            found = super().call(name, arguments, count, node)
        except InputError as error:
            found = [unreadable(error, node.line)]
        if name in WATCHED and not function:
            self.report(name, node, arguments, found[0])
        return found

    def require_known_realization(self) -> None:
        names = self.effects(self.script).names
        if "pkg" in names:
            raise InputError(
                "this is a script for Octave, whose tf2ss makes its own choice of states for a "
                "transfer function, and the weights depend on that choice"
            )
        if names.isdisjoint(library.DESIGNS):
            raise InputError(
                "the transfer function given to tf2ss may be in discrete time. If it is not, add "
                "the call lqr(A, B, Q, R) to say so"
            )

    def report(self, name: str, node: Node, arguments: list[Value], result: Value) -> None:
        self.tick(len(self.frame.own) // 100)
        doubts = tuple(self.doubts)
        if self.loop_depth and self.flow.may_have_left_loop:
            doubts += (self.flow.may_have_left_loop,)
        place = (
            doubts,
            self.skipped,
            self.loop_depth > 0,
            self.call_depth > 0,
            tuple(self.flow.decisions),
            len(self.decided),
        )
        self.watch(Call(name, node, arguments, result, self.frame.variables(), *place))

    def called_elsewhere(self, line: int) -> None:
        why = changed_by("a function that is called", line)
        self.tick(len(self.frame.shared) // 100 + len(self.shared_with_nested))
        self.frame.spoil_globals(why)
        if self.reaches_into_caller:
            self.frame.spoil_all(why)
        for path in self.shared_with_nested:
            if self.frame.get(path[0]):
                self.frame.spoil(path, why)

    def called(self, node: Node, count: int, invoke: Callable[[], list[Value]]) -> list[Value]:
        """The outputs of a function of the script's own, which runs in a new frame."""
        found: list[Value] = []
        before = self.frame, self.flow
        self.frame, self.flow = Frame(self.frame.shared), Flow()
        self.call_depth += 1
        try:
            if self.call_depth <= MAX_CALL_DEPTH:
                self.within_effort(lambda: found.extend(invoke()))
        finally:
            self.frame, self.flow = before
            self.call_depth -= 1
        if not found or self.reaches_into_caller:
            self.called_elsewhere(node.line)
        return found or [unreadable(InputError("the call is past the limit on work"), node.line)]

    def bind(self, function: syntax.Function, arguments: list[Value]) -> None:
        line = function.line
        self.frame.set("nargin", named(constant(len(arguments)), "nargin", line, assigned=False))
        missing = Unknown(f"is an argument of the function on line {line}, and is not given here")
        for at, name in enumerate(function.parameters):
            given = arguments[at] if at < len(arguments) and name != "varargin" else missing
            self.frame.set(name, named(given, name, line, assigned=False))
        if function.nested:
            self.frame.unseen = Unknown("may be a variable of the function around this one")

    def allow_for_lists(self, function: syntax.Function, given: list[Value], call: Node) -> None:
        """The length of a list among the arguments decides nargin, and the places of the others."""
        suffixes = call.suffixes if isinstance(call, syntax.Access) else []
        lists = [x for suffix in suffixes for x in suffix.arguments if syntax.may_be_list(x)]
        if lists and (unknown := first_unknown(given)):
            has_room = len(given) < len(function.parameters)
            for name in ("nargin", *(function.parameters if has_room else ())):
                self.frame.set(name, unknown)
        elif any(map(syntax.ends_in_braces, lists)):
            lengths = Step("computed", tuple(filter(None, map(size_of, given))))
            for name in ("nargin", *function.parameters) if lengths.inputs else ():
                self.frame.pin((name,), lengths)

    def invoke(
        self, function: syntax.Function, arguments: list[Value], count: int, call: Node
    ) -> list[Value]:
        self.bind(function, arguments)
        self.allow_for_lists(function, arguments, call)
        variables = self.body(function.body)
        # What decides where it returns also decides which global variables it has set by then.
        if self.flow.returns:
            self.frame.spoil_globals(changed_by("a function that is called", call.line))
        elif self.frame.shared and self.flow.decisions:
            self.pin(function, Step("computed", tuple(step for _, step in self.flow.decisions)))
        missing = Unknown(f"is an output that the function on line {function.line} does not set")
        outputs = [name if name != "varargout" else "" for name in function.outputs]
        return [variables.get(name, missing) for name in outputs[:count]] or [missing]

    def call_handle(
        self, handle: Handle, arguments: list[Value], count: int, node: Node
    ) -> list[Value]:
        parameters, body = handle.definition.parameters, handle.definition.body
        if parameters is None:
            return self.call(syntax.path_of(body)[0], arguments, count, node)
        if len(arguments) != len(parameters) or "varargin" in parameters:
            self.called_elsewhere(node.line)
            raise InputError("the function is not given one argument for each of its own")

        def invoke() -> list[Value]:
            self.frame.own = handle.captured | dict(zip(parameters, arguments, strict=True))
            return self.outputs(body, count)

        return self.called(node, count, invoke)
