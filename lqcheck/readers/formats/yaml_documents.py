"""YAML, built from the parser's events so that no tag constructs anything.

PyYAML's own resolver follows YAML 1.1, in which 1e-3 is text, 010 is eight and 1:30 is ninety.
"""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import DECIMAL, quoted, to_decimal
from lqcheck.readers.formats.values import MAX_DEPTH, MAX_ITEMS, TOO_DEEP, TOO_MANY, Unreadable

_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "seq", "map", "null", "bool")
}
_WORDS = {
    **dict.fromkeys(("null", "~"), None),
    **dict.fromkeys(("true", "yes", "on"), True),
    **dict.fromkeys(("false", "no", "off"), False),
}
# As the whole value of a key, such text would be read as MATLAB: a range, and a subtraction.
_TIME_OR_DATE = re.compile(r"[+-]?[0-9]+(?::[0-9]+)+(?:\.[0-9]*)?|[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}")
_OCTAL = re.compile(r"[+-]?0[0-9]+")
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def parse_yaml(text: str) -> Any:
    """The one document of a YAML text. Numbers become Decimal."""
    if text.count(",") + text.count("\n") > MAX_ITEMS:
        raise InputError(f"{TOO_MANY}.")
    builder = _Builder(yaml.parse(text.replace("\u00a0", " "), Loader=_LOADER))
    try:
        return builder.document()
    except yaml.MarkedYAMLError as error:
        deep = "nesting depth" in str(error.problem)  # the scanner looks ahead of the events
        problem = TOO_DEEP if deep else f"invalid YAML ({error.problem})"
        raise InputError(f"{builder.place(error.problem_mark)}: {problem}.") from None
    except yaml.YAMLError as error:
        raise InputError(f"invalid YAML ({str(error).splitlines()[0]}).") from None


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, tuple[Any, int]] = {}  # each value, with its number of items
        self.items = 0
        self.key, self.key_depth = "", 0  # the last key, and the depth of its mapping

    def place(self, mark: Any) -> str:
        inside = f", at or after {self.key[:40]}" if self.key else ""
        return f"line {mark.line + 1}, column {mark.column + 1}{inside}"

    def fault(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self.place(event.start_mark)}: {problem}.")

    def document(self) -> Any:
        found = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                value = self.node(event, 1)
                if found and value:
                    raise self.fault(event, "a second document begins, and a file holds one")
                found = found or value
        return found

    def node(self, event: Any, depth: int) -> Any:
        before = self.items
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.fault(event, f"the alias {quoted(event.anchor)} has no anchor before it")
            value, size = self.anchors[event.anchor]
            self.count(size)
            return value
        if event.tag not in _TAGS:
            raise self.fault(event, f"the tag {quoted(event.tag)} is not read: write plain lists")
        self.count(1)
        if isinstance(event, yaml.ScalarEvent):
            value = self.scalar(event, depth)
        elif depth > MAX_DEPTH:
            raise self.fault(event, TOO_DEEP)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.node(item, depth + 1) for item in self.members()]
        else:
            value = self.mapping(depth)
        if event.anchor:
            self.anchors[event.anchor] = value, self.items - before
        return value

    def count(self, items: int) -> None:
        self.items += items
        if self.items > MAX_ITEMS:
            raise InputError(f"{TOO_MANY}, with its aliases expanded.")

    def members(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def mapping(self, depth: int) -> dict[str, Any]:
        result: dict[str, Any] = {}
        for event in self.members():
            if not isinstance(event, yaml.ScalarEvent) or event.value == "<<":
                raise self.fault(event, "a key must be a plain name, and merges are not read")
            key = self.key = event.value
            self.key_depth = depth
            if key in result:
                raise self.fault(event, f"the key {quoted(key)} is given twice")
            result[key] = self.node(next(self.events), depth + 1)
        return result

    def scalar(self, event: Any, depth: int) -> Any:
        text = event.value
        if event.style or self.key.lower() in ("name", "source"):
            return text
        if _OCTAL.fullmatch(text) and text.strip("+-0"):
            raise self.fault(event, f"{quoted(text)} is octal in YAML 1.1 only: drop the zero")
        if _TIME_OR_DATE.fullmatch(text) and depth == self.key_depth + 1:
            return Unreadable(f"is not a number: in YAML, {quoted(text)} is a time or a date")
        return to_decimal(text) if DECIMAL.fullmatch(text) else _WORDS.get(text.lower(), text)
