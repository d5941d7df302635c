"""What every report of `robustness` says. Each figure is rounded to the safe side."""

import math
from fractions import Fraction

from lqcheck.numerics.boxes.figures import BoxMargin, StableInterval
from lqcheck.numerics.boxes.loop import scaled, stated_ranges
from lqcheck.numerics.rigorous.safe_side import rounded_down, rounded_up
from lqcheck.results.robustness import Robustness
from lqcheck.text import above, below, nearest
from lqcheck.wording.table import Table

_DIGITS = 4
_HAIR = 1e-6
_SUBJECTS = {"optimal": "the optimal gain", "gain": "your gain", "controller": "your controller"}
_MARKS = {"undefined": " *", "unknown": " ?"}
_LEGENDS = {
    "undefined": "* There or just beyond, the model has no value, as when it divides by zero.",
    "unknown": "? The proof went no further. The true limit may be wider.",
}
_METHODS = {
    "hurwitz": "the signs of Hurwitz's conditions",
    "frequency": "excluding a pole at every frequency",
    "lyapunov": "Lyapunov functions",
}


def headline(result: Robustness) -> str:
    """The answer in one sentence, in the user's own names and units."""
    if result.box:
        return _box_headline(result, result.box)
    subject = _SUBJECTS[result.feedback]
    if result.parameters:
        return f"Stable under {subject}. {_most_fragile(result.parameters)}"
    if result.entries and result.entries.certified:
        if result.entries.certified == math.inf:
            return f"Stable under {subject}, however wrong the nonzero entries of A and B are."
        share = below(100 * result.entries.certified, 3)
        return f"Stable under {subject}, with every nonzero entry of A and B off by up to {share}%."
    limits = [("a delay", result.delay), ("a sample period", result.sample_period)]
    times = [f"{what} under {below(t, 3)}" for what, t in limits if t and t < math.inf]
    return f"Stable under {subject}" + (f", and with {' or '.join(times)}." if times else ".")


def standing(result: Robustness) -> str:
    """The verdict whose colour the headline takes."""
    box = result.box
    if box and box.upper is not None and box.upper <= (result.required or 1):
        return "refuted"
    return "inconclusive" if box and box.certified < (result.required or 1) else "proved"


def _box_headline(result: Robustness, box: BoxMargin) -> str:
    if box.certified == math.inf:
        return "Stable for the whole box, however far its ranges are stretched."
    failure = _failure(result, box)
    if box.certified >= 1:
        least = "" if box.settled else "at least "
        room = f"{least}{below(box.certified, _digits(box.certified, 1, 3))} times the room"
        return f"Stable for the whole box, with {room}; {failure}."
    refuted = box.upper is not None and box.upper <= 1
    verdict = "Not stable for the whole box" if refuted else "Undecided for the whole box"
    if not box.certified:
        return f"{verdict}: nothing beyond the nominal plant was proved; {failure}."
    share = below(100 * box.certified, 3)
    return f"{verdict}: proved stable for {share}% of each range; {failure}."


def _failure(result: Robustness, box: BoxMargin) -> str:
    if box.witness is None:
        return "no failure was found"
    values = {each.name: each.value for each in result.parameters}
    point = ", ".join(f"{n} = {_nearby(v, values[n], 3)}" for n, v in box.witness.items())
    if box.cause == "undefined":
        point += ", where the model stops making sense (it divides by zero, or leaves a domain)"
    if box.settled:
        return f"it first fails at {point}"
    return f"stretched {above(box.upper, 3)} times, it fails at {point}"


def _most_fragile(parameters: tuple[StableInterval, ...]) -> str:
    first = parameters[0]
    if first.low == first.high:
        return "Nothing was proved about its parameters."
    if (first.low, first.high) == (-math.inf, math.inf):
        return f"{first.name} may take any value."
    low, high = _ends(first)
    span = f"between {low} and {high}"
    if math.isinf(first.low) or math.isinf(first.high):
        span = f"above {low}" if math.isinf(first.high) else f"below {high}"
    if "unknown" in (first.low_cause, first.high_cause):
        span += ", and perhaps beyond"
    which = "The most fragile parameter is" if len(parameters) > 1 else "Its parameter is"
    return f"{which} {first.name} = {nearest(first.value)}: changed alone, it is safe {span}."


