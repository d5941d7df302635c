"""A lesson as a Beamer document. Each step of the blackboard has a slide of its own."""

from collections.abc import Iterable, Iterator

from lqcheck.lessons import catalog
from lqcheck.lessons.parts import BOARD_WORDS, BoardStep
from lqcheck.results.explain import Lesson
from lqcheck.slides.drawing import drawn
from lqcheck.slides.tex import formula, literal, prose, wrapped
from lqcheck.wording import explain as wording
from lqcheck.wording import opening

_PREAMBLE = r"""\documentclass[aspectratio=169,10pt,t]{beamer}
\setbeamertemplate{navigation symbols}{}
\setbeamertemplate{footline}{\hfill\insertframenumber\hspace{1em}\vspace{1ex}}
\addtobeamertemplate{frametitle}{}{\vspace{1.5ex}}
\setbeamertemplate{frametitle continuation}[from second][(continued)]
\setbeamerfont{frametitle}{size=\large}
\setlength{\parskip}{1.2ex}
\definecolor{checked}{rgb}{0,0.42,0.2}
\definecolor{cited}{rgb}{0.6,0.36,0}
\definecolor{assumed}{rgb}{0.6,0.36,0}
\definecolor{false}{rgb}{0.75,0,0}
\definecolor{unproved}{rgb}{0.55,0,0.55}
\definecolor{here}{rgb}{0,0.35,0.6}
\definecolor{how}{gray}{0.38}
% A part of a formula, shrunk if it is wider than the line. A line breaks at a \turn if it can.
\newsavebox{\piecebox}
\newcommand{\piece}[1]{\sbox{\piecebox}{$\displaystyle #1$}%
  \ifdim\wd\piecebox>\linewidth\resizebox{\linewidth}{!}{\usebox{\piecebox}}%
  \else\usebox{\piecebox}\fi\penalty500\relax}
\newcommand{\turn}{\penalty0\relax}
\newcommand{\remark}[2]{\par{\footnotesize\color{#1}#2\par}}
"""


def slides(lesson: Lesson) -> str:
    hypotheses = [rf"\item{{}} {prose(hypothesis)}" for hypothesis in lesson.hypotheses]
    claim = [prose(lesson.claim), *map(_display, wording.claims(lesson))]
    frames = [
        _title(lesson),
        _frame(
            "A scalar example", map(prose, (lesson.why, wording.SCALAR_LETTERS, lesson.example))
        ),
        _frame("A picture", _picture(lesson)),
        _frame("Letters", map(prose, (wording.shared_letters(lesson), lesson.letters))),
        _frame("The claim", [*claim, r"\begin{itemize}", *hypotheses, r"\end{itemize}"]),
        *([_frame("As printed", [prose(lesson.erratum)])] if lesson.erratum else []),
        _frame("The key idea", _plan(lesson)),
        *(_frame(f"Step {step.number}: {step.name}", _step(lesson, step)) for step in lesson.proof),
        *([_frame("On this system", _notes(lesson))] if lesson.system else []),
        _frame("Without a hypothesis", [prose(lesson.breakage)]),
        *_exercises(lesson),
    ]
    return "\n".join([_PREAMBLE, "\\begin{document}\n", *frames, "\\end{document}\n"])


def _frame(title: str, paragraphs: Iterable[str]) -> str:
    body = "\n\n".join(map(wrapped, paragraphs))
    head = f"\\begin{{frame}}[allowframebreaks]\n\\frametitle{{{prose(title)}}}"
    return f"{head}\n{body}\n\\end{{frame}}\n"


def _title(lesson: Lesson) -> str:
    lines = [rf"{{\Large\structure{{{prose(lesson.heading)}}}\par}}"]
    if system := lesson.system:
        lines.append(rf"\bigskip With the numbers of {literal(system.name, 80)}")
        notes = " ".join(opening.notes(system))
        about = (literal(text, 200) for text in (system.source or "", notes))
        lines += [rf"\remark{{how}}{{{text}}}" for text in about if text]
    body = "\n\n".join(map(wrapped, lines))
    return f"\\begin{{frame}}[c,plain]\n\\centering\n{body}\n\\end{{frame}}\n"


def _picture(lesson: Lesson) -> list[str]:
    picture = catalog.outline(lesson.id).picture()
    caption = picture.caption
    if picture.frames:
        caption = f"{picture.slider}: {picture.frames[picture.start].setting}. {caption}"
    return [rf"{{\centering{drawn(picture)}\par}}", _remark("black", caption)]


def _plan(lesson: Lesson) -> Iterator[str]:
    yield prose(lesson.idea)
    yield prose("; ".join(f"{step.number}. {step.name}" for step in lesson.proof) + ".")
    yield _remark("how", f"These stand for {lesson.standing} {wording.status_key(lesson)}")


def _step(lesson: Lesson, step: BoardStep) -> Iterator[str]:
    yield prose(step.words)
    for line in step.lines:
        mark = wording.LINE_MARKS.get(line.status)
        yield _display(line.formula.latex, f"{mark}:\\quad " if mark else "")
        if here := wording.here(line):
            yield _remark("here", f"Here: {here}")
    for each in lesson.steps:
        if each.counterexample and each.label in step.covers:
            yield _remark("false", wording.counterexample(each))
    status = rf"\textcolor{{{step.status}}}{{{BOARD_WORDS[step.status].capitalize()}.}}"
    key = r" \structure{$\bigstar$ The key step.}" * step.key
    sources = prose(f"{wording.uses(lesson, step)} {wording.cites(lesson, step)}")
    yield rf"\remark{{how}}{{{status}{key} {sources}}}"


def _notes(lesson: Lesson) -> Iterator[str]:
    """The values of the letters. Later notes speak of checked steps, which slides leave out."""
    if warning := wording.unmet(lesson):
        yield _remark("false", warning)
    for argument in lesson.derivations:
        yield _remark("black", f"{argument.title}. {argument.notes[0]}")


def _exercises(lesson: Lesson) -> Iterator[str]:
    for number, exercise in enumerate(lesson.exercises, 1):
        yield _frame(f"Exercise {number} ({exercise.grade})", [prose(exercise.question)])
        answer = [prose(exercise.answer), _remark("how", exercise.confirmation)]
        yield _frame(f"Answer {number}", answer)


def _display(latex: str, lead: str = "") -> str:
    return rf"{{\centering\lineskip0.6ex\lineskiplimit0.3ex {lead}{formula(latex)}\par}}"


def _remark(colour: str, text: str) -> str:
    return rf"\remark{{{colour}}}{{{prose(text)}}}"
