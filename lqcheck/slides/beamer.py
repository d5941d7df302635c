"""A lesson as a Beamer document. TeX breaks a long derivation into slides, between its steps."""

from collections.abc import Iterable, Iterator

from lqcheck.lessons.parts import STATUS_WORDS, Argument, LessonStep
from lqcheck.results.explain import Lesson
from lqcheck.slides.tex import formula, literal, prose, wrapped
from lqcheck.wording import explain as wording

_PREAMBLE = r"""\documentclass[aspectratio=169,10pt,t]{beamer}
\setbeamertemplate{navigation symbols}{}
\setbeamertemplate{footline}{\hfill\insertframenumber\hspace{1em}\vspace{1ex}}
\addtobeamertemplate{frametitle}{}{\vspace{1.5ex}}
\setbeamertemplate{frametitle continuation}[from second][(continued)]
\setbeamerfont{frametitle}{size=\large}
\setlength{\parskip}{1.2ex}
\definecolor{checked}{rgb}{0,0.42,0.2}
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
% A label in the margin, and text that is kept on one slide.
\newcommand{\entry}[2]{\par\noindent\vbox{\hbox to\textwidth{%
  \parbox[t]{0.14\textwidth}{\raggedright\small\leavevmode #1}\hfill
  \parbox[t]{0.85\textwidth}{\raggedright\lineskip0.6ex\lineskiplimit0.3ex #2}}\kern0pt}\par}
\newcommand{\remark}[2]{\par{\footnotesize\color{#1}#2\par}}
"""


def slides(lesson: Lesson) -> str:
    exercise = lesson.exercise
    key = "".join(f" The key step is {step.label}." for step in lesson.steps if step.key)
    claim = [prose(lesson.claim), rf"{{\centering{formula(lesson.formula.latex)}\par}}"]
    if lesson.erratum:
        claim.append(rf"\structure{{As printed.}} {prose(lesson.erratum)}")
    hypotheses = [rf"\item{{}} {prose(hypothesis)}" for hypothesis in lesson.hypotheses]
    frames = [
        _title(lesson),
        _frame("The claim", claim),
        _frame("Hypotheses", [r"\begin{itemize}", *hypotheses, r"\end{itemize}"]),
        _frame("The key idea", [prose(lesson.idea + key)]),
        _frame("Letters", map(prose, (wording.SHARED_LETTERS, lesson.letters))),
        _frame("The steps", [prose(lesson.standing), *_contents(lesson)]),
        *(_frame(_name(*entry), _argument(entry[1])) for entry in enumerate(lesson.derivations, 1)),
        _frame("A scalar example", [prose(lesson.example)]),
        _frame("Without a hypothesis", [prose(lesson.breakage)]),
        _frame("Exercise", [prose(exercise.question)]),
        _frame("Answer", [prose(exercise.answer), _remark("how", exercise.confirmation)]),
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
        about = (literal(text, 200) for text in (system.source or "", " ".join(system.notes)))
        lines += [rf"\remark{{how}}{{{text}}}" for text in about if text]
    body = "\n\n".join(map(wrapped, lines))
    return f"\\begin{{frame}}[c,plain]\n\\centering\n{body}\n\\end{{frame}}\n"


def _name(index: int, argument: Argument) -> str:
    return f"{index}. {argument.title}{' (corrected)' * (argument.form == 'corrected')}"


def _contents(lesson: Lesson) -> Iterator[str]:
    return (prose(_name(*entry)) for entry in enumerate(lesson.derivations, 1))


def _argument(argument: Argument) -> Iterator[str]:
    for label, text in wording.preamble(argument):
        body = prose(text)
        if label == "Where":
            body = r"\turn\quad ".join(
                rf"\piece{{{known.latex};}}" for known in argument.definitions
            )
        colour = r"\color{here}" * (label == "Here")
        yield rf"\entry{{\structure{{{label}}}}}{{\small\leavevmode{colour}{{}}{body}}}"
    yield from map(_step, argument.steps)
    if closing := wording.closing(argument):
        yield rf"\entry{{}}{{\structure{{{prose(closing)}}}}}"


def _step(step: LessonStep) -> str:
    status = rf"\textcolor{{{step.status}}}{{{STATUS_WORDS[step.status]}}}"
    lead = f"{step.label} {status}" + r"\\ \structure{$\bigstar$ key step}" * step.key
    body = [formula(step.latex) if step.latex else prose(step.text)]
    if step.same_as:
        body.append(rf"{{\footnotesize\color{{how}}\quad(as {step.same_as})}}")
    else:
        if step.latex:
            body.append(_remark("black", step.reason))
        body.append(_remark("how", wording.checking(step)))
        if step.counterexample:
            body.append(_remark("false", wording.counterexample(step)))
        if step.numbers:
            body.append(_remark("here", f"Here: {step.numbers.text}"))
    return rf"\entry{{{lead}}}{{{' '.join(body)}}}"


def _remark(colour: str, text: str) -> str:
    return rf"\remark{{{colour}}}{{{prose(text)}}}"
