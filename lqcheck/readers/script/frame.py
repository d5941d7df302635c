"""The variables of a script, or of one call of a function in it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.values import MAX_VARIABLES
from lqcheck.readers.script.trace import Step
from lqcheck.readers.script.values import Struct, Unknown, Value, pinned

Path = tuple[str, ...]  # a variable, and fields within it


class TooManyVariablesError(Exception):
    """Ends the reading, where an InputError would only make one value unknown."""

    def refusal(self) -> InputError:
        return InputError(f"it is past the limit of {MAX_VARIABLES:,} variables.")


@dataclass
class Frame:
    shared: dict[str, Value] = field(default_factory=dict)  # the global variables, of all frames
    own: dict[str, Value] = field(default_factory=dict)
    global_names: set[str] = field(default_factory=set)
    # Why there may be variables that were never seen, as there are after a load.
    unseen: Unknown | None = None
    # For a variable that only an untaken branch sets, the decision that left it undefined.
    absent: dict[str, Step] = field(default_factory=dict)

    def copy(self) -> Frame:
        return Frame(
            dict(self.shared),
            dict(self.own),
            set(self.global_names),
            self.unseen,
            dict(self.absent),
        )

    def _store(self, name: str) -> dict[str, Value]:
        return self.shared if name in self.global_names else self.own

    def get(self, name: str) -> Value | None:
        if name in self.global_names and name not in self.shared:
            return Unknown("is a global variable that this script has not set")
        return self._store(name).get(name)

    def set(self, name: str, value: Value) -> None:
        self._store(name)[name] = value
        if len(self.own) + len(self.shared) > MAX_VARIABLES:
            raise TooManyVariablesError

    def variables(self) -> dict[str, Value]:
        return self.own | {name: x for name, x in self.shared.items() if name in self.global_names}

    def declare_global(self, name: str) -> None:
        if name in self.own:
            self.shared.setdefault(name, self.own.pop(name))
        self.global_names.add(name)

    def remove(self, name: str) -> None:
        self.own.pop(name, None)
        self.global_names.discard(name)

    def spoil(self, path: Path, why: Unknown) -> None:
        """Forget the value at a path. The other fields of a struct stay known."""
        self.set(path[0], _spoiled(self.get(path[0]), path[1:], why))

    def spoil_globals(self, why: Unknown) -> None:
        self.shared.update(dict.fromkeys(self.shared, why))

    def spoil_all(self, why: Unknown) -> None:
        self.own = dict.fromkeys(self.own, why)
        self.spoil_globals(why)
        self.unseen = why

    def pin(self, path: Path, decision: Step) -> None:
        """Record that the value at a path rests on a decision."""
        if (value := self.get(path[0])) is None:
            earlier = self.absent.get(path[0])
            self.absent[path[0]] = Step("computed", (decision, earlier)) if earlier else decision
        elif not isinstance(value, Unknown):
            self.set(path[0], _pinned(value, path[1:], decision))

    def pin_globals(self, decision: Step) -> None:
        """Also those that only other frames declare."""
        self.shared.update({name: pinned(x, decision) for name, x in self.shared.items()})


def _spoiled(value: Value | None, path: Path, why: Unknown) -> Value:
    if not path or not isinstance(value, Struct):
        return why
    inner = _spoiled(value.fields.get(path[0]), path[1:], why)
    return replace(value, fields=value.fields | {path[0]: inner})


def _pinned(value: Value, path: Path, decision: Step) -> Value:
    if not (path and isinstance(value, Struct) and path[0] in value.fields):
        return pinned(value, decision)
    inner = _pinned(value.fields[path[0]], path[1:], decision)
    return replace(value, fields=value.fields | {path[0]: inner})
