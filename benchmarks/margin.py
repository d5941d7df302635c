"""Times `lqcheck.margin` beside SciPy's Riccati solver plus two calls of SLICOT's AB13DD.

The peers give the complex radius in floating point and prove nothing. "Certified" is the time until
the margin is proved. "Whole" adds the witness, the Jordan form and Theorem 2. Both start from a
loaded system.

    python benchmarks/margin.py [STATES ...]
"""

import resource
import sys
import time

import numpy as np
import slycot
from scipy.linalg import block_diag, solve_continuous_are
from threadpoolctl import threadpool_limits

import lqcheck

SIZES = (4, 30, 120, 270)


def dense(n):
    """A Gaussian plant with a few unstable modes, and one input for every ten states."""
    rng = np.random.default_rng(n)
    A = rng.standard_normal((n, n)) / np.sqrt(n) - 0.7 * np.eye(n)
    return A, rng.standard_normal((n, max(1, n // 10)))


def flexible(n):
    """A structure with 0.5% damping and three inputs, whose response has narrow peaks."""
    rng = np.random.default_rng(n)
    frequencies = np.sort(rng.uniform(0.5, 60, n // 2))
    A = block_diag(*([[0, 1], [-(w**2), -0.01 * w]] for w in frequencies))
    return A, np.kron(rng.standard_normal((n // 2, 3)), [[0], [1]])


def peer(A, B):
    """CPU seconds, and the complex radius."""
    start, (n, m) = time.process_time(), B.shape
    L = -B.T @ solve_continuous_are(A, B, np.eye(n), np.eye(m))
    D, unit = A + B @ L, np.eye(n)
    norms = [
        slycot.ab13dd("C", "I", "S", "Z", n, n, len(C), D, unit, unit, C, 0 * C)[0]
        for C in (unit, L)
    ]
    return time.process_time() - start, 1 / max(norms)


def ours(A, B):
    """CPU seconds until the proof and in all, and the certified margin."""
    system, reached = lqcheck.System(A, B), {}  # a new object, so that nothing is cached

    def clock(task, done, total):
        reached[task] = time.process_time() - start

    start = time.process_time()
    certified = lqcheck.margin(system, progress=clock).margins.certified
    return reached["certificate"], time.process_time() - start, certified


def main(sizes):
    ours(*dense(2))  # imports
    print("| Plant | States | Peers, s | Certified, s | Ratio | Whole, s | Ratio | Share proved |")
    print("|---|---|---|---|---|---|---|---|")
    for family in (dense, flexible):
        for n in sizes:
            runs = [(peer(*family(n)), ours(*family(n))) for _ in range(3 if n <= 270 else 1)]
            (theirs, radius), (proof, whole, certified) = map(min, zip(*runs, strict=True))
            times = " | ".join(f"{mine:.3g} | {mine / theirs:.2f}" for mine in (proof, whole))
            row = f"{family.__name__} | {n} | {theirs:.3g} | {times} | {certified / radius:.4f}"
            print(f"| {row} |", flush=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(f"\nPeak memory: {peak / (2**20 if sys.platform == 'darwin' else 2**10):.0f} MB")


if __name__ == "__main__":
    with threadpool_limits(1):
        main([int(word) for word in sys.argv[1:]] or SIZES)
