"""The report of `derive`."""

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from lqcheck.results.derive import Formulas
from lqcheck.terminal.console import show_system, table
from lqcheck.wording import derive as words


def show(console: Console, result: Formulas, latex: bool = False) -> None:
    if latex:
        for name, formula in result.latex.items():
            console.out(f"% {name}\n\\[ {formula} \\]")
        return
    if result.system:
        show_system(console, result.system)
    console.print(words.heading(result), style="bold underline")
    for name, source in result.sources.items():
        console.print()
        console.print(Text.assemble((name, "bold"), ": ", source.says))
        lines = [Text(str(result.formulas[name]), "cyan")]
        if value := words.value(result, name):
            lines.append(Text(f"On this system: {value}"))
        for line in (*lines, Text(words.standing(source), "dim")):
            console.print(Padding(line, (0, 0, 0, 4), expand=False))
    console.print(table(words.letters(result)))
    for note in result.notes:
        console.print(note)
    console.print(words.next_steps(result), style="dim")
