"""MATLAB live scripts (.mlx): a zip archive, in which one XML document holds text and code."""

from xml.etree import ElementTree

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.archives import opened_archive
from lqcheck.readers.formats.source import Source

_DOCUMENT = "matlab/document.xml"
_WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def live_code(source: Source) -> str:
    """The code that MATLAB would run. Its line numbers count only code."""
    with opened_archive(source, "a live script", only=_DOCUMENT) as archive:
        root = ElementTree.fromstring(archive.read(_DOCUMENT))
    blocks = []
    for paragraph in root.iter(f"{_WORD}p"):
        # Code that is only shown in the text has another style, and does not run.
        styles = {style.get(f"{_WORD}val") for style in paragraph.iter(f"{_WORD}pStyle")}
        if "code" in styles:
            runs = paragraph.findall(f"{_WORD}r/{_WORD}t")
            blocks.append("".join(run.text or "" for run in runs))
    if not any(map(str.strip, blocks)):
        raise InputError("the live script holds no code.")
    return "\n".join(blocks) + "\n"
