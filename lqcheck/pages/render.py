"""A result as one HTML file that needs no network, or as a notebook cell."""

import base64
import hashlib
from functools import cache
from importlib import import_module, resources, util
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lqcheck import __version__
from lqcheck.pages import graph, sections, values
from lqcheck.pages.mathml import typeset
from lqcheck.pages.prose import prose
from lqcheck.pages.slider import slider
from lqcheck.results.result import Result
from lqcheck.text import above, below, count, nearest, printable
from lqcheck.theory.statements import TITLES, statement_name
from lqcheck.wording import checks, letters, opening, overview


def page(result: Result) -> str:
    return _render(result, "page.html", "")


def notebook_cell(result: Result) -> str:
    """A fragment whose styles stay inside it, and whose anchors are not another result's."""
    digest = hashlib.sha256(result.to_json().encode()).hexdigest()
    return _render(result, "cell.html", f"lq{digest[:8]}-")


def _render(result: Result, frame: str, prefix: str) -> str:
    views = _if_present(f"lqcheck.pages.views.{result._command}")
    shown = views.view(result) if views else {}
    chains = [chain for part in shown.get("sections", ()) for chain in part.derivations]
    template = _environment().get_template(f"{result._command}.html")
    return template.render(
        _style_and_script(result._command) | shown,
        command=result._command,
        result=result,
        words=_if_present(f"lqcheck.wording.{result._command}"),
        system=getattr(result, "system", None),
        frame=frame,
        anchor=lambda name: prefix + name.replace("/", "--"),
        on_page={chain.id: chain for chain in shown.get("chains", chains)},
    )


def _if_present(module: str) -> Any:
    return import_module(module) if util.find_spec(module) else None


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("lqcheck.pages"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "above": above,
        "below": below,
        "nearest": nearest,
        "count": count,
        "notes": opening.notes,
        "prose": prose,
        "statement_name": statement_name,
        "typeset": typeset,
        "exact": values.exact,
        "rounded": values.rounded,
        "chain_standing": sections.chain_standing,
    }
    environment.globals |= {
        "version": __version__,
        "about_checks": checks,
        "letters": letters,
        "overview": overview,
        "titles": TITLES,
        "standings": sections.STANDINGS,
        "node_size": (graph.WIDTH, graph.HEIGHT),
        "jordan_slider": slider,
    }
    return environment


@cache
def _style_and_script(command: str) -> dict[str, Any]:
    """Those of every page, followed by the command's own if it has any."""
    folder = resources.files("lqcheck.pages") / "templates"

    def joined(suffix: str) -> Markup:
        files = (folder / f"{name}{suffix}" for name in ("report", command))
        return Markup("".join(file.read_text("utf-8") for file in files if file.is_file()))

    script = joined(".js")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return {"style": joined(".css"), "script": script, "script_hash": digest}


def _visible(value: Any) -> Any:
    """Control characters are spelled out as in the terminal, so that none reorders the page."""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
