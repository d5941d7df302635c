"""A box certificate proves its box, and no other."""

import copy
import json

import pytest

import lqcheck
from tests.support import run_cli

# Stable on every edge of the box, and unstable on the disc of radius 0.1 about (1, 1).
ISLAND = {
    "parameters": {
        "p": {"value": "1.4", "range": ["0.3", "2.5"]},
        "q": {"value": "0.85", "range": [0, "1.7"]},
    },
    "A": [[0, 1, 0], [0, 0, 1], ["-(6*p+6*q+2*p*q)", "-(p+q)", "-(p+q)"]],
    "B": [0, 0, 1],
}


@pytest.fixture(scope="module")
def proof(tmp_path_factory):
    path = tmp_path_factory.mktemp("box") / "proof.json"
    lqcheck.robustness(ISLAND, gain=[["-1.01", -3, -1]], certificate=path)
    return json.loads(path.read_text())


@pytest.fixture
def changed(proof, file):
    def recheck(change):
        document = copy.deepcopy(proof)
        change(document)
        return run_cli("recheck", file("changed.json", json.dumps(document)))

    return recheck


def test_it_is_valid_as_written(changed):
    done = changed(lambda document: None)
    assert (done.exit_code, "p from 0.3 to 2.5" in done.stdout) == (0, True)


def longest(document):
    return max(document["proofs"], key=len)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d.update(scale="0.27273"), "fails where"),  # the truth is 3/11
        (lambda d: d.update(scale=1), "fails where"),
        (lambda d: d.update(scale="inf"), "fails where"),
        (lambda d: d.update(scale=0), "must be positive"),
        (lambda d: d["parameters"]["p"].update(range=["0.29", "2.5"]), "fails where"),
        (lambda d: d["parameters"]["p"].update(range=[2, 3]), "does not hold its value"),
        (lambda d: longest(d).pop(), "leaves out the part of the box where p is"),
        (lambda d: longest(d).clear(), "leaves out"),
        (lambda d: longest(d).append([1]), "goes on after"),
        (lambda d: longest(d)[0].update(at=100), "outside its cell"),
        (lambda d: longest(d)[0].update(cut="r"), "outside its cell"),
        (lambda d: d["proofs"].pop(), "2 conditions, but 1 proofs"),
        (lambda d: d.update(proofs=[[[0]], [[0]]]), "fails where"),
        (lambda d: d.update(gain=[["-1.02", -3, -1]]), "fails where"),
        (lambda d: d.update(gain=[[99, 0, 0]]), "nominal loop is not proved stable"),
        (lambda d: d["divisors"].append("p - 1.3"), "3 conditions"),
    ],
)
def test_a_false_or_partial_proof_is_rejected(changed, change, words):
    done = changed(change)
    assert (done.exit_code, words in " ".join(done.stdout.split())) == (1, True), done.output


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d.update(version=2), "has version 2"),
        (lambda d: d.update(upper=1), "no key upper"),
        (lambda d: d.pop("proofs"), "lacks proofs"),
        (lambda d: d.update(method=["trust"]), "the method is"),
        (lambda d: d.update(proofs=[[True]]), "a step of a proof"),
        (lambda d: d.update(B=[[1]]), "A must be 1×1"),
        (lambda d: d.update(A=[]), "list of rows"),
        (lambda d: d["A"][0].__setitem__(0, "__import__('os')"), "function __import__"),
        (lambda d: d["parameters"].update(p=3), "must have a value"),
    ],
)
def test_a_malformed_file_is_refused(changed, change, words):
    done = changed(change)
    assert (done.exit_code, words in done.stderr) == (2, True), done.output
