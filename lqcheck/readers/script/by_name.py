"""A script with no design call is read by the names of its variables, as a workspace is.

A script tells more than a workspace does. It shows that the plant was computed from R, which is
then a resistance and no weight, or that A was given to dlqr, and is then in discrete time.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.values import (
    MAX_DEPTH,
    MAX_VARIABLES,
    Unreadable,
    Unrelated,
    Variables,
)
from lqcheck.readers.script.frame import Path, TooManyVariablesError
from lqcheck.readers.script.interpreter import Call, Interpreter
from lqcheck.readers.script.library import DISCRETE_DESIGNS, UNREAD_DESIGNS
from lqcheck.readers.script.operations import models
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.trace import Step, ancestors, unpinned
from lqcheck.readers.script.values import (
    Matrix,
    Model,
    Struct,
    Symbolic,
    Text,
    Unknown,
    Value,
    fixed,
    is_zero,
)

_SAMPLE_TIMES = ("ts", "dt", "sample_time", "sampling_time", "sampletime", "tsam")
_MAY_BE_PARAMETERS = ("q", "r", "c", "e", "n")  # as in R, R_pitch and noise
_OWN = ("ans", "nargin")  # MATLAB's variables, not the user's
_RENAMING = ("variable", "parameter", "pinned")
_REARRANGING = (*_RENAMING, "moved", "transposed")


class Workspace:
    """The variables at the end of a script, and what was seen on the way."""

    def __init__(self, script: syntax.Script, *, python_rows: bool) -> None:
        self.uses: list[Call] = []  # of ss, dss and the discrete-time designs
        interpreter = Interpreter(script, self._watch, python_rows=python_rows)
        variables = interpreter.run()
        self.names = interpreter.effects(script).names
        self.history, self.unseen = interpreter.history, interpreter.frame.unseen
        self.variables = {name: x for name, x in variables.items() if name not in _OWN}
        self.leaves: dict[Path, Value] = {}
        for path, value in _leaves(self.variables, ()):
            self.leaves[path] = value
            if len(self.leaves) > MAX_VARIABLES:
                raise TooManyVariablesError
        self.dynamics, self.inputs = self._candidates("A"), self._candidates("B")
        steps = (self.leaves[path].step for path in self.dynamics + self.inputs)
        self.sources = set(ancestors(steps, lambda step: step.kind != "shape"))

    def _watch(self, call: Call) -> None:
        if call.arguments and not call.skipped:
            call.variables = {}
            self.uses.append(call)

    def _candidates(self, letter: str) -> list[Path]:
        """The variables that may be taken for A, or for B."""
        if "A" in self.variables and "B" in self.variables:
            return [(letter,)]
        for pattern in (letter, rf"{letter.lower()}|(\w+_)?{letter}\w*"):
            if found := [path for path in self.leaves if re.fullmatch(pattern, path[-1])]:
                return found
        return []

    def matrices(self) -> dict[str, Value]:
        """What will most likely be taken for A, B, Q and R."""
        home = self.dynamics[0][:-1] if self.dynamics else ()
        paths = {key: [(*home, key), (key,)] for key in "QR"}
        paths |= {"A": self.dynamics, "B": self.inputs}
        known = {key: [path for path in paths[key] if path in self.leaves] for key in "ABQR"}
        return {key: self.leaves[found[0]] for key, found in known.items() if found}

    def for_plant(self, notes: list[str]) -> Variables:
        """The variables among which the system is looked for. InputError if it is not lqcheck's."""
        self._refuse_discrete_designs()
        continuous = self._has_continuous_model()
        left_out: dict[Path, Unreadable | None] = {}
        for path, value in self.leaves.items():
            name = path[-1].lower()
            if name.startswith(_MAY_BE_PARAMETERS) and unpinned(value.step) in self.sources:
                left_out[path] = Unrelated("is a parameter of the plant")
            elif name in _SAMPLE_TIMES:
                if not continuous:
                    self._refuse_sample_time(path, value)
                left_out[path] = None
            elif name in ("a", "b", "q", "r", "noise") and (lines := self._given_twice(path)):
                left_out[path] = Unreadable(
                    f"is given twice, on lines {lines[0]} and {lines[1]}, and no call of lqr shows "
                    "which is meant: add one, or keep only that one"
                )
        for name in sorted(self.names.intersection(UNREAD_DESIGNS) - set(self.variables)):
            notes.append(f"Warning: it calls {name}, whose arguments are not read and may differ.")
        if self.unseen:
            notes.append(f"A variable that the script does not set {self.unseen.story}.")
        return exported(self.variables, left_out)

    def conditions(self) -> list[Step | None]:
        """The records of the values without which `for_plant` would refuse the plant."""
        made = (*(call.result for call in self.uses), *self.leaves.values())
        found = [
            models.conditions(model)
            for model in made
            if isinstance(model, Model) and self._is_made_of_dynamics(model.fields["A"])
        ]
        for path, value in self.leaves.items():
            is_descriptor = path[-1].lower() == "e" and models.is_identity(value)
            if is_descriptor and value.step and unpinned(value.step) not in self.sources:
                found.append(fixed(models.KEEPS_THE_FORM, value.step.line, value))
        return found

    def _is_made_of_dynamics(self, value: Value) -> bool:
        """Whether it is the plant's A, or holds that as a block."""
        steps = (self.leaves[path].step for path in self.dynamics)
        aliases = set(ancestors(steps, lambda step: step.kind in _RENAMING))
        parts = ancestors([value.step], lambda step: step.kind in _REARRANGING)
        same = any(self.leaves[path] is value for path in self.dynamics)
        return same or any(step in aliases and step.kind != "fixed" for step in parts)

    def _samples(self) -> bool:
        """Whether the script makes a discrete-time model from a continuous one."""
        return not self.names.isdisjoint((*models.SAMPLERS, "expm"))

    def _refuse_discrete_designs(self) -> None:
        for call in self.uses:
            if call.name not in DISCRETE_DESIGNS:
                continue
            first = call.arguments[0]
            unclear = isinstance(first, Unknown) and not self._samples()
            alone = not any(isinstance(self.leaves[path], Matrix) for path in self.dynamics)
            if unclear or alone or self._is_made_of_dynamics(first):
                raise InputError(
                    f"this is a discrete-time model (line {call.node.line} gives it to "
                    f"{call.name}), and {models.CONTINUOUS_ONLY}."
                )

    def _has_continuous_model(self) -> bool:
        """Whether ss declares the plant to be in continuous time. InputError if it is unfit."""
        made = [(call.arguments[0], call.result) for call in self.uses if "ss" in call.name]
        made += [(x.fields["A"], x) for x in self.leaves.values() if isinstance(x, Model)]
        found = False
        for A, model in made:
            if not isinstance(A, Matrix) or not self._is_made_of_dynamics(A):
                continue
            if isinstance(model, Unknown) and (why := model.told_of("")):
                raise InputError(f"A belongs to a model of an unknown kind, which {why}.")
            if isinstance(model, Model) and (objection := models.objection(model)):
                raise InputError(f"the plant {objection.story}.")
            found = True
        return found

    def _refuse_sample_time(self, path: Path, value: Value) -> None:
        if is_zero(value) or (isinstance(value, Matrix) and value.size > 1):
            return
        if unpinned(value.step) not in self.sources:
            beside_plant = any(home[: len(path) - 1] == path[:-1] for home in self.dynamics)
            # A dt at the top level is most often the step of a simulation.
            if not beside_plant or self._samples() or (len(path) == 1 and path[0].lower() == "dt"):
                return
        label = ".".join(path)
        if isinstance(value, Unknown):
            raise InputError(f"this may be a discrete-time model: {label} {value.told_of(label)}.")
        if isinstance(value, Matrix):
            raise InputError(
                f"this is a discrete-time model ({label} is {value.doubles.item():g}), and "
                f"{models.CONTINUOUS_ONLY}. If {label} is something else, add the call "
                "lqr(A, B, Q, R) to say so."
            )

    def _given_twice(self, path: Path) -> tuple[int, int] | None:
        """The lines of two unrelated values of a variable, of which either may be the one meant."""
        last = self.leaves[path]
        if len(path) > 1 or not isinstance(last, Matrix):
            return None
        history = self.history.get(path[0], [])
        used: set[Step] = self.sources | set(ancestors([last.step])) if history[1:] else set()
        for line, value in history[:-1]:
            if not isinstance(value, Matrix) or is_zero(value) or value.step in used:
                continue
            if value.exact.tolist() != last.exact.tolist():
                return line, history[-1][0]
        return None


