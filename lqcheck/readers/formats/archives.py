"""Opens the zip archives of XML that live scripts and workbooks are."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.source import Source
from lqcheck.readers.formats.values import MEGABYTE

MAX_XML_BYTES = 32 * MEGABYTE  # under a million cells of a workbook, which take seconds to read


@contextmanager
def opened_archive(source: Source, kind: str, only: str = "") -> Iterator[zipfile.ZipFile]:
    """The archive, once the XML that will be read (all, or `only` one member) is within the limit.

    Any failure inside is reported as damage, since zip, XML and their readers raise many kinds.
    """
    if not source.data.startswith(b"PK"):
        source.check_signature()
        raise InputError(f"this is not {kind}. Is the extension right?")
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            members = [archive.getinfo(only)] if only else archive.infolist()
            if sum(member.file_size for member in members) > MAX_XML_BYTES:
                raise InputError(f"it expands past the limit of {MAX_XML_BYTES // MEGABYTE} MB.")
            # Only these two methods are unpacked in pieces of a bounded size.
            if {m.compress_type for m in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise InputError(f"it is compressed by a method that {kind} does not use.")
            yield archive
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it is damaged, or is not {kind} ({str(error)[:80]}).") from None
