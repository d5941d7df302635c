"""Follows a script: its branches, its loops and its own functions.

A block that cannot be followed makes all that it might assign unknown. It is still *explored*, on
a copy of the variables, since it may hold the design call.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script import library, models, statements, syntax
from lqcheck.readers.script.arithmetic import size_of
from lqcheck.readers.script.effects import Effects, effects_of
from lqcheck.readers.script.evaluator import Evaluator
from lqcheck.readers.script.frame import Frame
from lqcheck.readers.script.functions import FUNCTIONS
from lqcheck.readers.script.indexing import picked
from lqcheck.readers.script.statements import changed_by
from lqcheck.readers.script.syntax import Node
from lqcheck.readers.script.trace import Step
from lqcheck.readers.script.values import (
    Handle,
    Matrix,
    Symbolic,
    Unknown,
    Value,
    constant,
    fixed,
    named,
    numeric,
    pinned,
    unreadable,
)

# Effort counts the names, operators and statements visited. Text that runs once is limited by its
# length, so only loops and calls need a bound. One that has no bearing on the design, such as a
# simulation, must leave some effort for those that come after it.
MAX_EFFORT_OF_ONE = 100_000
MAX_EFFORT = 300_000
MAX_CALL_DEPTH = 12
WATCHED = {*library.DESIGNS, *library.DISCRETE_DESIGNS, "ss", "dss"}
_WITHOUT_EFFECT = {*FUNCTIONS, *library.HARMLESS, *models.SAMPLERS, "deal", "load"}


class _JumpError(Exception):
    """Carries a break, a continue or a return to where it lands."""


class _ExhaustedError(Exception):
    """Unwinds to the outermost loop or call, once that has used its effort."""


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


@dataclass
class _Flow:
    """What is known of the way through one script or function."""

    decisions: list[tuple[Node, Step]] = field(default_factory=list)
    may_have_left_loop: Node | None = None  # a block that may have run a break or a continue
    # The variables at each place where it may have returned.
    returns: list[tuple[int, dict[str, Value]]] = field(default_factory=list)


class Interpreter(Evaluator):
    """`watch` is told of each call of a function in `WATCHED`, and may end the run by raising."""

    def __init__(
        self, script: syntax.Script, watch: Callable[[Call], None], *, python_rows: bool
    ) -> None:
        super().__init__(python_rows=python_rows)
        self.script, self.main, self.watch = script, script.body, watch
        self.flow = _Flow()
        self.effort = self.spent_in_loops = self.call_depth = self.loop_depth = 0
        self.deadline: int | None = None
        self.doubts: list[Node] = []
        self.skipped = False
        self.last_assigned = ""
        # What each variable was set to as a whole, and where, outside all blocks and functions.
        self.history: dict[str, list[tuple[int, Value]]] = {}
        self._effects: dict[Node, Effects] = {}
        self.has_handles = "str2func" in self.effects(script).names or any(
            isinstance(node, syntax.Lambda) for node in syntax.walk(script)
        )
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

    def explore_function(self, function: syntax.Function) -> None:
        """Look inside a function that the script did not call, or only through a handle."""
        self.frame, self.flow, self.skipped = Frame(), _Flow(), True
        self.bind(function, [])
        self.frame.remove("nargin")
        self.body(function.body)

    def body(self, body: list[Node]) -> dict[str, Value]:
        with suppress(_JumpError):
            self.block(body)
        decisions = [step for _, step in self.flow.decisions]  # of returns, taken or not
        variables = {name: pinned(x, *decisions) for name, x in self.frame.variables().items()}
        for line, earlier in self.flow.returns:
            why = Unknown(f"is set after line {line}, which may return")
            self.tick(len(variables))
            variables |= {n: why for n, x in self.frame.variables().items() if earlier.get(n) != x}
        return variables

    def tick(self, effort: int = 1) -> None:
        self.effort += effort
        if self.deadline is not None and self.effort > self.deadline:
            raise _ExhaustedError

    def within_effort(self, action: Callable[[], None]) -> bool:
        """Run a loop or a call. False if it had to be abandoned."""
        if self.deadline is not None:
            action()
            return True
        start = self.effort
        self.deadline = start + min(MAX_EFFORT_OF_ONE, MAX_EFFORT - self.spent_in_loops)
        try:
            action()
        except _ExhaustedError:
            return False
        finally:
            self.deadline, self.spent_in_loops = None, self.spent_in_loops + self.effort - start
        return True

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
                    raise _JumpError(keyword)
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
            if not arguments and name not in _WITHOUT_EFFECT:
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

    # Branches and loops

    def effects(self, node: Node) -> Effects:
        if node not in self._effects:
            self._effects[node] = effects_of(node)
        return self._effects[node]

    def reach(self, node: Node) -> tuple[bool, bool]:
        """Whether a block may change any variable at all, and whether it may run other code."""
        effects = self.effects(node)
        self.tick(len(effects.names) // 10 + len(effects.paths))
        assigned = {path[0] for path in effects.paths}
        functions = {name for name in effects.names - assigned if not self.frame.get(name)}
        foreign = functions - _WITHOUT_EFFECT
        scripts = (effects.alone & foreign) - set(self.script.functions)
        anything = effects.anything or bool(scripts or functions & library.CHANGE_ANYTHING)
        held = (self.frame.get(name) for name in effects.names)
        handles = self.has_handles and any(not isinstance(x, Matrix | None) for x in held)
        return anything, bool(foreign) or handles

    def forget(self, node: Node, why: Unknown) -> None:
        """Make all that a block may assign unknown."""
        anything, calls = self.reach(node)
        if anything:
            self.frame.spoil_all(changed_by("a script or a command in the block", node.line))
        elif calls:
            self.called_elsewhere(node.line)
        for path in self.effects(node).paths:
            self.frame.spoil(path, why)

    def give_up(
        self, node: Node, why: Unknown, bodies: list[list[Node]], *, repeats: bool = False
    ) -> None:
        """Pass over a block whose `bodies` may or may not run, once or repeatedly."""
        self.unknowns += 1
        if repeats:
            self.forget(node, why)
        for body in bodies:
            self.explore(node, body)
        self.forget(node, why)
        jumps = self.effects(node).jumps
        if "return" in jumps:
            self.tick(len(self.frame.own))
            self.flow.returns.append((node.line, self.frame.variables()))
        if jumps and not isinstance(node, syntax.Loop):
            self.flow.may_have_left_loop = node

    def explore(self, node: Node, body: list[Node], *, skipped: bool = False) -> None:
        """Run a body on a copy of the variables, only to see the calls that it would make."""
        names = self.effects(node).names
        # A function's untaken branch may be its own recursion, which would never end.
        calls = not (skipped and self.call_depth) and not names.isdisjoint(self.script.functions)
        if WATCHED.isdisjoint(names) and not calls:
            return
        self.tick(len(self.frame.own) // 100)
        before = self.frame, self.flow, self.skipped, self.unknowns
        self.frame, self.skipped = self.frame.copy(), self.skipped or skipped
        self.flow = _Flow(list(self.flow.decisions))
        self.doubts.append(node)
        try:
            with suppress(_JumpError):
                self.block(body)
        finally:
            self.frame, self.flow, self.skipped, self.unknowns = before
            self.doubts.pop()

    @contextmanager
    def deciding(self, node: Node, tests: list[Step]) -> Iterator[None]:
        """Afterwards, mark all that the block may assign as resting on the `tests` made for it."""
        outer = len(self.flow.decisions)
        self.flow.decisions += [(node, test) for test in tests]
        try:
            yield
        finally:
            made = self.flow.decisions[outer:]
            jumps = self.effects(node).jumps if made else set()
            # The test of a block that may jump also decides whether what follows it is run.
            if "return" not in jumps and (not jumps or isinstance(node, syntax.Loop)):
                del self.flow.decisions[outer:]
            if made and not (self.deadline is not None and self.effort > self.deadline):
                self.pin(node, Step("computed", tuple(step for _, step in made)))

    def pin(self, node: Node, decision: Step) -> None:
        anything, calls = self.reach(node)
        others = self.frame.variables() if anything else self.frame.global_names if calls else ()
        for path in (*self.effects(node).paths, *((name,) for name in others)):
            self.frame.pin(path, decision)

    def test(self, node: Node, use: str) -> tuple[bool | Unknown, list[Step]]:
        """Whether a condition holds, and the record of what decided that."""
        value = self.evaluate(node)
        if isinstance(value, Unknown):
            return value, []
        try:
            nonzero = self.arithmetic.binary("~=", value, constant(0))
        except InputError as error:
            return unreadable(error, node.line), []
        step = fixed(use, node.line, value)
        return bool(nonzero.size and all(nonzero.exact.flat)), [step] if step else []

    def conditional(self, node: syntax.If) -> None:
        tests: list[Step] = []
        bodies = [body for _, body in node.branches]
        taken: list[Node] = []
        for at, (condition, body) in enumerate(node.branches):
            holds, steps = (
                self.test(condition, "decides a branch by it") if condition else (True, [])
            )
            tests += steps
            if isinstance(holds, Unknown):
                why = (
                    f"is set by the branch on line {node.line}, whose condition {holds.told_of('')}"
                )
                self.give_up(node, Unknown(_short(why)), bodies[at:])
                return
            if holds:
                taken = body
                break
        for body in bodies:
            if body is not taken and not self.loop_depth:
                self.explore(node, body, skipped=True)
        with self.deciding(node, tests):
            self.block(taken)

    def attempt(self, node: syntax.Try) -> None:
        """Only a body that is understood throughout is known not to fail half way."""
        unknowns, jump = self.unknowns, None
        try:
            self.block(node.body)
        except _JumpError as error:
            jump = error
        if self.unknowns > unknowns:
            why = Unknown(f"is set in the try block on line {node.line}, which may stop half way")
            self.give_up(node, why, [node.handler], repeats=True)
        elif jump:
            raise jump

    def loop(self, node: syntax.Loop) -> None:
        faults: list[str] = []
        outer, self.flow.may_have_left_loop = self.flow.may_have_left_loop, None
        self.loop_depth += 1
        try:
            if not self.within_effort(lambda: faults.extend(self.passes(node))):
                faults.append("which is past the limit on work")
            if faults:
                why = Unknown(_short(f"is set in the loop on line {node.line}, {faults[0]}"))
                self.give_up(node, why, [node.body], repeats=True)
        finally:
            self.loop_depth -= 1
            self.flow.may_have_left_loop = outer

    def passes(self, node: syntax.Loop) -> list[str]:
        """Run a loop to its end, or return why that cannot be done."""
        with self.deciding(node, []):
            for go_on in (
                self.while_passes(node) if node.variable is None else self.for_passes(node)
            ):
                if isinstance(go_on, Unknown):
                    part = "condition" if node.variable is None else "range"
                    return [f"whose {part} {go_on.told_of('')}"]
                jump = ""
                try:
                    self.block(node.body)
                except _JumpError as error:
                    jump = str(error)
                if doubt := self.flow.may_have_left_loop:
                    return [f"which line {doubt.line} may cut short"]
                if jump == "return":
                    raise _JumpError(jump)
                if jump == "break":
                    break
        return []

    def while_passes(self, node: syntax.Loop) -> Iterator[Unknown | None]:
        while True:
            holds, steps = self.test(node.head, "decides by it when a loop ends")
            self.flow.decisions += [(node, step) for step in steps]
            if not holds:
                return
            yield holds if isinstance(holds, Unknown) else None

    def for_passes(self, node: syntax.Loop) -> Iterator[Unknown | None]:
        """The variable takes each column in turn."""
        assert node.variable is not None
        values = self.evaluate(node.head)
        if isinstance(values, Unknown):
            yield values
        try:
            matrix = numeric(values)
            if step := size_of(matrix):
                self.flow.decisions.append((node, step))
            if not matrix.size:  # MATLAB and Octave differ on what the variable then holds
                self.frame.set(node.variable, Unknown(f"runs over nothing on line {node.line}"))
                if matrix.shape[1]:
                    raise InputError("it has no rows")
            for column in range(matrix.shape[1]):
                self.tick()
                value = picked(self.arithmetic, matrix, [None, constant(column + 1)])
                self.frame.set(
                    node.variable, named(value, node.variable, node.line, assigned=False)
                )
                yield None
        except InputError as error:
            yield unreadable(error, node.line)

    # Calls

    def call(self, name: str, arguments: list[Value], count: int, node: Node) -> list[Value]:
        function = self.script.functions.get(name)
        if function and not function.nested:
            return self.called(node, count, lambda: self.invoke(function, arguments, count))
        substitutes = name == "eval" and [type(value) for value in arguments] == [Symbolic]
        if function or not (name in _WITHOUT_EFFECT or substitutes):
            self.called_elsewhere(node.line)
        if name in library.CHANGE_ANYTHING and not substitutes:
            self.frame.spoil_all(changed_by(name, node.line))
        try:
            if function:
                raise InputError(f"{name[:40]} is a nested function, which is not followed")
            found = super().call(name, arguments, count, node)
        except InputError as error:
            found = [unreadable(error, node.line)]
        if name in WATCHED and not function:
            self.report(name, node, arguments, found[0])
        return found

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
        self.frame, self.flow = Frame(self.frame.shared), _Flow()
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

    def invoke(self, function: syntax.Function, arguments: list[Value], count: int) -> list[Value]:
        self.bind(function, arguments)
        variables = self.body(function.body)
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


def _short(story: str) -> str:
    """A chain of branches would otherwise tell of each one in turn."""
    return story if len(story) < 400 else f"{story[:150]} … {story[-200:]}"
