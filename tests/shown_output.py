"""Compares the output that a page shows with what its samples print, and rewrites it.

A `text` block is the output of the last sample before it. CONTRIBUTING.md has the rules.
"""

import re
from dataclasses import dataclass
from decimal import Decimal
from difflib import SequenceMatcher

from tests.samples import BLOCK

SHOWN = re.compile(r"^```text\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LEFT_OUT = "…"
RANDOM_NOTE = "*These figures are random, and yours may differ.*"

NUMBER = re.compile(r"[-−]?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
# A table's rule is one token, since its length follows the widths of the figures.
TOKEN = re.compile(rf"{NUMBER.pattern}|─+|[^\W\d]+|\S")

# Another processor may round the last digit the other way. In a figure of fewer digits than
# this, such as 0.2, a change of the last digit is a change of meaning.
FEWEST_ROUNDED_DIGITS = 3
# It may also change the digits of a long figure from about the seventh on.
RELATIVE_ERROR = Decimal("1e-6")
# A figure this small measures rounding error itself, so only its order of magnitude is stable.
ROUNDING_LEVEL, ROUNDING_FACTOR = Decimal("1e-7"), 3


@dataclass(frozen=True)
class Shown:
    """A block of output: its text and place, the index of its sample, and whether it is random."""

    text: str
    span: tuple[int, int]
    sample: int | None
    random: bool


def shown_blocks(page):
    ends = [sample.end() for sample in BLOCK.finditer(page)]
    return [
        Shown(
            text=block[1],
            span=block.span(1),
            sample=max((k for k, end in enumerate(ends) if end < block.start()), default=None),
            random=page[block.end() :].lstrip().startswith(RANDOM_NOTE),
        )
        for block in SHOWN.finditer(page)
    ]


def same_figure(shown, printed):
    shown, printed = (Decimal(figure.replace("−", "-")) for figure in (shown, printed))
    if shown == printed:
        return True
    if shown and printed and max(abs(shown), abs(printed)) < ROUNDING_LEVEL:
        return 1 / ROUNDING_FACTOR <= shown / printed <= ROUNDING_FACTOR
    _, digits, exponent = shown.as_tuple()
    if exponent == 0 or len(digits) < FEWEST_ROUNDED_DIGITS:  # a count, or a setting
        return False
    return abs(shown - printed) <= max(Decimal(10) ** exponent, RELATIVE_ERROR * abs(shown))


def same_token(shown, printed, random):
    if NUMBER.fullmatch(shown) and NUMBER.fullmatch(printed):
        return random or same_figure(shown, printed)
    return shown == printed or shown[0] == printed[0] == "─"


def excerpts(shown):
    """The runs of lines between marks. A mark at either end gives an empty run there."""
    return re.split(rf"^{LEFT_OUT}$", shown, flags=re.MULTILINE)


def matches(shown, printed, random=False):
    """Whether `shown` is `printed`, but for spacing, last digits and the lines marked left out."""
    tokens = TOKEN.findall(printed)
    runs = [TOKEN.findall(excerpt) for excerpt in excerpts(shown)]
    if not any(runs):
        return False
    position = 0
    for number, run in enumerate(runs):
        last_start = len(tokens) - len(run)
        starts = [
            start
            for start in range(position, last_start + 1)
            if (number > 0 or start == 0)
            and (number < len(runs) - 1 or start == last_start)
            and all(same_token(word, tokens[start + k], random) for k, word in enumerate(run))
        ]
        if not starts:
            return False
        position = starts[0] + len(run)
    return True


def likeness(shown, printed):
    """How alike two lines are, from 0 to 1, whatever their figures."""
    words = (TOKEN.findall(NUMBER.sub("0", line)) for line in (shown, printed))
    return SequenceMatcher(None, *words).ratio()


def refreshed(shown, printed):
    """The printed lines that stand where the shown ones did, or all if none were left out."""
    lines = [line.rstrip() for line in printed.rstrip().splitlines()]
    parts = excerpts(shown)
    result, position = [], 0
    for number, excerpt in enumerate(parts):
        old = excerpt.strip("\n").splitlines()
        if not old or position == len(lines):
            continue
        first, last = 0, len(lines) - 1
        if number > 0:
            first = max(range(position, len(lines)), key=lambda k: likeness(old[0], lines[k]))
        if number < len(parts) - 1:
            # Of equally good last lines, take the one that best keeps the excerpt's length.
            expected = first + len(old) - 1
            nearest_first = sorted(range(first, len(lines)), key=lambda k: abs(k - expected))
            last = max(nearest_first, key=lambda k: likeness(old[-1], lines[k]))
        result += [LEFT_OUT] * (first > position) + lines[first : last + 1]
        position = last + 1
    if not result:
        return "\n".join(lines) + "\n"
    return "\n".join(result + [LEFT_OUT] * (position < len(lines))) + "\n"


def stale_blocks(page, printed):
    """Each block of the page that is out of date, with the text that should replace it."""
    return [
        (block, refreshed(block.text, printed[block.sample]))
        for block in shown_blocks(page)
        if not matches(block.text, printed[block.sample], block.random)
    ]


def rewritten(page, printed):
    for block, text in reversed(stale_blocks(page, printed)):
        page = page[: block.span[0]] + text + page[block.span[1] :]
    return page
