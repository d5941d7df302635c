import pytest

from lqcheck.theory.counterexamples.search import Setting
from tests.theory.support import all_derivations


@pytest.fixture
def no_search_after_a_refusal(monkeypatch):
    """For tests that ask only whether a step is accepted."""
    all_derivations()  # so that no chain is cached without its counterexample
    monkeypatch.setattr(Setting, "counterexample", lambda self, claim: None)
