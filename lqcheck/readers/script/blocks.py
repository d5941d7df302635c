"""Follows branches and loops, within a bound on the work.

A block that cannot be followed makes all that it might assign unknown. It is still *explored*, on
a copy of the variables, since it may hold the design call.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script import library
from lqcheck.readers.script.effects import Effects, effects_of
from lqcheck.readers.script.evaluator import Evaluator
from lqcheck.readers.script.operations import cells, models
from lqcheck.readers.script.operations.arithmetic import size_of
from lqcheck.readers.script.operations.functions import FUNCTIONS
from lqcheck.readers.script.operations.indexing import picked
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.parsing.syntax import Node
from lqcheck.readers.script.statements import changed_by
from lqcheck.readers.script.trace import Step
from lqcheck.readers.script.values import (
    Cell,
    Matrix,
    Unknown,
    Value,
    constant,
    fixed,
    named,
    numeric,
    unreadable,
    with_contents,
)

# Effort counts the names, operators and statements visited. Text that runs once is limited by its
# length, so only loops and calls need a bound. One that has no bearing on the design, such as a
# simulation, must leave some effort for those that come after it.
MAX_EFFORT_OF_ONE = 100_000
MAX_EFFORT = 300_000
WATCHED = {*library.DESIGNS, *library.DISCRETE_DESIGNS, "ss", "dss"}
WITHOUT_EFFECT = {*FUNCTIONS, *library.HARMLESS, *models.SAMPLERS, "deal", "load"}


class JumpError(Exception):
    """Carries a break, a continue or a return to where it lands."""


class _ExhaustedError(Exception):
    """Unwinds to the outermost loop or call, once that has used its effort."""


@dataclass
class Flow:
    """What is known of the way through one script or function."""

    decisions: list[tuple[Node, Step]] = field(default_factory=list)
    may_have_left_loop: Node | None = None  # a block that may have run a break or a continue
    # The variables at each place where it may have returned.
    returns: list[tuple[int, dict[str, Value]]] = field(default_factory=list)


class Blocks(Evaluator):
    """The blocks of a script. `Interpreter` adds the statements that they hold."""

    def __init__(self, script: syntax.Script, *, python_rows: bool) -> None:
        super().__init__(python_rows=python_rows)
        self.script, self.flow = script, Flow()
        self.effort = self.spent_in_loops = self.call_depth = self.loop_depth = 0
        self.deadline: int | None = None  # the effort at which the outermost loop is abandoned
        self.doubts: list[Node] = []  # the blocks that are being explored
        self.skipped = False  # whether one of those is surely not run
        self.decided: list[tuple[Node, Step]] = []  # the tests of all branches so far, in any frame
        self._effects: dict[Node, Effects] = {}

    def block(self, body: list[Node]) -> None:
        raise NotImplementedError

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
        foreign = functions - WITHOUT_EFFECT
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
        self.flow = Flow(list(self.flow.decisions))
        self.doubts.append(node)
        try:
            with suppress(JumpError):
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
        if anything or calls:
            self.tick(len(self.frame.shared) // 10)
            self.frame.pin_globals(decision)
        others = self.frame.own if anything else ()
        for path in (*self.effects(node).paths, *((name,) for name in others)):
            self.frame.pin(path, decision)

    def run_only_if(self, node: Node, test: Value) -> None:
        if not (self.frame.shared and self.reach(node)[1]):
            return
        if isinstance(test, Unknown):
            self.called_elsewhere(node.line)
        elif test.step:
            self.pin(node, test.step)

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
        self.decided += [(node, test) for test in tests]
        with self.deciding(node, tests):
            self.block(taken)

    def attempt(self, node: syntax.Try) -> None:
        """Only a body that is understood throughout is known not to fail half way."""
        unknowns, jump = self.unknowns, None
        used = with_contents(filter(None, map(self.frame.get, self.effects(node).names)))
        self.tick(len(used) // 10)
        try:
            self.block(node.body)
        except JumpError as error:
            jump = error
        if self.unknowns > unknowns:
            why = Unknown(f"is set in the try block on line {node.line}, which may stop half way")
            self.give_up(node, why, [node.handler], repeats=True)
            return
        # With other values an index or a size might not fit, and the handler would run.
        used += with_contents(filter(None, map(self.frame.get, self.effects(node).names)))
        decision = fixed("uses it in a try block", node.line, *used)
        with self.deciding(node, [decision] if decision else []):
            if jump:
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
                except JumpError as error:
                    jump = str(error)
                if doubt := self.flow.may_have_left_loop:
                    return [f"which line {doubt.line} may cut short"]
                if jump == "return":
                    raise JumpError(jump)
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
            array = values if isinstance(values, Cell) else numeric(values)
            rows, columns = array.shape
            if step := size_of(array):
                self.flow.decisions.append((node, step))
            if not rows * columns:  # MATLAB and Octave differ on what the variable then holds
                self.frame.set(node.variable, Unknown(f"runs over nothing on line {node.line}"))
                if columns:
                    raise InputError("it has no rows")
            for column in range(columns):
                self.tick()
                indices = [None, constant(column + 1)]
                if isinstance(array, Cell):
                    value: Value = cells.part(self.arithmetic, array, indices)
                else:
                    value = picked(self.arithmetic, array, indices)
                self.frame.set(
                    node.variable, named(value, node.variable, node.line, assigned=False)
                )
                yield None
        except InputError as error:
            yield unreadable(error, node.line)


def _short(story: str) -> str:
    """A chain of branches would otherwise tell of each one in turn."""
    return story if len(story) < 400 else f"{story[:150]} … {story[-200:]}"
