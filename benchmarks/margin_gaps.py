"""How often `upper` is more than 1% above `real_lower`, on seeded families of awkward plants.

Run it from the root of the repository, as `python -m benchmarks.margin_gaps`.
"""

import numpy as np

import lqcheck
from tests.numerics.awkward_plants import FAMILIES

SEEDS = range(200, 250)


def main():
    print("| Family | Plants | Least share proved | Gaps over 1% (seed: gap) |")
    print("|---|---|---|---|")
    for family in FAMILIES:
        shares, gaps = [], []
        for seed in SEEDS:
            rng = np.random.default_rng(seed)
            m = lqcheck.margin(family(rng, int(rng.integers(2, 8)))).margins
            shares.append(m.certified / m.complex_radius)
            if m.upper > 1.01 * m.real_lower:
                gaps.append(f"{seed}: {m.upper / m.real_lower - 1:.1%}")
        row = f"{family.__name__} | {len(SEEDS)} | {min(shares):.4f} | {', '.join(gaps) or 'none'}"
        print(f"| {row} |", flush=True)


if __name__ == "__main__":
    main()