def _leaves(variables: Mapping[str, Value], prefix: Path) -> Iterator[tuple[Path, Value]]:
    for name, value in variables.items():
        path = (*prefix, name)
        yield path, value
        if isinstance(value, Struct | Model) and len(path) <= MAX_DEPTH:
            yield from _leaves(_fields(value), path)


def _fields(value: Struct | Model) -> dict[str, Value]:
    if isinstance(value, Struct):
        return value.fields
    return {key: value.fields[key] for key in "ABCD"}


def exported(
    variables: Mapping[str, Value],
    replaced: Mapping[Path, Unreadable | None] | None = None,
    prefix: Path = (),
) -> Variables:
    """The variables as the readers of other formats give them. One replaced by None is left out."""
    found: Variables = {}
    for name, value in variables.items():
        path = (*prefix, name)
        item: Any = Unreadable("is no matrix")
        if replaced and path in replaced:
            item = replaced[path]
        elif isinstance(value, Symbolic):
            item = Unreadable("is symbolic: give its symbols values with subs, and apply double")
        elif isinstance(value, Matrix):
            item = value.exact
        elif isinstance(value, Text):
            item = value.text
        elif isinstance(value, Unknown):
            item = Unreadable(value.told_of(".".join(path)))
        elif isinstance(value, Model) and (why := models.objection(value)):
            item = Unreadable(why.story)
        elif isinstance(value, Struct | Model) and len(path) <= MAX_DEPTH:
            item = exported(_fields(value), replaced, path)
        if item is not None:
            found[name] = item
    return found
