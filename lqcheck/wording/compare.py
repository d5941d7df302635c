"""What every report of `compare` says."""

from lqcheck.results.compare import Comparison
from lqcheck.results.simulate import Simulation
from lqcheck.text import above, below, count, joined, nearest, printable
from lqcheck.wording import simulate
from lqcheck.wording.table import Table

SKEWED = 3.0  # a mean this many times the median is the doing of a few replicates

SPLIT_NOTE = (
    "Means of the replicates that did not diverge, ± their 95% intervals. The deviation is the "
    "price of leaving the optimal input. The terminal correction takes out what falls after T. The "
    "martingale is luck, and its expectation is zero."
)


def names(result: Comparison) -> dict[str, str]:
    """Each policy's name, on one line and safe to print."""
    return {name: printable(" ".join(name.split())) for name in result.policies}


def _shown(result: Comparison) -> list[tuple[str, Simulation]]:
    return list(zip(names(result).values(), result.policies.values(), strict=True))


def setting(result: Comparison) -> str:
    runs = list(result.policies.values())
    most = max(each.replicates for each in runs)
    line = (
        f"{count(most, 'replicate')} of each policy to T = {result.horizon:g}, "
        f"γ = {runs[0].gamma:g}, seed {result.seed}."
    )
    learner = next((each for each in runs if each.oracle), None)
    return f"{line}\n{simulate.knowledge(learner)}" if learner else line


def entrants(result: Comparison) -> Table:
    rows = [(name, simulate.described(runs)) for name, runs in _shown(result)]
    return Table(("Policy", "What it is"), rows, text_columns=2)


def standings(result: Comparison) -> Table:
    headings = "Policy", "median regret", "95% interval", "exponent", "95% interval", "diverged"
    return Table(headings, [(name, *_standing(runs)) for name, runs in _shown(result)])


def _standing(runs: Simulation) -> tuple[str, ...]:
    span = runs.median_regret_interval
    return (
        nearest(runs.median_regret[-1], 3),
        f"{below(span[0], 3)} to {above(span[1], 3)}" if span else "–",
        simulate.exponent(runs.regret_exponent),
        simulate.span(runs.regret_interval),
        f"{runs.diverged} of {runs.replicates}",
    )


def standings_note(result: Comparison) -> str:
    return (
        f"The regret is that at T = {result.horizon:g}, and is infinite for a replicate that "
        "diverged. The exponent is the late slope of its median on log-log axes: √T has 0.5."
    )


def split(result: Comparison) -> Table:
    headings = "Policy", "mean regret", "deviation", "terminal", "martingale"
    return Table(headings, [(name, *_terms(runs)) for name, runs in _shown(result)])


def _terms(runs: Simulation) -> list[str]:
    if runs.means is None:
        return ["–"] * 4
    return [simulate.plus_minus(mean) for mean in runs.means.values()]


def ranking(result: Comparison) -> list[str]:
    """Only what the intervals separate, and then what they leave open."""
    name = names(result)
    if len(name) < 2:
        return []
    if not result.separated:
        return ["The intervals separate no two policies, so none is ranked."]
    beaten = {a: [name[worse] for better, worse in result.separated if better == a] for a in name}
    lines = [
        f"{name[a]} has a lower median regret than {joined(beaten[a])}."
        for a in sorted(name, key=lambda a: -len(beaten[a]))
        if beaten[a]
    ]
    order, decided = list(name), {frozenset(pair) for pair in result.separated}
    undecided = [
        f"{name[a]} and {name[b]}"
        for k, a in enumerate(order)
        for b in order[k + 1 :]
        if frozenset((a, b)) not in decided
    ]
    if undecided:
        lines.append(f"Not separated: {'; '.join(undecided)}. More replicates may settle it.")
    return lines


def tuning(result: Comparison) -> str | None:
    """A ranking is of these settings, and not of the methods."""
    runs = result.policies.values()
    if not result.separated or all(each.sigma0 is None and each.dither is None for each in runs):
        return None
    line = "This ranks these settings, not the methods: σ₀ and the dither's size move the regret."
    suggested = next((each.suggested_sigma0 for each in runs if each.suggested_sigma0), None)
    if suggested:
        line += f" For this horizon the forecast suggests σ₀ = {suggested:.2g}."
    return line


def notes(result: Comparison) -> list[str]:
    """The comparison's own, and then each policy's. One that several share is said once."""
    whose: dict[str, list[str]] = {}
    for name, runs in _shown(result):
        own = list(runs.notes)
        if runs.means and runs.means["regret"].mean > SKEWED * runs.median_regret[-1] > 0:
            own.append("A few replicates pay far more than the median, and make most of the mean.")
        for note in own:
            whose.setdefault(note, []).append(name)
    return [*result.notes, *(f"{', '.join(some)}: {note}" for note, some in whose.items())]
