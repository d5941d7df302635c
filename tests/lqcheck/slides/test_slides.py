"""Lessons as Beamer slides. The tests that run pdflatex skip where it is absent."""

import re
import shutil
import subprocess

import pytest

import lqcheck
from lqcheck.slides.tex import formula, literal, prose
from lqcheck.theory.statements import TITLES
from tests.support import run_cli

HOSTILE = r"\input{x} 100% & #_^~ 飛行機"
BEGIN, END = r"\begin{document}", r"\end{document}"


def slides(name=HOSTILE, source=""):
    plant = lqcheck.System([[0]], [[1]], name=name, source=source)
    return lqcheck.explain("lemma-4", system=plant).to_latex()


@pytest.mark.parametrize("statement", TITLES)
def test_slides_are_ascii_and_hold_every_step(statement):
    lesson = lqcheck.explain(statement, system="x29a")
    source = lesson.to_latex()
    assert source.isascii()
    assert "U+" not in source
    bare = re.sub(r"\\.|%.*", "", source)
    assert bare.count("{") == bare.count("}")
    assert re.findall(r"\\textcolor\{(\w+)\}", source) == [step.status for step in lesson.proof]
    unwrapped = " ".join(source.split())
    for step in lesson.proof:
        for line in step.lines:
            assert " ".join(formula(line.formula.latex).split()) in unwrapped
    titles = re.findall(r"\\frametitle\{(.*)\}", source)
    assert titles[0] == "A scalar example"
    assert titles[-1] == f"Answer {len(lesson.exercises)}"


def test_the_flag_prints_only_the_document():
    result = run_cli("explain", "lemma-4", "--latex")
    assert (result.exit_code, result.stdout) == (0, lqcheck.explain("lemma-4").to_latex())
    assert result.stdout.startswith(r"\documentclass")


def test_prose_lowers_and_raises_but_a_name_does_not():
    assert prose("c_μ^(1/2)") == r"c\textsubscript{\ensuremath{\mu}}\textsuperscript{1/2}"
    assert literal("my_café 5%", 80) == r"my\_caf\'{e} 5\%"
    assert literal("abcdef", 3) == r"abc\dots{}"


def test_a_formula_breaks_only_outside_brackets():
    expected = r"\piece{\left(a + b\right)^{n - 1}}\turn\piece{{}\le -c}\piece{{}+ d}"
    assert formula(r"\left(a + b\right)^{n - 1} \le -c + d") == expected


@pytest.mark.parametrize("text", [HOSTILE, "^^5cinput x", "}\n\n" + END, "$\x00\x1b\ud800\u202e"])
def test_a_users_words_give_tex_no_command(text):
    allowed = r"\\ensuremath\{\\(backslash|\{|\})\}|\\texttt\{\\char\d+\}|\\[%&#_]|\\allowbreak\{\}"
    spelled = literal(text, 80)
    assert re.fullmatch(r"[A-Za-z0-9 \[\]+]*", re.sub(allowed, "", spelled))
    source = " ".join(slides(text, text).split())
    assert source.count(literal(lqcheck.System([[0]], [[1]], name=text).name, 80)) == 2
    assert source.count(END) == 1


def has_beamer():
    if not all(map(shutil.which, ("pdflatex", "kpsewhich"))):
        return False
    found = subprocess.run(["kpsewhich", "beamer.cls", "pgfcore.sty"], capture_output=True)
    return len(found.stdout.splitlines()) == 2


@pytest.mark.skipif(not has_beamer(), reason="pdflatex with Beamer is not installed")
def test_every_lesson_compiles_and_no_slide_overflows(tmp_path):
    sources = [lqcheck.explain(x, system="x29a").to_latex() for x in TITLES]
    sources += [slides(HOSTILE, HOSTILE), slides("飛" * 150, "W" * 900)]
    bodies = [source.partition(BEGIN)[2].partition(END)[0] for source in sources]
    preamble = sources[0].partition(BEGIN)[0]
    (tmp_path / "all.tex").write_text("".join([preamble, BEGIN, *bodies, END]))
    command = ["pdflatex", "-draftmode", "-no-shell-escape", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    log = (tmp_path / "all.log").read_text(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert re.findall(r"^(?:Overfull|Missing character).*", log, re.MULTILINE) == []
