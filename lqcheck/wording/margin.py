"""What every report of `margin` says."""

import numpy as np

from lqcheck.numerics.margins.witness import Witness
from lqcheck.results.margin import Margin
from lqcheck.text import above, below, nearest

_ENTRIES_SHOWN = 4

ABOUT_UNITS = (
    "This margin depends on the units of the states and inputs, and lets every entry change, even "
    "the zeros. For margins in your own parameters and units, use lqcheck robustness."
)


def headline(result: Margin) -> str:
    """The answer in one sentence."""
    certified, upper = result.margins.certified, result.margins.upper
    whose = "Your gain" if result.riccati is None else "The optimal gain"
    kept = f"a decay rate above {below(result.delta)}" if result.delta else "the plant stable"
    broken = "loses that rate" if result.delta else "destabilizes it"
    if upper == 0:
        return f"{whose}, rounded to doubles, does not keep even the model itself stable."
    if certified is None:
        proved = f"No margin could be proved within which {whose.lower()} keeps {kept}"
    else:
        proved = f"{whose} keeps {kept} for every model error ‖ΔA‖ + ‖ΔB‖ up to {below(certified)}"
    return f"{proved}; an error of {above(upper)} {broken}." if upper else f"{proved}."


def requirement(result: Margin) -> str:
    required, upper = result.required or 0.0, result.margins.upper
    if result.requirement_met:
        return f"Requirement met: {required!r} is certified."
    why = ", and a smaller error destabilizes" if upper is not None and upper < required else ""
    return f"Requirement missed: {required!r} is not certified{why}."


def rows(result: Margin) -> list[tuple[str, str, str, str]]:
    """Name, figure, standing and meaning of each bound."""
    found = vars(result.margins)
    printed = "UNSAFE" if result.printed_unsafe else "computed"
    table = (
        ("printed", below, printed, "Theorem 2 as the paper has it"),
        ("corrected", below, "computed", "Theorem 2 with the sharp block constant"),
        ("certified", below, "proved", "No error this small does harm, real or complex"),
        ("real_lower", below, "computed", "No smaller real error does; not certified"),
        ("upper", above, "proved", "The witness, a real error of this size, does"),
    )
    return [
        (name, rounded(found[name]), "not obtained" if found[name] is None else standing, meaning)
        for name, rounded, standing, meaning in table
    ]


def block_warning(result: Margin) -> str:
    """Whether the printed margin can be relied on, where its constant is wrong."""
    m = result.margins
    if m.printed is None or result.block_size == 1:
        return ""
    cause = f"The printed constant √μ is too small for a Jordan block of size {result.block_size}."
    if result.printed_unsafe:
        return (
            f"Warning: the printed margin is unsafe for this plant, as the witness shows. {cause}"
        )
    if m.certified is not None and m.printed <= m.certified:
        return f"{cause} On this plant the printed figure is still within the certified margin."
    return f"Warning: the printed margin exceeds what is certified, and may be unsafe. {cause}"


def theorem_account(result: Margin) -> str:
    terms, m = result.theorem, result.margins
    if terms is None:
        return ""
    text = (
        f"Theorem 2 uses the loop's largest Jordan block μ = {result.block_size}, its decay rate "
        f"ρ = {nearest(terms.decay)}, the gain's norm ‖L‖ = {nearest(terms.gain_norm)}, and the "
        f"condition of the Jordan basis cond(P) = {nearest(terms.condition)} ({terms.basis})."
    )
    if m.certified and m.corrected and m.certified > 1.1 * m.corrected:
        text += f" The certified margin is {nearest(m.certified / m.corrected, 3)} times as large."
    return text


def witness_account(witness: Witness) -> str:
    """What a witness of positive size does to the loop."""
    sizes = {"A": np.linalg.norm(witness.dA, 2), "B": np.linalg.norm(witness.dB, 2)}
    changed = [name for name, size in sizes.items() if size]
    where = f"{changed[0]} alone" if len(changed) == 1 else "A and B"
    how = (
        f"a pair of poles across the boundary at frequency {nearest(witness.frequency)} "
        "(radians per unit of time)"
        if witness.frequency
        else "a real pole across the boundary, at frequency 0"
    )
    return f"The witness changes {where}, and moves {how}."


def leading_entries(witness: Witness) -> list[tuple[str, float, float]]:
    """The largest changes: entry (counted from 1), change, and share of the sum of squares."""
    changes, n = np.hstack([witness.dA, witness.dB]), len(witness.dA)
    squares = (changes / np.abs(changes).max()) ** 2
    order = np.argsort(-squares, axis=None, kind="stable")[:_ENTRIES_SHOWN]
    entries = []
    for rank, (i, j) in enumerate(zip(*np.unravel_index(order, changes.shape), strict=True)):
        share = float(squares[i, j] / squares.sum())
        if share >= 0.005 or not rank:
            name = f"A[{i + 1}, {j + 1}]" if j < n else f"B[{i + 1}, {j + 1 - n}]"
            entries.append((name, float(changes[i, j]), share))
    return entries
