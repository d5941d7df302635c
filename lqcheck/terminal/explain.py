"""A lesson, for a terminal."""

import re

from rich.console import Console
from rich.text import Text

from lqcheck.lessons.parts import STATUS_WORDS, Argument, LessonStep
from lqcheck.results.explain import Lesson
from lqcheck.terminal.console import show_system
from lqcheck.wording import explain as wording

_STYLES = {"checked": "green", "assumed": "yellow", "false": "bold red", "unproved": "bold magenta"}
_PLAIN_SPACE = r"(?<= )(?<![=≤<≥⪯≻+−/→] )(?![=≤<≥⪯≻+−/→] )"  # next to no operator
_BREAKS = (
    r"(?<=[;,]  )(?! )",  # between the items of a list
    r"(?<= )(?=[=≤<⪯] )",  # before a formula's relation
    r"(?<= )(?=[+−] )",  # before its next term
    _PLAIN_SPACE + r"(?![^()\[\]]{0,30}[)\]])",  # and not within short brackets
    _PLAIN_SPACE,
    r"(?<= )",
    r"(?<=[·/])",
)
_MARGIN = 15  # a step's label and status


def show(console: Console, lesson: Lesson, latex: bool = False) -> None:
    if latex:
        console.out(lesson.to_latex(), end="")
        return
    if lesson.system:
        show_system(console, lesson.system)
    console.print(lesson.heading, style="bold underline")
    _section(console, "The claim", lesson.claim)
    console.print()
    _hang(console, " " * 6, lesson.formula.text, "bold")
    if lesson.erratum:
        _section(console, "As printed", lesson.erratum)
    _section(console, "Hypotheses")
    for hypothesis in lesson.hypotheses:
        _hang(console, "  - ", hypothesis)
    key = "".join(f" The key step is {step.label}." for step in lesson.steps if step.key)
    _section(console, "The key idea", lesson.idea + key)
    _section(console, "Letters", wording.SHARED_LETTERS, lesson.letters)
    _section(console, "The steps", lesson.standing)
    for index, argument in enumerate(lesson.derivations, 1):
        _argument(console, index, argument)
    _section(console, "A scalar example", lesson.example)
    _section(console, "Without a hypothesis", lesson.breakage)
    _section(console, "Exercise", lesson.exercise.question)
    _section(console, "Answer", lesson.exercise.answer, lesson.exercise.confirmation)


def _section(console: Console, title: str, *paragraphs: str) -> None:
    console.print()
    console.print(title, style="bold")
    for paragraph in paragraphs:
        _hang(console, "  ", paragraph)


def _argument(console: Console, index: int, argument: Argument) -> None:
    console.print()
    form = " (corrected)" if argument.form == "corrected" else ""
    _hang(console, Text(f"{index}. ", "bold"), argument.title + form, "bold")
    for label, text in wording.preamble(argument):
        _hang(console, Text(f"   {label:7}", "dim"), text, "cyan" if label == "Here" else "")
    folded = False
    for step in argument.steps:
        if not (folded and step.same_as):
            console.print()
        _step(console, step)
        folded = bool(step.same_as)
    if closing := wording.closing(argument):
        console.print()
        _hang(console, "   ", closing, "bold")


def _step(console: Console, step: LessonStep) -> None:
    status = (STATUS_WORDS[step.status], _STYLES[step.status])
    lead = Text.assemble(f" {step.label:5}", status, " ")
    lead.pad_right(max(0, _MARGIN - len(lead)))
    if step.same_as:
        _hang(console, lead, f"{step.text}   (as {step.same_as})", "dim")
        return
    if step.key:
        console.print(" ★ The key step", style="bold yellow")
    _hang(console, lead, step.text, "bold" if step.latex else "")
    indent = " " * _MARGIN
    if step.latex:  # a step in words has only its citation for a reason, and `how` names that
        _hang(console, Text(indent + "why  ", "dim"), step.reason)
    _hang(console, Text(indent + "how  ", "dim"), wording.checking(step), "dim")
    if step.counterexample:
        _hang(console, Text(indent + "e.g. ", "dim"), wording.counterexample(step), "red")
    if step.numbers:
        _hang(console, Text(indent + "here ", "dim"), step.numbers.text, "cyan")


def _hang(console: Console, lead: str | Text, text: str, style: str = "") -> None:
    """A paragraph whose later lines are indented past `lead`."""
    for number, line in enumerate(_lines(text, max(20, console.width - len(lead)))):
        start = " " * len(lead) if number else lead
        console.print(Text.assemble(start, (line, style)), soft_wrap=True)


def _lines(text: str, width: int) -> list[str]:
    """Fills lines, and breaks at the most natural kind of place that makes the pieces fit."""
    lines = [""]
    prose = text.endswith((".", "?", ".)"))
    for piece in _pieces(text, width, _BREAKS[3:] if prose else _BREAKS):
        if len(lines[-1] + piece.rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return [line.rstrip() for line in lines]


def _pieces(text: str, width: int, breaks: tuple[str, ...]) -> list[str]:
    if len(text.rstrip()) <= width:
        return [text]
    if not breaks:
        return [text[start : start + width] for start in range(0, len(text), width)]
    parts = filter(None, re.split(breaks[0], text))
    return [piece for part in parts for piece in _pieces(part, width, breaks[1:])]
