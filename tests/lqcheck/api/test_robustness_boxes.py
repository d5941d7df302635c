"""Boxes whose true scale is known in closed form, and properties that every box must have."""

import math
import time

import numpy as np
import pytest
import sympy as sp

import lqcheck


def oscillator(stiffness, damping, **parameters):
    """ẍ + damping·ẋ + stiffness·x = 0, which is stable exactly when both are positive."""
    A = [[0, 1], [f"-({stiffness})", f"-({damping})"]]
    return {"parameters": parameters, "A": A, "B": [0, 0]}


def ranged(value, low, high):
    return {"value": value, "range": [low, high]}


def run(plant, **options):
    gain = [[0] * len(plant["A"])]
    return lqcheck.robustness(plant, **{"gain": gain} | options)


def hidden_mode():
    """The input cannot reach the second pair of states, which is stable while c > 0."""
    A = [["a", 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1], [0, 0, -4, "-c"]]
    parameters = {"a": ranged(-3, -4, -2), "c": ranged("0.001", "0.0005", "0.002")}
    return {"parameters": parameters, "A": A, "B": [1, 0, 0, 0]}


KNOWN = {
    "zero value": (oscillator(1, "1 - c", c=ranged(0, "-0.1", "0.25")), 4, "unstable"),
    "negative value": (oscillator("-k", 1, k=ranged(-2, -3, "-1.5")), 4, "unstable"),
    "one side": (oscillator("k", "3 - c", k=ranged(1, 1, 9), c=ranged(1, 1, 2)), 2, "unstable"),
    "repeats": (oscillator(1, "2 - c^2 - c*d", c=ranged(0, -1, 1), d=ranged(0, -1, 1)), 1, None),
    "only touches": (oscillator(1, "(c - 0.3)^2", c=ranged(1, "0.9", "1.1")), 7, "unstable"),
    "narrow gap": (oscillator(1, "(c - 2)^2 - 1e-12", c=ranged(1, "0.5", "1.5")), 1.999998, None),
    "divides": (oscillator("1/m^2", "1/m^2", m=ranged(2, "1.5", 3)), 4, "undefined"),
    "cancels": (oscillator("m/m", 1, m=ranged(2, "1.5", 3)), 4, "undefined"),
    "hidden mode": (hidden_mode(), 2, "unstable"),
    "wild units": (
        oscillator("1e20*k", "1e-9 - 1e21*c", k=ranged("1e-8", "9e-9", 1), c=ranged(0, 0, "2e-31")),
        5,
        "unstable",
    ),
    "cosine": (oscillator("cos(t)", 1, t=ranged(0, "-0.1", "0.5")), math.pi, "unstable"),
    "root": (
        oscillator(1, "sqrt(k/m) - 1", k=ranged(4, 3, 5), m=ranged(1, "0.9", "1.5")),
        2,
        "unstable",
    ),
    "root's domain": (oscillator("1 + sqrt(k)", 1, k=ranged(4, 3, 5)), 4, "undefined"),
    "constant": (oscillator(1, "pi - c", c=ranged(1, 0, 2)), math.pi - 1, "unstable"),
    "tied functions": (
        oscillator(1, "sin(t) + cos(t) - 0.5", t=ranged("0.5", "0.4", "0.6")),
        10 * (0.5 + math.pi / 4 - math.asin(0.5 / math.sqrt(2))),
        "unstable",
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_the_true_scale_is_bracketed_to_one_percent(name, tmp_path):
    plant, truth, cause = KNOWN[name]
    box = run(plant, certificate=tmp_path / "proof.json").box
    assert 0.99 * truth <= box.certified <= truth * (1 + 1e-12)
    assert truth * (1 - 1e-12) <= box.upper <= 1.01 * truth
    assert box.settled
    assert box.cause == (cause or "unstable")
    checked = lqcheck.recheck(tmp_path / "proof.json")
    assert (checked.valid, checked.box.scale) == (True, box.certified)


@pytest.mark.parametrize(
    "plant",
    [
        oscillator("k", "c", k=ranged(1, 1, 2), c=ranged("1e-6", "1e-6", 5)),
        oscillator("1 + k^2", "1 + (c - 3)^2", k=ranged(1, 0, 2), c=ranged(0, -1, 1)),
        oscillator("1/m", "2 + sin(t)", m=ranged(1, 1, 2), t=ranged(0, -1, 1)),
        oscillator("k", 1, k=1, unused=ranged(0, -1, 1)),
    ],
)
def test_a_box_that_is_stable_at_every_scale(plant, tmp_path):
    result = run(plant, certificate=tmp_path / "proof.json", require=1e9)
    box = result.to_dict()["box"]
    assert (box["certified"], box["upper"], box["witness"]) == ("inf", "inf", None)
    assert result.requirement_met
    assert lqcheck.recheck(tmp_path / "proof.json").to_dict()["box"]["scale"] == "inf"


def test_a_far_failure_is_not_mistaken_for_none():
    box = run(oscillator("k", "1 - 1e-15*k", k=ranged(1, 1, 2))).box
    assert 0.99e15 <= box.certified < 1e15 - 1 <= box.upper


def test_a_failure_at_one_irrational_point_is_never_passed():
    result = run(oscillator(1, "(c^2 - 2)^2", c=ranged(1, "0.9", "1.1")), budget=3)
    assert 4.1 < result.box.certified < 10 * (math.sqrt(2) - 1)
    assert result.parameters[0].high == pytest.approx(math.sqrt(2), rel=1e-12)


def test_own_intervals_are_exact_and_the_most_fragile_comes_first():
    """s³ + as² + bs + c/m is stable exactly when a, c/m > 0 and ab > c/m."""
    A = [[0, 1, 0], [0, 0, 1], ["-c/m", "-b", "-a - z"]]
    plant = {"parameters": {"z": 0, "c": 3, "m": 1, "a": 2, "b": "2"}, "A": A, "B": [0, 0, 1]}
    found = {p.name: (p.low, p.high) for p in run(plant).parameters}
    inf = math.inf
    assert list(found.items()) == [
        ("m", (0.75, inf)),
        ("a", (1.5, inf)),
        ("b", (1.5, inf)),
        ("c", (0, 4)),
        ("z", (-0.5, inf)),
    ]


def test_own_intervals_through_a_function():
    first, second = run(oscillator("cos(t)", "c", t="0.5", c=1)).parameters
    assert (first.name, first.low, first.high) == ("c", pytest.approx(0, abs=1e-4), math.inf)
    assert -math.pi / 2 < second.low < -1.57
    assert 1.57 < second.high < math.pi / 2


@pytest.mark.parametrize(("required", "met"), [("3.9999999", True), (4, False), (5, False)])
def test_a_requirement_is_decided_however_close_it_is(required, met):
    assert run(KNOWN["zero value"][0], require=required).requirement_met is met


def random_plant(seed, states=4):
    """Entries in which three parameters repeat, multiply and divide."""
    rng = np.random.default_rng(seed)
    a, b, c = names = sp.symbols("a b c")
    A, B = (sp.Matrix(rng.integers(-9, 10, (states, k)).tolist()) / 4 for k in (states, 2))
    for term in (a, a * b, 1 / c, b / c):
        A[int(rng.integers(states)), int(rng.integers(states))] += term
    B[0, 0] *= b
    parameters = {name: ranged(1, 1 - rng.integers(1, 9) / 16, 1.25) for name in names}
    return {"parameters": parameters, "A": A, "B": B}


def growth(plant, gain, points):
    closed = sp.lambdify(list(plant["parameters"]), plant["A"] + plant["B"] * sp.Matrix(gain))
    return np.array([np.linalg.eigvals(closed(*point)).real.max() for point in points])


@pytest.mark.parametrize("seed", range(5))
def test_no_sampled_point_of_a_certified_box_is_unstable(seed):
    plant = random_plant(seed)
    result = lqcheck.robustness(plant)
    box, rng = result.box, np.random.default_rng(seed)
    low, high = 1 + box.certified * (np.array(list(box.ranges.values())).T - 1)
    shares = np.clip(rng.uniform(-0.5, 1.5, (600, 3)), 0, 1)  # many on faces, edges and corners
    assert box.settled
    assert growth(plant, result.gain, low + shares * (high - low)).max() < 0
    if box.cause == "unstable":
        assert growth(plant, result.gain, [box.witness.values()])[0] > -1e-12


@pytest.mark.parametrize("seed", range(2))
def test_units_of_states_inputs_time_and_parameters_change_no_scale(seed):
    plant = random_plant(seed)
    result = lqcheck.robustness(plant)
    ten, c = sp.Integer(10), sp.Symbol("c")
    T, S, clock = sp.diag(ten**6, 1, ten**-5, 7), sp.diag(ten**-4, 300), ten**3
    A, B = (plant[key].subs(c, c / ten**9) for key in "AB")
    given = plant["parameters"][c]
    rescaled = {
        "parameters": plant["parameters"] | {c: ranged(1e9, *(1e9 * x for x in given["range"]))},
        "A": clock * T * A * T.inv(),
        "B": clock * T * B * S.inv(),
    }
    other = lqcheck.robustness(rescaled, gain=S * sp.Matrix(result.gain) * T.inv())
    assert other.box.certified == pytest.approx(result.box.certified, rel=1e-4)
    assert other.box.upper == pytest.approx(result.box.upper, rel=1e-5)
    for first, second in zip(result.parameters, other.parameters, strict=True):
        assert first.name == second.name
        ends = np.array([second.low, second.high]) / second.value
        assert ends == pytest.approx([first.low, first.high], rel=1e-8)


def test_past_its_budget_it_returns_the_gap():
    rng, names = np.random.default_rng(0), sp.symbols("q:8")
    A = -3 * sp.eye(12)
    for name in names:
        A += name * sp.Matrix(rng.integers(-1, 2, (12, 12)).tolist())
    plant = {"parameters": dict.fromkeys(names, ranged(0, -1, 1)), "A": A, "B": [0] * 12}
    start = time.process_time()
    result = lqcheck.robustness(plant, gain=[[0] * 12], budget=0.3)
    assert time.process_time() - start < 30  # no measure of speed: only that it did not run on
    assert result.box.certified < 0.99 * result.box.upper
    assert not result.box.settled
    assert "--budget" in str(result)
