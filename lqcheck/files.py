"""Writes output files whole or not at all, and never over an input."""

import os
import secrets
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from lqcheck.numerics.errors import InputError

PathLike = str | os.PathLike[str]

_ANY_WRITE_BIT = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def check_destination(path: PathLike, inputs: Iterable[PathLike] = ()) -> os.stat_result | None:
    """Refuse a destination that cannot or must not be written. Call it before long work.

    Returns the status of the file that is there now, if there is one.
    """
    path = Path(path)
    try:
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
        if not os.access(os.path.dirname(os.path.realpath(path)), os.W_OK):
            raise InputError(f"Cannot write {path}: there is no permission to write in its folder.")
        old = path.stat()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    if not stat.S_ISREG(old.st_mode):
        raise InputError(f"Cannot write {path}: it is not an ordinary file.")
    if any(os.path.exists(source) and path.samefile(source) for source in inputs):
        raise InputError(f"Will not write over {path}: it is an input of this command.")
    # The superuser has access to every file, so the mode is asked as well.
    if not (os.access(path, os.W_OK) and old.st_mode & _ANY_WRITE_BIT):
        raise InputError(f"Will not write over {path}: it is read-only.")
    return old


def write_whole(path: PathLike, content: str | bytes, inputs: Iterable[PathLike] = ()) -> None:
    """Write beside the destination, then rename, so that a reader never sees half a file.

    A file that is replaced keeps its mode, and its owner where the system allows that.
    """
    old = check_destination(path, inputs)
    target = Path(path).resolve()
    draft = target.with_name(f".lqcheck-{secrets.token_hex(8)}")
    try:
        if old:
            # Before any content goes in, since the file may be private.
            draft.touch(mode=stat.S_IRUSR | stat.S_IWUSR)
            with suppress(OSError, AttributeError):  # Windows has no chown
                os.chown(draft, old.st_uid, old.st_gid)
            draft.chmod(stat.S_IMODE(old.st_mode))
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        if draft.exists():
            draft.unlink()
