"""How often does `audit` reach each verdict? python benchmarks/audit_seeds.py [SEEDS [ID ...]]

A check with a known correction should be refuted, and every other should hold or be proved.
"""

import statistics
import sys
import time
from collections import Counter, defaultdict

from lqcheck import audit


def main(seeds: int, only: list[str]) -> None:
    verdicts: dict[tuple[bool, str], Counter[str]] = defaultdict(Counter)
    seconds = []
    for seed in range(seeds):
        start = time.process_time()
        for check in audit(only=only, seed=seed).checks:
            verdicts[check.correction is not None, check.id][check.verdict.value] += 1
        seconds.append(time.process_time() - start)
    for (is_error, check_id), tally in sorted(verdicts.items()):
        counts = ", ".join(f"{count} {verdict}" for verdict, count in tally.items())
        print(f"{'error' if is_error else 'true '}  {check_id:40} {counts}")
    print(f"CPU seconds a run: median {statistics.median(seconds):.0f}, most {max(seconds):.0f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10, sys.argv[2:])
