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
# The star of L* or β*, which Markdown would take for emphasis. Code is matched so as to skip it.
CODE_OR_STAR = re.compile(r"(```.*?```|`[^`]*`)|(?<=[ABDKLXβκ])\*(?!\*)", re.DOTALL)
API_MARK = "<!-- The site lists every public name here. -->"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for source, name in OUTSIDE.items():
        text = (ROOT / source).read_text(encoding="utf-8").replace("](docs/", "](")
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    for source, name in OUTSIDE.items():
        markdown = re.sub(rf"\]\((\.\./)?{re.escape(source)}", f"]({name}", markdown)
    markdown = CODE_OR_STAR.sub(lambda found: found[1] or r"\*", markdown)
    return MATH.sub(typeset, markdown).replace(API_MARK, api_reference())


def typeset(block: re.Match[str]) -> str:
    """MathML, which browsers draw with no script. Each line of the block is one equation."""
    lines = [line.strip().removesuffix(r"\\") for line in block[1].splitlines()]
    equations = "".join(convert(line, display="block") for line in lines)
    return f'<div class="equation">{equations}</div>'


def api_reference() -> str:
    """A mkdocstrings entry for each public name: the functions, and then the classes."""
    names = sorted(lqcheck.__all__, key=lambda name: (name[0].isupper(), name))
    return "\n\n".join(f"::: lqcheck.{name}" for name in names)