def requirement(result: Robustness) -> str:
    required, upper = result.required or 0.0, result.box.upper if result.box else None
    if result.requirement_met:
        return f"Requirement met: the box is proved at scale {required:.15g}."
    why = ", and it holds a failure" if upper is not None and upper <= required else ""
    return f"Requirement missed: the box is not proved at scale {required:.15g}{why}."


def box_table(result: Robustness, box: BoxMargin) -> Table:
    """Each range as stated and as proved, and the witness."""
    values, rows = {each.name: each.value for each in result.parameters}, []
    scale = box.certified if math.isinf(box.certified) else Fraction(repr(box.certified))
    exact = scaled(stated_ranges(result._loop.plant), result._loop.nominal, scale)
    for name, (low, high) in box.ranges.items():
        value = values[name]
        ends = rounded_up(exact[name][0]), rounded_down(exact[name][1])
        proved = " to ".join(_inward(end, value) for end in ends)
        fails = _nearby(box.witness[name], value, _DIGITS) if box.witness else "–"
        stated = " to ".join(nearest(end, _digits(end, value, 6)) for end in (low, high))
        rows.append((name, nearest(value, 12), stated, proved, fails))
    return Table(("Parameter", "Value", "Your range", "Proved stable", "Fails at"), rows)


def box_account(box: BoxMargin) -> str:
    """The two scales, and what each rests on."""
    lines = ["At scale k, each range reaches k times as far from its value."]
    if box.method:
        scale = "every scale" if box.certified == math.inf else f"scale {below(box.certified)}"
        lines.append(
            f"Every combination of values at {scale} is proved stable, by {_METHODS[box.method]}."
        )
    if box.witness:
        lines.append(f"The failure is proved too, and lies at scale {above(box.upper)}.")
    return " ".join(lines)


def intervals_table(parameters: tuple[StableInterval, ...]) -> Table:
    """Each parameter's own stable interval."""
    rows = []
    for each in parameters:
        low, high = _ends(each)
        low, high = low + _MARKS.get(each.low_cause, ""), high + _MARKS.get(each.high_cause, "")
        changes = _change(each.low, each.value), _change(each.high, each.value)
        rows.append((each.name, nearest(each.value, 12), low, high, *changes))
    return Table(("Parameter", "Value", "Stable above", "Stable below", "Down", "Up"), rows)


def intervals_account(result: Robustness) -> list[str]:
    causes = {cause for each in result.parameters for cause in (each.low_cause, each.high_cause)}
    lines = [legend for cause, legend in _LEGENDS.items() if cause in causes]
    if not result.box and len(result.parameters) > 1:
        options = " ".join(_option(each) for each in result.parameters[:2])
        lines.append(f"Together they may tolerate less. To find out, give ranges: {options}")
    return lines


def feedback_account(result: Robustness) -> str:
    if result.gain is None:
        return "Your controller stays fixed while the plant varies."
    whose = "The nominal plant's optimal gain" if result.feedback == "optimal" else "Your gain"
    return (
        f"{whose} stays fixed while the plant varies. It acts as U = +L X, the opposite sign to "
        "MATLAB's, and the proofs are for its digits in --json."
    )


def _option(parameter: StableInterval) -> str:
    return f"--vary {parameter.name}={'10%' if parameter.value else '-1:1'}"


def _ends(parameter: StableInterval) -> tuple[str, str]:
    low, high = (
        "no limit" if math.isinf(end) else _inward(end, parameter.value)
        for end in (parameter.low, parameter.high)
    )
    return low, high


def _change(end: float, value: float) -> str:
    if math.isinf(end) or not value:
        return "–"
    percent = float(below(100 * abs(end / value - 1), 3))
    return f"{'+' if end >= value else '−'}{percent:,g}%"


def _digits(number: float, value: float, least: int) -> int:
    """Enough digits to show two of the number's distance from the value."""
    if number in (0, value) or not math.isfinite(ratio := abs(number / (number - value))):
        return least
    return min(15, max(least, 2 + math.ceil(math.log10(max(ratio, 1)))))


def _inward(number: float, value: float) -> str:
    if number == value:
        return nearest(value, 12)
    text = (above if number < value else below)(number, _digits(number, value, _DIGITS))
    return text.replace("inf", "∞")


def _nearby(number: float, value: float, least: int) -> str:
    """A value of the witness. That lies a hair past the limit, which is often exactly zero."""
    if abs(number) < _HAIR * abs(value):
        return "0"
    return nearest(number, 12 if number == value else _digits(number, value, least))
