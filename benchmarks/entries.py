"""How much of its witness `robustness --entries` proves, beside the Perron bound on a grid.

Run it from the root of the repository, as `python -m benchmarks.entries FILE...`.
Each plant has its optimal gain. The Perron bound, 1 / max ρ(|G (iωI − D)⁻¹| |[A B]|), is the
textbook answer. It is taken on a grid here, so it proves nothing and may be too high.
"""

import statistics
import sys
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import lqcheck
from lqcheck.numerics.entries.bracket import entry_margin
from lqcheck.numerics.model.feedback import Feedback
from lqcheck.numerics.riccati import enclosure
from lqcheck.numerics.rigorous import rational
from lqcheck.text import above

SMALL = 10  # states, up to which a plant counts toward the median


def perron_bound(system, L):
    D, unit = system.A + system.B @ L, np.eye(system.states)
    G, plant = np.vstack([unit, L]), np.abs(np.hstack([system.A, system.B]))
    poles = np.linalg.eigvals(D)
    grid = np.geomspace(np.abs(poles).min() / 10, np.abs(poles).max() * 10, 100)
    products = (
        plant @ np.abs(G @ np.linalg.inv(1j * w * unit - D))
        for w in {0.0, *grid, *np.abs(poles.imag)}
    )
    return 1 / max(np.abs(np.linalg.eigvals(product)).max() for product in products)


def main(paths):
    print("| Plant | States | Entries | Witness | Proved part | Perron part | CPU seconds |")
    print("|---|---|---|---|---|---|---|")
    parts = []
    for path in paths:
        system = lqcheck.load(path)
        try:
            L = enclosure.solve(system).L
        except lqcheck.UnsolvableError:
            continue
        loop = Feedback.of_gain(rational.from_floats(L)).around(system.exact.A, system.exact.B)
        start = time.process_time()
        margin = entry_margin(loop)
        seconds = time.process_time() - start
        part = (margin.certified or 0) / margin.upper
        parts += [part] * (system.states <= SMALL)
        print(
            f"| {Path(path).stem} | {system.states} | {margin.count} | "
            f"{above(100 * margin.upper, 4)}% | {part:.0%} | "
            f"{perron_bound(system, L) / margin.upper:.0%} | {seconds:.1f} |",
            flush=True,
        )
    if parts:
        median = statistics.median(parts)
        print(f"\nMedian of the {len(parts)} plants of up to {SMALL} states: {median:.0%}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1:] or ["x29a"])
