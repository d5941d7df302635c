"""A lesson, for a terminal."""

import re

from rich.console import Console
from rich.text import Text

from lqcheck.lessons.parts import BOARD_WORDS, STATUS_WORDS, BoardLine, BoardStep, LessonStep
from lqcheck.results.explain import Lesson
from lqcheck.terminal.console import show_system
from lqcheck.wording import explain as wording

_STYLES = {
    "checked": "green",
    "cited": "yellow",
    "assumed": "yellow",
    "false": "bold red",
    "unproved": "bold magenta",
}
# Next to no operator, and not between a step's number and its name.
_PLAIN_SPACE = r"(?<= )(?<![=≤<≥⪯≻+−/→] )(?![=≤<≥⪯≻+−/→] )(?!(?<=\d )\()"
_BREAKS = (
    r"(?<=[;,]  )(?! )",  # between the items of a list
    r"(?<= )(?=[=≤<⪯] )",  # before a formula's relation
    r"(?<= )(?=[+−] )",  # before its next term
    _PLAIN_SPACE + r"(?![^()\[\]]{0,30}[)\]])",  # and not within short brackets
    _PLAIN_SPACE,
    r"(?<= )",
    r"(?<=[·/])",
)
_MARGIN = 18  # a step's label and status


def show(console: Console, lesson: Lesson, latex: bool = False, details: bool = False) -> None:
    if latex:
        console.out(lesson.to_latex(), end="")
        return
    if lesson.system:
        show_system(console, lesson.system)
    console.print(lesson.heading, style="bold underline")
    _hang(console, "", lesson.why)
    _section(console, "A scalar example.", f"{wording.SCALAR_LETTERS} {lesson.example}")
    _section(console, "Letters.", f"{wording.shared_letters(lesson)} {lesson.letters}")
    _section(console, "The claim.", lesson.claim)
    _hang(console, " " * 6, lesson.formula.text, "bold")
    for hypothesis in lesson.hypotheses:
        _hang(console, "  - ", hypothesis)
    if lesson.erratum:
        _section(console, "As printed.", lesson.erratum)
    _section(console, "The key idea.", lesson.idea)
    _section(console, "The proof.", _standing(lesson))
    if warning := wording.unmet(lesson):
        _hang(console, "", warning, "bold yellow")
    for step in lesson.proof:
        _board_step(console, lesson, step, details)
    _section(console, "Without a hypothesis.", lesson.breakage)
    _exercises(console, lesson, details)


def _section(console: Console, title: str, words: str) -> None:
    """A paragraph that its title runs into, which saves a line."""
    console.print()
    for number, line in enumerate(_lines(f"{title} {words}", max(20, console.width))):
        shown = Text(line)
        if number == 0:
            shown.stylize("bold", 0, len(title))
        console.print(shown, soft_wrap=True)


def _standing(lesson: Lesson) -> str:
    values = " It also gives the values behind [here …]." if lesson.system else ""
    return f"★ is the key step. --details unfolds {lesson.standing}{values}"


def _board_step(console: Console, lesson: Lesson, step: BoardStep, details: bool) -> None:
    if details:
        console.print()
    title = f"{'★ ' * step.key}{step.name} ({BOARD_WORDS[step.status]})."
    words = f"{title} {step.words} {wording.uses(lesson, step)}".strip()
    for number, line in enumerate(_lines(words, max(20, console.width - 4))):
        shown = Text(line)
        if number == 0:
            shown.stylize("bold", 0, len(title))
            shown.highlight_words([f"({BOARD_WORDS[step.status]})"], _STYLES[step.status])
        console.print(Text("    " if number else f"{step.number:2}. ") + shown, soft_wrap=True)
    for board_line in step.lines:
        _board_line(console, board_line)
    if details:
        _folded(console, lesson, step)


def _board_line(console: Console, line: BoardLine) -> None:
    """A formula, with the system's numbers beside it if they fit."""
    lead = Text(f"    {wording.LINE_MARKS.get(line.status, ''):8}", _STYLES.get(line.status, "dim"))
    here = wording.here(line) and f"[here {wording.here(line)}]"
    if here and len(lead) + len(line.formula.text) + len(here) + 3 <= console.width:
        shown = Text.assemble(lead, (line.formula.text, "bold"), "   ", (here, "cyan"))
        console.print(shown, soft_wrap=True)
        return
    _hang(console, lead, line.formula.text, "bold")
    if here:
        _hang(console, " " * (len(lead) + 2), here, "cyan")


def _folded(console: Console, lesson: Lesson, step: BoardStep) -> None:
    for part in wording.folded(lesson, step):
        console.print()
        _hang(console, "    ", part.heading, "underline")
        for label, text in wording.preamble(part.argument) if part.opens else ():
            _hang(console, Text(f"    {label:7}", "dim"), text, "cyan" if label == "Here" else "")
        for each in part.steps:
            _step(console, each)
        if part.closing:
            _hang(console, "    ", part.closing, "bold")


def _exercises(console: Console, lesson: Lesson, details: bool) -> None:
    where = "" if details else "--details adds the answers, and --html FILE a picture too."
    _section(console, "Exercises.", where)
    for number, exercise in enumerate(lesson.exercises, 1):
        grade = f"({exercise.grade}) " * (len(lesson.exercises) > 1)
        _hang(console, f"{number:2}. ", grade + exercise.question)
        if details:
            _hang(console, "    Answer: ", f"{exercise.answer} {exercise.confirmation}")


def _step(console: Console, step: LessonStep) -> None:
    status = (STATUS_WORDS[step.status], _STYLES[step.status])
    lead = Text.assemble(f"    {step.label:5}", status, " ")
    lead.pad_right(max(0, _MARGIN - len(lead)))
    if step.same_as:
        _hang(console, lead, f"{step.text}   (as {step.same_as})", "dim")
        return
    if step.key:
        console.print("    ★ The key step", style="bold yellow")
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
