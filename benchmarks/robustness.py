"""How far `robustness` gets on plants of growing size. Each runs in a process of its own.

    python benchmarks/robustness.py [NAME ...]

The peer is what people do without a proof: the eigenvalues of 2,000 random plants of the box, in
NumPy. The table gives the ratio of processor times, and how far that sample overstates the margin.
"""

import json
import resource
import subprocess
import sys
import time

import numpy as np
import sympy as sp

import lqcheck

BUDGET = 10  # seconds, which is half the default
SAMPLES = 2000


def chain(states, varied, damping="0.02"):
    """Lightly damped masses in a row, pushed at the free end. `varied` names springs and masses."""
    n = states // 2

    def named(name, default):
        return sp.Symbol(name) if name in varied else sp.Rational(default)

    k = [*(named(f"k{i}", 1) for i in range(1, n + 1)), 0]
    A, B = sp.zeros(2 * n), sp.zeros(2 * n, 1)
    for i in range(n):
        m = named(f"m{i + 1}", 1)
        A[i, n + i] = 1
        A[n + i, i] = -(k[i] + k[i + 1]) / m
        A[n + i, n + i] = -sp.Rational(damping) / m
        if i:
            A[n + i, i - 1] = k[i] / m
        if i < n - 1:
            A[n + i, i + 1] = k[i + 1] / m
    B[-1] = 1 / m
    return {"parameters": {name: {"value": 1, "range": "20%"} for name in varied}, "A": A, "B": B}


def pendulums():
    """A triple inverted pendulum on a cart. Every entry divides by a determinant."""
    m, length = sp.symbols("m1:4"), sp.symbols("l1:4")
    arms = [1, *length]
    above = [2 + sum(m), *(sum(m[i:]) for i in range(3))]
    mass = sp.Matrix(4, 4, lambda i, j: above[max(i, j)] * arms[i] * arms[j])
    gravity = sp.diag(0, *(sp.Rational("9.81") * above[i] * arms[i] for i in (1, 2, 3)))
    inverse = mass.adjugate(method="berkowitz") / mass.det(method="berkowitz")
    A = sp.BlockMatrix([[sp.zeros(4), sp.eye(4)], [inverse * gravity, sp.zeros(4)]]).as_explicit()
    values = dict(zip((*m, *length), ("0.5", "0.4", "0.3", "0.3", "0.5", "0.8"), strict=True))
    parameters = {name: {"value": value, "range": "10%"} for name, value in values.items()}
    return {"parameters": parameters, "A": A, "B": sp.zeros(4, 1).col_join(inverse[:, 0])}


def random_plant(states, count, rank, seed=0):
    """A random plant with two inputs, to which each parameter adds a dense matrix of this rank."""
    rng = np.random.default_rng(seed)

    def draw(rows, columns):
        return rng.normal(0, 100, (rows, columns)).astype(int)

    def exact(whole, divisor):
        return sp.Matrix(*whole.shape, [sp.Rational(int(k), divisor) for k in whole.flat])

    A, names = exact(draw(states, states), 300), sp.symbols(f"q1:{count + 1}")
    if states > 8:
        A -= sp.eye(states) * int(np.sqrt(states)) / 3
    for name in names:
        A += name * exact(draw(states, rank) @ draw(rank, states), 100_000 * rank)
    parameters = {name: {"value": 0, "range": [-1, 1]} for name in names}
    return {"parameters": parameters, "A": A, "B": exact(draw(states, 2), 100)}


def spread(states):
    """Three springs and three masses, evenly along the chain."""
    n = states // 2
    return [f"{kind}{i}" for kind in "km" for i in (1, (n + 1) // 2, n)]


PLANTS = {
    "chain-8": lambda: chain(8, spread(8)),
    "springs-8": lambda: chain(8, ["k1", "k2", "k3", "k4", "m2", "m3"], "0.002"),
    "pendulums-8": pendulums,
    "rank-one-8": lambda: random_plant(8, 6, 1),
    "rank-two-8": lambda: random_plant(8, 6, 2),
    "full-rank-8": lambda: random_plant(8, 6, 8),
    **{f"chain-{n}": lambda n=n: chain(n, spread(n)) for n in (12, 20, 30)},
    **{f"rank-one-{n}": lambda n=n: random_plant(n, 6, 1) for n in (12, 20, 30)},
    **{f"full-rank-{n}": lambda n=n: random_plant(n, 6, n) for n in (12, 20, 30)},
}


def sampled_margin(plant, result):
    """The least scale of an unstable plant among random ones, drawn out to twice the true scale."""
    box, rng = result.box, np.random.default_rng(0)
    loop = sp.Matrix(plant["A"]) + sp.Matrix(plant["B"]) * sp.Matrix(result.gain)
    closed = sp.lambdify(sp.symbols(list(box.ranges)), loop, cse=True)
    low, high = np.array(list(box.ranges.values())).T
    steps = 2 * box.upper * rng.uniform(-1, 1, (SAMPLES, len(low)))
    start = time.process_time()
    points = (low + high) / 2 + steps * (high - low) / 2
    unstable = [np.linalg.eigvals(closed(*point)).real.max() >= 0 for point in points]
    return np.abs(steps[unstable]).max(axis=1).min(initial=np.inf), time.process_time() - start


def measure(name):
    plant = PLANTS[name]()
    start = time.process_time()
    result = lqcheck.robustness(plant, budget=BUDGET)
    seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    sampled, peer_seconds = sampled_margin(plant, result)
    box = result.box
    return [
        name,
        f"{box.certified:.4g}",
        f"{box.upper:.4g}",
        f"{np.floor(1000 * box.certified / box.upper) / 10}%",
        str(box.method),
        f"{seconds:.1f}",
        f"{megabytes:.0f}",
        f"{seconds / peer_seconds:.1f}",
        f"{sampled / box.upper - 1:+.0%}",
    ]


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps(measure(sys.argv[2])))
        sys.exit()
    print("| Plant | Proved | Fails | Share | Method | CPU s | MB | Time ÷ peer's | Peer's error |")
    print("|---|---|---|---|---|---|---|---|---|")
    for name in sys.argv[1:] or PLANTS:
        row = subprocess.check_output([sys.executable, __file__, "--one", name])
        print(f"| {' | '.join(json.loads(row))} |", flush=True)
