"""What MkDocs needs to make a site of pages that are written to be read in the repository."""

import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import lqcheck

ROOT = Path(__file__).parent.parent
# The pages that live outside docs/, and their names on the site.
OUTSIDE = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md", "LICENSE": "licence.md"}
MATH = re.compile(r"^```math\n(.*?)^```$", re.MULTILINE | re.DOTALL)
CODE = re.compile(r"(```.*?```|`[^`]*`)", re.DOTALL)
# The star of L* or β*, which Markdown would take for emphasis.
STAR = re.compile(r"(?<=[ABDKLXβκ])\*(?!\*)")
# The subscript of R_T, ⟨M⟩_T or E_{T−t}. A longer name, such as real_lower, has none.
SUBSCRIPT = re.compile(r"((?<![A-Za-z])[A-Za-z]|[α-ω‖⟩])_(?:\{(.*?)\}|([A-Za-zα-ω])(?![A-Za-z]))")
API_MARK = "<!-- The site lists every public name here. -->"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for source, name in OUTSIDE.items():
        text = (ROOT / source).read_text(encoding="utf-8").replace("](docs/", "](")
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    for source, name in OUTSIDE.items():
        markdown = re.sub(rf"\]\((\.\./)?{re.escape(source)}", f"]({name}", markdown)
    parts = CODE.split(markdown)  # prose and code, in turns
    parts[::2] = [typeset_letters(prose) for prose in parts[::2]]
    return MATH.sub(typeset, "".join(parts)).replace(API_MARK, api_reference())


def typeset_letters(prose: str) -> str:
    return SUBSCRIPT.sub(r"\1<sub>\2\3</sub>", STAR.sub(r"\\*", prose))


def typeset(block: re.Match[str]) -> str:
    """MathML, which browsers draw with no script. Each line of the block is one equation."""
    lines = [line.strip().removesuffix(r"\\") for line in block[1].splitlines()]
    equations = "".join(convert(line, display="block") for line in lines)
    return f'<div class="equation">{equations}</div>'


def api_reference() -> str:
    """A mkdocstrings entry for each public name: the functions, and then the classes."""
    names = sorted(lqcheck.__all__, key=lambda name: (name[0].isupper(), name))
    return "\n\n".join(f"::: lqcheck.{name}" for name in names)
