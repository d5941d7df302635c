"""JSON and TOML, with decimals kept as written and faults placed by key and line."""

import json
import re
import tomllib
from collections import Counter
from decimal import Decimal
from typing import Any

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import PLAIN_SIGNS, quoted, to_decimal
from lqcheck.readers.formats.source import line_of
from lqcheck.readers.formats.values import MAX_DEPTH, MAX_ITEMS, TOO_DEEP, TOO_MANY

# The closing quote is optional, so that an open string is scanned once and not from each quote.
_STRING = r'"(?:[^"\\\n]|\\.)*+"?'
_JSON_KEY = re.compile(rf"({_STRING})(\s*:)?")
_TOML_KEY = re.compile(r"""^[ \t]*["']?([\w.-]{1,40})["']?[ \t]*=""", re.MULTILINE)
_LONG_DOTTED_KEY = re.compile(rf"(?:\.[ \t]*+(?:[\w-]++|'[^'\n]*+')[ \t]*+){{{MAX_DEPTH}}}")


class _Duplicate(Exception):
    """A key that one object has twice."""


def parse_json(text: str) -> Any:
    """A JSON value. Numbers with a point or an exponent, NaN among them, become Decimal."""
    text = _prepared(text)
    try:
        document = json.loads(
            text,
            parse_float=to_decimal,
            parse_int=lambda digits: int(digits) if len(digits) < 300 else Decimal(digits),
            parse_constant=Decimal,
            object_pairs_hook=_object,
        )
    except json.JSONDecodeError as error:
        raise InputError(_json_fault(text, error)) from None
    except _Duplicate as duplicate:
        key = duplicate.args[0]
        lines = [str(line_of(text, at)) for at in _positions(text, key)[:6]]
        place = f" (lines {', '.join(lines)})" if lines else ""
        raise InputError(f"the key {quoted(key)} is given twice{place}.") from None
    except RecursionError:
        raise InputError(f"{TOO_DEEP}.") from None
    _check_depth(document)
    return document


def parse_toml(text: str) -> dict[str, Any]:
    text = _prepared(text)
    if _LONG_DOTTED_KEY.search(re.sub(_STRING, "s", text)):
        raise InputError(f"{TOO_DEEP}.")
    try:
        document = tomllib.loads(text, parse_float=lambda word: to_decimal(word.replace("_", "")))
    except tomllib.TOMLDecodeError as error:
        raise InputError(_toml_fault(text, str(error))) from None
    except ValueError:
        raise InputError("it holds an integer with too many digits.") from None
    except RecursionError:
        raise InputError(f"{TOO_DEEP}.") from None
    _check_depth(document)
    return document


def _prepared(text: str) -> str:
    """The text with plain signs outside its strings, once its size is known to be in bounds."""
    if sum(map(text.count, ",[{=")) > MAX_ITEMS:
        raise InputError(f"{TOO_MANY}.")
    if text.isascii():
        return text
    return re.sub(
        rf"({_STRING})|[^\0-\x7f]", lambda found: found[1] or found[0].translate(PLAIN_SIGNS), text
    )


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise _Duplicate(Counter(key for key, _ in pairs).most_common(1)[0][0])
    return result


def _positions(text: str, key: str) -> list[int]:
    strings = _JSON_KEY.finditer(text)
    return [found.start() for found in strings if found[2] and found[1] == f'"{key}"']


def _check_depth(document: Any) -> None:
    level = [document]
    for _ in range(MAX_DEPTH + 1):
        containers = [item for item in level if type(item) in (dict, list)]
        if not containers:
            return
        level = [v for item in containers for v in (item.values() if type(item) is dict else item)]
    raise InputError(f"{TOO_DEEP}.")


def _json_fault(text: str, error: json.JSONDecodeError) -> str:
    keys = [found[1] for found in _JSON_KEY.finditer(text, 0, error.pos) if found[2]]
    inside = f", at or after {keys[-1][1:-1][:40]}" if keys else ""
    place = f"line {error.lineno}, column {error.colno}{inside}"
    before, rest = text[: error.pos].rstrip(), text[error.pos :].strip()
    if not before and not rest.startswith(("/", "#")):
        return f"{place}: this is not JSON, which begins with a brace. Is the extension right?"
    if len(rest) < 3 and "}" not in rest and error.msg != "Extra data":
        return f"{place}: the JSON ends too early. Is the file cut short?"
    if before.endswith(",") and rest.startswith(("]", "}")):
        problem = "JSON allows no comma before a closing bracket"
    elif rest.startswith(("//", "/*", "#", "%")):
        problem = "JSON allows no comments"
    elif before[-1:].isdigit() and rest.startswith(("i", "j")):
        problem = "an entry is complex, and entries must be real"
    else:
        problem = f"invalid JSON at {quoted(rest.partition(chr(10))[0][:20])} ({error.msg})"
    return f"{place}: {problem}."


def _toml_fault(text: str, message: str) -> str:
    found = re.search(r"at line (\d+)", message)
    before = "\n".join(text.split("\n")[: int(found[1])]) if found else text
    keys = _TOML_KEY.findall(before)
    message = message.replace("Cannot overwrite a value", "the key is given twice")
    hint = "" if found else " Is the file cut short?"
    if not keys:
        return f"invalid TOML: {message[:200]}. Is the extension right?"
    return f"invalid TOML, at or after {keys[-1]}: {message[:200]}.{hint}"
