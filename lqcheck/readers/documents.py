"""Files of named values, in whichever format their extension names."""

from collections.abc import Callable
from typing import Any

from lqcheck.files import PathLike
from lqcheck.numerics.entries import quoted
from lqcheck.numerics.errors import InputError
from lqcheck.readers.json_toml import parse_json, parse_toml
from lqcheck.readers.npz import parse_npy, parse_npz
from lqcheck.readers.source import Source
from lqcheck.readers.values import Variables, naming
from lqcheck.readers.yaml_events import parse_yaml

_PARSERS: dict[str, Callable[[Source], Any]] = {
    ".json": lambda source: parse_json(source.text()),
    ".toml": lambda source: parse_toml(source.text()),
    ".yaml": lambda source: parse_yaml(source.text()),
    ".yml": lambda source: parse_yaml(source.text()),
    ".npz": parse_npz,
    ".npy": parse_npy,
}


def read_json(path: PathLike) -> Any:
    """A JSON file, whatever its extension. Numbers are int or Decimal, exactly as written."""
    with naming(path):
        return parse_json(Source(path).text())


def read_variables(path: PathLike) -> Variables:
    """The named values of a file. One that could not be decoded is an `Unreadable`."""
    with naming(path):
        source = Source(path)
        content = _PARSERS.get(source.suffix, _PARSERS[".json"])(source)
        if not isinstance(content, dict):
            raise InputError(f"expected named values, got {quoted(content)}.")
        return content
