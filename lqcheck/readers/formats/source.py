"""A user's file as bytes or text: the one place that opens and decodes input."""

import codecs
import os
import re
import stat
from pathlib import Path

from lqcheck.files import PathLike
from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.values import MAX_FILE_BYTES, MAX_LOG_BYTES, MEGABYTE, Allowance

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SIGNATURES = (
    (rb"MATLAB \d\.\d MAT-file.{90,120}(?:IM|MI)", "a MAT-file: name it .mat"),
    (rb"\x89HDF", "an HDF5 file: if MATLAB or Octave wrote it, save it again with -v7"),
    (rb"\x93NUMPY", "a NumPy array: name it .npy"),
    (rb"PK\x03\x04.{26}[^\0]{1,200}?\.npy", "a NumPy archive: name it .npz"),
    (rb"PK\x03\x04", "a spreadsheet or an archive: a workbook's name ends in .xlsx"),
    (rb"\xd0\xcf\x11\xe0", "a spreadsheet of the old kind, or a locked one: save it as .xlsx"),
    (rb"\x1f\x8b", "compressed with gzip: unpack it first"),
    (rb"\x80[\x02-\x05]", "a pickle, and pickles are never loaded: use numpy.savez"),
    (rb"Octave-1-[LB]", "in Octave's own binary format: save it again with -v7"),
    (rb"\{\\rtf", "rich text: save it as plain text"),
    (rb"version https://git-lfs", "a Git LFS pointer: fetch the file with git lfs pull"),
)


class Source:
    """The content of an ordinary file, with notes on what was assumed in reading it."""

    def __init__(self, path: PathLike, *, log_rows: int | None = None) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"expected the path of a file, got {type(path).__name__}.")
        self.path = Path(path)
        self.suffix = self.path.suffix.lower()
        self.data = _content(self.path, MAX_LOG_BYTES if log_rows else MAX_FILE_BYTES)
        self.allowance = Allowance(log_rows)
        self.notes: list[str] = []
        self.guessed_encoding = False

    def check_signature(self) -> None:
        """Refuse content that is recognisably of another format than the one expected."""
        for signature, kind in _SIGNATURES:
            if re.match(signature, self.data[:512], re.DOTALL):
                raise InputError(f"the extension does not fit the content, which is {kind}.")

    def text(self) -> str:
        """The text, with every line ending in a line feed."""
        self.check_signature()
        text = self._decoded().lstrip("\ufeff").rstrip("\x1a")
        if "\0" in text:
            raise InputError("it holds binary data where its extension promises text.")
        if not text or text.isspace():
            raise InputError("the file is empty.")
        text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
        # Text that was pasted from a chat or a README may still be in its code fence.
        return re.sub(r"(?m)^```\w*$", "", text) if text.startswith("```") else text

    def _decoded(self) -> str:
        encoding = _declared_encoding(self.data)
        try:
            return self.data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            if encoding:
                raise InputError(
                    f"byte {error.start} is not valid {encoding.upper()}: "
                    "the file is damaged or cut short."
                ) from None
        # Digits are the same in every code page, so a wrong guess can only garble a name.
        self.guessed_encoding = True
        self.notes.append(f"{self.path.name} is not UTF-8: it was read as Windows-1252.")
        return self.data.decode("cp1252", errors="replace")


def _declared_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that the zero bytes of UTF-16 betray."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * high.count(0) > len(high) and 10 * low.count(0) < len(low):
            return encoding
    return None


def _content(path: Path, limit: int) -> bytes:
    too_large = InputError(f"the file is past the limit of {limit // MEGABYTE} MB.")
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("it is a folder, not a file.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError("it is a pipe or a device, not an ordinary file.")
        if status.st_size > limit:
            raise too_large
        with path.open("rb") as file:
            data = file.read(status.st_size + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("no such file.") from None
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}.") from None
    except ValueError:
        raise InputError("that is not a valid file name.") from None
    if len(data) > status.st_size:
        raise InputError("the file grew while it was being read.")
    if not data:
        raise InputError("the file is empty.")
    return data


def line_of(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
