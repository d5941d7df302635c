"""How often the statistical checks of `verify` refute a claim that is true.

Usage: python benchmarks/false_alarms.py [SEEDS [WORKERS]]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product

from scipy import stats

import lqcheck
from lqcheck.checks.on_system.catalog import SPECS
from lqcheck.checks.spec import FALSE_ALARM_RATE

SYSTEMS = ("x29a", "integrator", "jordan-block")
STATISTICAL = [spec.id for spec in SPECS if spec.statistical]


def unusual_verdicts(system: str, seed: int) -> list[tuple[str, str]]:
    checks = lqcheck.verify(system, only=STATISTICAL, seed=seed).checks
    return [(check.id, check.verdict.value) for check in checks if check.verdict != "holds"]


def main(seeds: int = 200, workers: int = 2) -> None:
    runs = list(product(SYSTEMS, range(seeds)))
    tally: Counter[tuple[str, str, str]] = Counter()
    alarms = 0
    with ProcessPoolExecutor(workers) as pool:
        verdicts = pool.map(unusual_verdicts, *zip(*runs, strict=True))
        for (system, seed), found in zip(runs, verdicts, strict=True):
            tally.update((system, *pair) for pair in found)
            alarms += any(verdict == "refuted" for _, verdict in found)
            if found:
                print(system, f"seed {seed}", found, file=sys.stderr)
    chance = stats.binom.sf(alarms - 1, len(runs), FALSE_ALARM_RATE)
    print(
        f"{len(runs)} runs of {len(STATISTICAL)} statistical checks: {alarms} with a false alarm."
    )
    print(f"At the stated rate, as many or more have probability {chance:.2f}.")
    for (system, check, verdict), times in sorted(tally.items()):
        print(f"{system}: {check} was {verdict} {times} times")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
