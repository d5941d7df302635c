"""What a script reads from the JSON document, Python reads from the result."""

import pkgutil
from importlib import import_module

import pytest
import sympy as sp

import lqcheck
import lqcheck.results
from lqcheck.results.result import Result

A = sp.MatrixSymbol("A", 2, 2)
SHORT = {"horizon": 100, "gamma": 4, "workers": 1}


def rechecked():
    lqcheck.margin("integrator", certificate="proof.json")
    return lqcheck.recheck("proof.json")


RESULTS = {
    "audit": lambda: lqcheck.audit(only="theorem-4/printed-window"),
    "compare": lambda: lqcheck.compare("integrator", replicates=8, **SHORT),
    "derive": lambda: lqcheck.derive("lemma-4", system="integrator"),
    "explain": lambda: lqcheck.explain("lemma-4"),
    "falsify": lambda: lqcheck.falsify(
        lqcheck.Claim("‖K‖ ≤ 0", lambda case: (case.norm(case.K), 0), states=[1]), trials=100
    ),
    "margin": lambda: lqcheck.margin("integrator"),
    "prove": lambda: lqcheck.prove(A + A, 2 * A),
    "recheck": rechecked,
    "regret": lambda: lqcheck.regret(
        "integrator", gains=[{"until": 1, "gain": [[-2]]}], replicates=2
    ),
    "robustness": lambda: lqcheck.robustness("integrator"),
    "simulate": lambda: lqcheck.simulate("integrator", replicates=2, **SHORT),
    "verify": lambda: lqcheck.verify("integrator", only="lemma-4"),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_field_of_the_json_is_an_attribute(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = RESULTS[name]()
    # `schema` is the version of the document's layout, and no part of the answer.
    fields = result.to_dict().keys() - {"schema"}
    assert fields
    assert [field for field in fields if not hasattr(result, field)] == []


def test_that_covers_every_kind_of_result():
    kinds = set()
    for module in pkgutil.iter_modules(lqcheck.results.__path__, "lqcheck.results."):
        for value in vars(import_module(module.name)).values():
            if isinstance(value, type) and issubclass(value, Result) and value is not Result:
                kinds.add(value._command)
    assert kinds == set(RESULTS)
