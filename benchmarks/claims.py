"""How often is each claim of the gallery judged rightly? python benchmarks/claims.py [SEEDS [WORD]]

The claims are those of docs/gallery.md, run with the default number of trials. WORD picks the
claims whose text holds it.
"""

import re
import statistics
import sys
import time
from pathlib import Path

from lqcheck import Claim, falsify

GALLERY = Path(__file__).resolve().parent.parent / "docs" / "gallery.md"


def gallery() -> list[tuple[Claim, str]]:
    """Each claim, with its right verdict."""
    claims: list[tuple[Claim, str]] = []
    setup, *samples = re.findall(r"```python\n(.*?)```", GALLERY.read_text("utf-8"), re.DOTALL)
    names: dict[str, object] = {}
    exec(setup, names)
    names["holds"] = lambda claim: claims.append((claim, "holds"))
    names["fails"] = lambda claim: claims.append((claim, "refuted"))
    exec("\n".join(samples), names)
    return claims


def main(seeds: int, word: str) -> None:
    print("| Claim | Right verdict | Seeds that reach it | Median CPU seconds | Most |")
    print("|---|---|---|---|---|")
    for claim, expected in gallery():
        if word not in claim.text:
            continue
        right, seconds = 0, []
        for seed in range(seeds):
            start = time.process_time()
            right += falsify(claim, seed=seed).verdict == expected
            seconds.append(time.process_time() - start)
        cost = f"{statistics.median(seconds):.1f} | {max(seconds):.1f}"
        text = claim.text.replace("*", "\\*")
        print(f"| {text} | `{expected}` | {right} of {seeds} | {cost} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10, " ".join(sys.argv[2:]))
