"""Each command's page, as headless Chromium shows it."""

import json
import shutil
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import lqcheck
from lqcheck.cli.main import COMMANDS as EVERY_COMMAND
from tests.support import run_cli

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on the PATH")

NAME = "<script>alert(1)</script>[bold]"
PLANT = {"name": NAME, "source": "</p><img src=//x> a_b^c", "A": [[0, 1], [-1, 0]], "B": [0, 1]}
SCHEDULE = {"schedule": [{"until": 2, "gain": [[-1, -1]]}]}
ONLY = "--only theorem-2 --only lemma-3/at-estimates --only theorem-4/regret-rate"
AUDITED = "--only lemma-3/transient-step --only lemma-2 --only proposition-1/printed-window"
# The arguments, and the number of pictures.
COMMANDS = {
    "verify": (f"plant.json {ONLY}", 3),
    "margin": ("plant.json", 2),
    "robustness": ("plant.json --entries", 0),
    "recheck": ("proof.json", 0),
    "regret": ("plant.json --gains gains.json --replicates 4", 1),
    "simulate": ("plant.json --horizon 1e8 --replicates 4 --workers 1", 1),
    "compare": ("plant.json --horizon 1e8 --replicates 8 --gamma 4", 1),
    "audit": (AUDITED, 0),
    "explain": ("theorem-2 --system plant.json", 0),
    "derive": ("theorem-3 --system plant.json", 0),
    "prove": ("inv(I+A*B)*A=A*inv(I+B*A)", 0),
}


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def visit(browser):
    """Opens a file, and at the end fails on any request, message, error or dialog."""
    page, events = browser.new_page(), []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))

    def opened(path):
        own = ("data:", path.as_uri())
        page.on("request", lambda sent: sent.url.startswith(own) or events.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert events == []


@pytest.fixture
def run(tmp_path, monkeypatch, visit):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plant.json").write_text(json.dumps(PLANT))
    (tmp_path / "gains.json").write_text(json.dumps(SCHEDULE))
    lqcheck.margin("plant.json", certificate="proof.json")

    def command(name):
        done = run_cli(name, *COMMANDS[name][0].split(), "--html", "page.html")
        assert done.exit_code == 0, done.output
        return SimpleNamespace(terminal=done.stdout, page=visit(tmp_path / "page.html"))

    return command


@pytest.mark.parametrize("name", COMMANDS)
def test_a_page_is_whole_typeset_and_fits_a_phone(run, name):
    shown = run(name)
    page = shown.page
    if "plant.json" in COMMANDS[name][0]:
        assert NAME in shown.terminal
        assert page.inner_text(".lq-name") == NAME
        assert PLANT["source"] in page.inner_text("header")
    loaded = page.eval_on_selector_all("img", "all => all.map(image => image.naturalWidth > 0)")
    assert loaded == [True] * COMMANDS[name][1]

    ids = page.eval_on_selector_all("[id]", "all => all.map(part => '#' + part.id)")
    links = page.eval_on_selector_all("a", "all => all.map(a => a.getAttribute('href'))")
    assert len(set(ids)) == len(ids)
    assert set(links) <= set(ids)

    page.eval_on_selector_all("details", "all => all.forEach(part => part.open = true)")
    formulas = page.eval_on_selector_all(
        "math",
        "all => all.map(m => m instanceof MathMLElement && !m.textContent.includes('\\\\')"
        " && m.getBoundingClientRect().width > 0)",
    )
    assert all(formulas)
    assert formulas or name in ("simulate", "compare", "prove", "robustness")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_every_command_has_its_page_tested():
    assert set(COMMANDS) == set(EVERY_COMMAND)


@pytest.mark.parametrize(("bound", "verdict"), [(0, "refuted"), (2, "holds")])
def test_the_page_of_falsify_gives_the_verdict_and_fits_a_phone(tmp_path, visit, bound, verdict):
    claim = lqcheck.Claim(NAME, lambda c: (c.norm(c.K), bound * c.norm(c.K)), states=[2])
    (tmp_path / "page.html").write_text(lqcheck.falsify(claim, trials=100).to_html(), "utf-8")
    page = visit(tmp_path / "page.html")
    assert page.inner_text(".lq-claim") == NAME
    assert verdict in page.inner_text(".lq-headline .lq-badge")
    assert page.locator(".lq-matrix").first.is_visible()
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_conclusion_comes_first_and_a_link_unfolds_the_details(tmp_path, visit):
    # Without its selection, the result is shown as a whole run is.
    result = replace(lqcheck.verify("integrator", only="lemma-4"), _only=())
    (tmp_path / "page.html").write_text(result.to_html(), "utf-8")
    page = visit(tmp_path / "page.html")
    assert page.inner_text("header + *").startswith("Lemma 4 passed every check")
    assert not page.is_visible("#check-lemma-4--extra-cost")
    page.click(".lq-verdicts a")
    assert page.is_visible("#check-lemma-4--extra-cost")


def test_fractions_are_stacked_and_the_slider_moves_the_eigenvalues(run):
    page = run("margin").page
    above, below = (page.locator("mfrac > *").nth(k).bounding_box() for k in (0, 1))
    assert above["y"] + above["height"] <= below["y"]

    def said(name):
        return page.inner_text(f"[data-say={name}]")

    # At the distance 1, the resolvent of a 2 × 2 block has the golden ratio for its norm.
    assert float(said("error")) == pytest.approx(2 / (1 + 5**0.5), rel=1e-3)
    assert (said("shift"), said("corrected"), said("verdict")) == ("1", "1", "✗ exceeded")
    before = page.get_attribute("[data-draw=eigenvalues]", "d")
    page.press("[name=error]", "Home")
    page.press("[name=size]", "ArrowRight")
    assert (said("error"), said("size"), said("verdict")) == ("0.001", "3", "✓ kept")
    assert float(said("shift")) == pytest.approx(np.cbrt(0.001), rel=0.01)
    after = page.get_attribute("[data-draw=eigenvalues]", "d")
    assert (before.count("M"), after.count("M")) == (2, 3)


def test_the_graph_shows_this_runs_verdicts_and_leads_to_the_sections(run):
    page = run("audit").page
    words = {
        name: page.text_content(f".lq-node[href='#{name}'] .lq-standing")
        for name in ("lemma-2", "lemma-3", "lemma-4")
    }
    assert words == {
        "lemma-2": "▲ false as printed",
        "lemma-3": "△ a slip in the proof",
        "lemma-4": "○ not run",
    }
    page.click(".lq-node[href='#lemma-3']")
    assert abs(page.locator("#lemma-3").bounding_box()["y"]) < 2

    page.click("#chain-lemma-3--beta-star > summary")
    assert not page.is_visible("#chain-lemma-3--gramian .lq-steps")
    page.click("#chain-lemma-3--beta-star a[href='#chain-lemma-3--gramian']")
    assert page.is_visible("#chain-lemma-3--gramian .lq-steps")


def test_notebook_cells_leave_each_other_and_the_notebook_alone(tmp_path, visit):
    cells = [lqcheck.margin(name)._repr_html_() for name in ("integrator", "oscillator")]
    host = f"<!doctype html><meta charset=utf-8><h1>Notebook</h1>{''.join(cells)}"
    (tmp_path / "host.html").write_text(host, encoding="utf-8")
    page = visit(tmp_path / "host.html")
    assert page.eval_on_selector("h1", "h => getComputedStyle(h).fontSize") == "32px"
    ids = page.eval_on_selector_all("[id]", "all => all.map(part => part.id)")
    assert len(set(ids)) == len(ids) > 0
    page.locator("[name=size]").last.press("End")
    assert page.locator("[data-say=size]").all_inner_texts() == ["2", "4"]
