"""The step checker: a chain under construction, with its facts, identities and citations.

A claim becomes a fact only as a hypothesis, a citation or a step. Inequalities come from the
rules in the `*_rules` modules, which are the only callers of `record`.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp

from lqcheck.theory.algebra import reduction, signs
from lqcheck.theory.algebra.claims import Assertion, at_most, equal
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import Expression
from lqcheck.theory.algebra.reduction import Certificate
from lqcheck.theory.algebra.terms import IllFormed, Term
from lqcheck.theory.checker.steps import Derivation, Kind, Step
from lqcheck.theory.counterexamples.search import Setting, symbols_of
from lqcheck.theory.statements import Form

_TRAITS = {
    "jordan": "in Jordan form, with no block larger than μ",
    "definite": "positive definite",
    "symmetric": "symmetric",
    "invertible": "invertible",
    "nonzero": "not zero",
}


class Proof:
    """Checks each step as it is added. A failed step is kept, and the chain goes on as if true."""

    def __init__(self, identifier: str, title: str, form: Form = "printed") -> None:
        self.statement, _, self.name = identifier.partition("/")
        self.title, self.form = title, form
        self.setting = Setting()
        self.steps: list[Step] = []
        self.cites: list[str] = []
        self.rests_on: list[str] = []
        self._facts: dict[Assertion, None] = {}
        self._hypotheses: list[str] = []

    def assume(self, claim: Assertion) -> Assertion:
        if not claim.is_matrix and not signs.is_defined(claim.gap):
            raise IllFormed(f"the hypothesis {claim.text} may have no meaning")
        self._hypotheses.append(claim.text)
        self.setting.constraints.append(claim)
        self._facts[claim] = None
        return claim

    def knows(self, claim: Assertion) -> bool:
        """Whether it is a fact, or true by the declared signs and traits of its symbols."""
        if claim in self._facts:
            return True
        if claim.is_matrix:
            return claim.right.has("definite") and claim == at_most(0, claim.right)
        test = {"=": signs.is_zero, "<=": signs.is_nonnegative, "<": signs.is_positive}
        return signs.is_defined(claim.gap) and test[claim.relation](claim.gap)

    def identity(self, left: Any, right: Any, reason: str, *using: Assertion) -> Assertion:
        """An equation between matrices, under the equations `using`, or between scalars."""
        claim = equal(left, right)
        if not claim.is_matrix:
            ok = signs.is_zero(claim.gap) or signs.is_zero(sp.expand_log(claim.gap))
            how = "The difference expands to zero." if ok else "The difference does not vanish."
            return self.record(claim, reason, "expansion", how, ok)
        ok, how, certificate = self.vanishes(claim.left - claim.right, using)
        return self.record(claim, reason, "expansion", how, ok, using, certificate)

    def simplify(self, term: Term, reason: str, *using: Assertion) -> Assertion:
        """The identity between a term and what it reduces to: its right side is computed."""
        hypotheses = reduction.hypotheses_for(term, _zeros(using))
        return self.identity(term, reduction.reduce_term(term, hypotheses)[0], reason, *using)

    def vanishes(self, term: Term, using: Sequence[Assertion]) -> tuple[bool, str, Certificate]:
        """Whether the equations make the term zero, an account of the check, and a certificate."""
        hypotheses = reduction.hypotheses_for(term, _zeros(using))
        rest, certificate = reduction.reduce_term(term, hypotheses)
        if not reduction.confirms(term, certificate, hypotheses):
            return False, f"The reduction leaves {text(rest)}.", ()
        if not certificate:
            return True, "The difference expands to zero, in every dimension.", ()
        count = f"{len(certificate)} multiple{'s' * (len(certificate) > 1)}"
        how = f"The difference is {count} of known equations, as plain expansion confirms."
        return True, how, certificate

    def cite(self, theorem: str, words: str, claim: Assertion | None = None) -> Any:
        """An outside theorem, assumed. `claim` is what it gives here, if that is a formula."""
        if claim:
            self.setting.constraints.append(claim)
        return self.record_citation(theorem, words, claim)

    def record_citation(self, theorem: str, words: str, claim: Assertion | None) -> Any:
        self.cites.append(theorem)
        how = f"Assumed, not checked: {theorem}."
        if claim is None:
            self.steps.append(Step("cited", words, "", theorem, "citation", how, True))
            return None
        self._facts[claim] = None
        self.steps.append(
            Step("cited", claim.text, claim.latex, words, "citation", how, True, claim)
        )
        return claim

    def record(
        self,
        claim: Assertion,
        reason: str,
        rule: str,
        how: str,
        ok: bool = True,
        premises: Iterable[Assertion] = (),
        certificate: Certificate = (),
    ) -> Assertion:
        """Adds a rule's conclusion, which also needs known premises and sides that exist."""
        if unknown := [premise for premise in premises if not self.knows(premise)]:
            ok, how = False, f"Nothing has established {unknown[0].text}."
        if not claim.is_matrix and not all(map(signs.is_defined, (claim.left, claim.right))):
            ok, how = False, "A division, root or logarithm in it may not exist."
        witness = None if ok else self.setting.counterexample(claim)
        if not ok:
            how = f"{'False, by a counterexample' if witness else 'Could not prove it'}. {how}"
        kind: Kind = "identity" if claim.relation == "=" else "inequality"
        self.steps.append(
            Step(kind, claim.text, claim.latex, reason, rule, how, ok, claim, witness, certificate)
        )
        self._facts[claim] = None
        return claim

    def finish(
        self,
        *conclusions: Assertion,
        scope: str,
        result: Expression | None = None,
        correction: str | None = None,
        partial: bool = False,
    ) -> Derivation:
        """Closes the chain. The result is the right side of the last conclusion, unless given."""
        for claim in conclusions:
            if not self.knows(claim):
                self.record(claim, "The conclusion.", "conclusion", "", premises=[claim])
        sound = all(step.ok for step in self.steps)
        return Derivation(
            name=self.name,
            statement=self.statement,
            form=self.form,
            title=self.title,
            scope=scope,
            hypotheses=(*self._traits(), *self._hypotheses, *self.setting.motions),
            steps=tuple(self.steps),
            conclusions=conclusions,
            result=(conclusions[-1].right if result is None else result) if sound else None,
            cites=tuple(dict.fromkeys(self.cites)),
            rests_on=tuple(dict.fromkeys(self.rests_on)),
            correction=correction,
            partial=partial,
            setting=self.setting,
        )

    def _traits(self) -> list[str]:
        groups: dict[str, list[str]] = {}
        for part in symbols_of(*self._facts):
            found = [w for t, w in _TRAITS.items() if isinstance(part, Term) and part.has(t)]
            if found:
                groups.setdefault(found[0], []).append(text(part))
        return [f"{', '.join(sorted(names))} {words}" for words, names in groups.items()]


def _zeros(equations: Sequence[Assertion]) -> list[Term]:
    return [e.left - e.right for e in equations if e.is_matrix and e.relation == "="]
