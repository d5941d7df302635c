"""Writes output files whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from lqcheck.numerics.errors import InputError

PathLike = str | os.PathLike[str]


def check_destination(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse a destination that cannot or must not be written. Call it before long work."""
    path = Path(path)
    try:
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
        if path.exists() and not path.is_file():
            raise InputError(f"Cannot write {path}: it is not an ordinary file.")
        if not os.access(os.path.dirname(os.path.realpath(path)), os.W_OK):
            raise InputError(f"Cannot write {path}: there is no permission to write in its folder.")
        if path.exists() and any(
            Path(source).exists() and path.samefile(source) for source in inputs
        ):
            raise InputError(f"Will not write over {path}: it is an input of this command.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


def write_whole(path: PathLike, content: str | bytes, inputs: Iterable[PathLike] = ()) -> None:
    """Write beside the destination, then rename, so that a reader never sees half a file."""
    check_destination(path, inputs)
    target = Path(path).resolve()
    draft = target.with_name(f".lqcheck-{secrets.token_hex(8)}")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        if draft.exists():
            draft.unlink()
