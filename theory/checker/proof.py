"""The step checker: a chain under construction, with its facts, identities and citations.

A claim becomes a fact only as a hypothesis, a citation or a step. The methods `record` and
`record_citation` take a rule's word, so only the modules of this package may call them.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import sympy as sp

from lqcheck.theory.algebra import meaning, reduction, signs
from lqcheck.theory.algebra.claims import Assertion, at_most, equal
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import Expression, contents, is_random, mentions
from lqcheck.theory.algebra.reduction import Certificate
from lqcheck.theory.algebra.terms import IllFormed, Term
from lqcheck.theory.checker import closing, declarations
from lqcheck.theory.checker.citations import Theorem
from lqcheck.theory.checker.steps import Commitments, Derivation, Kind, Step
from lqcheck.theory.counterexamples.search import Setting
from lqcheck.theory.statements import Form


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
        self.commitments = Commitments()
        self.adopted: list[Derivation] = []
        self.curves: dict[Term, Any] = {}  # for each derivative that a theorem gave: of what
        self.supermartingales: set[sp.Expr] = set()

    def assume(self, claim: Assertion) -> Assertion:
        """Takes on a hypothesis. `finish` asks for an example that meets them all."""
        if fault := meaning.fault(claim) or meaning.fault_as_hypothesis(claim):
            raise IllFormed(f"the hypothesis {claim.text} is refused. {fault}")
        if taken := self.commitments.fixed.intersection(claim.contents):
            names = ", ".join(sorted(map(text, taken)))
            raise IllFormed(f"a theorem has fixed {names}, so nothing more can be assumed of it")
        self.commitments.assumed.append(claim)
        self.setting.constraints.append(claim)
        self._facts[claim] = None
        return claim

    def introduce(self, *symbols: Expression, note: str | None = None) -> None:
        """Lets a theorem give values to new symbols. The `note` says in words what they are."""
        for new in symbols:
            if symbols.count(new) > 1 or not self.is_new(new):
                raise IllFormed(f"{text(new)} must be a symbol that the chain has not yet used")
        self.commitments.fixed.update(symbols)
        if note:
            self.setting.notes.append(note)

    def move(self, X: Term, drift: Term, noise: Term) -> None:
        """Takes on the hypothesis dX = drift dt + noise dW. A state has only one motion."""
        if fault := meaning.fault_as_motion(X, drift, noise):
            raise IllFormed(f"the motion of {text(X)} is refused. {fault}")
        if self.commitments.fixed.intersection((X, *contents(drift), *contents(noise))):
            raise IllFormed(f"the motion of {text(X)} has a symbol that a theorem has fixed")
        if self.setting.motions.setdefault(X, (drift, noise)) != (drift, noise):
            raise IllFormed(f"{text(X)} has another motion already")

    def take_on(self, source: Derivation) -> None:
        """Takes on all that another chain assumed, and the symbols that theorems fixed in it."""
        fixed = source.commitments.fixed
        if used := sorted(text(x) for x in fixed if not self.is_new(x)):
            raise IllFormed(f"a theorem fixes {used[0]} in {source.id}, so it must be new here")
        if any(self.commitments.fixed.intersection(x.contents) for x in source.setting.constraints):
            raise IllFormed(f"{source.id} says more of a symbol that a theorem has fixed here")
        if self.commitments.on_event and source.commitments.on_event:
            raise IllFormed(f"{source.id} leaves out a second event, and the chances would add up")
        for X, motion in source.setting.motions.items():
            self.move(X, *motion)
        self.commitments.assumed += source.commitments.assumed
        self.commitments.fixed |= fixed
        self.commitments.counted |= source.commitments.counted
        self.commitments.origins += source.commitments.origins
        self.commitments.on_event |= source.commitments.on_event
        self.setting.constraints += source.setting.constraints
        self.setting.notes += source.setting.notes
        self.setting.described += source.setting.described
        self.setting.defined |= source.setting.defined
        self.setting.recipes |= source.setting.recipes
        self._facts |= dict.fromkeys(source.setting.constraints)
        self.adopted.append(source)
        self.rests_on.append(source.id)
        self.cites += source.cites
        if source.failure:  # what its theorems and definitions gave may then be false
            how = f"Could not prove it. A step of {source.id} fails."
            words = f"{source.id} stands."
            self.steps.append(
                Step("identity", "It is used here.", "earlier result", how, False, words=words)
            )

    def is_new(self, candidate: Expression) -> bool:
        """Whether it is a plain symbol of which the chain has said nothing."""
        return (
            meaning.is_plain_symbol(candidate)
            and candidate not in self.commitments.fixed
            and not any(candidate in claim.contents for claim in self._written)
        )

    @property
    def _written(self) -> list[Assertion]:
        """All that the chain has put down: its facts, and the terms of its motions and notes."""
        return [*self._facts, *self.setting.mentioned]

    def knows(self, claim: Assertion) -> bool:
        """Whether it is a fact, or true by the declared signs and traits of its symbols."""
        if claim in self._facts:
            return True
        if claim.is_matrix:
            return claim.right.has("definite") and claim == at_most(0, claim.right)
        test = {"=": signs.is_zero, "<=": signs.is_nonnegative, "<": signs.is_positive}
        return not self._fault(claim) and test[claim.relation](claim.gap)

    def _fault(self, claim: Assertion, *, unbounded: bool = False) -> str | None:
        """Why the claim may have no meaning here, if so."""
        if fault := meaning.fault(claim, unbounded=unbounded):
            return fault
        for part in claim.contents:
            if isinstance(part, Term) and part.kind == "ito":
                given = self.commitments.fixed.intersection(contents(part))
                if any(map(is_random, given)):
                    return f"The integrand of {text(part)} has a symbol that may look ahead."
        missing = [needed for needed in meaning.conditions(claim) if needed not in self._facts]
        return f"It has a meaning only if {missing[0].text}." if missing else None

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

    def record_citation(
        self,
        theorem: Theorem,
        claim: Assertion,
        reason: str,
        ok: bool = True,
        premises: Iterable[Assertion] = (),
    ) -> Assertion:
        """Adds what a listed theorem gives, if its premises hold. The theorem itself is assumed."""
        self.cites.append(theorem.title)
        how = f"Assumed, not checked: {theorem.title}. Checked: {theorem.premises}."
        how = how if ok else f"The theorem needs that {theorem.premises}."
        self.record(claim, reason, "citation", how, ok, premises, unbounded=True)
        self.steps[-1] = replace(self.steps[-1], kind="cited")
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
        *,
        unbounded: bool = False,
    ) -> Assertion:
        """Adds a rule's conclusion, which also needs known premises and sides that exist.

        A rule passes `unbounded` if it shows that the limit or dimension in the claim exists.
        """
        if unknown := [premise for premise in premises if not self.knows(premise)]:
            ok, how = False, f"Nothing has established {unknown[0].text}."
        if self.commitments.on_event and any(
            mentions(x, "mean") for x in (claim.left, claim.right)
        ):
            # An earlier result on means may need a trait that a symbol has only on the event.
            ok, how = False, "Facts that hold only on an event say nothing of a mean."
        if fault := self._fault(claim, unbounded=unbounded):
            ok, how = False, fault
        # A matrix term with a fault may not even have a shape on which to try examples.
        unfit = fault and any(isinstance(part, Term) for part in claim.contents)
        witness = None if ok or unfit else self.setting.counterexample(claim)
        if not ok:
            how = f"{'False, by a counterexample' if witness else 'Could not prove it'}. {how}"
        kind: Kind = "identity" if claim.relation == "=" else "inequality"
        self.steps.append(Step(kind, reason, rule, how, ok, claim, witness, certificate))
        self._facts[claim] = None
        return claim

    def finish(
        self,
        *conclusions: Assertion,
        scope: str,
        result: Expression | None = None,
        results: Mapping[str, Expression] | None = None,
        correction: str | None = None,
        partial: bool = False,
    ) -> Derivation:
        """Closes the chain. The result is the right side of the last conclusion, unless given.

        The chain fails here if a result is not stated by a conclusion, if two symbols look alike,
        or if no example is found that meets the hypotheses.
        """
        if not conclusions:
            raise IllFormed("a chain needs a conclusion")
        for claim in conclusions:
            if not self.knows(claim):
                self.record(claim, "The conclusion.", "conclusion", "", premises=[claim])
        for claim in (*self.commitments.assumed, *self.setting.mentioned):
            if fault := self._fault(claim):
                self.record(claim, "A hypothesis.", "hypothesis", fault, False)
        result = conclusions[-1].right if result is None else result
        results = dict(results or {})
        if all(step.ok for step in self.steps):
            stated = [result, *results.values()]
            self.steps += closing.objections(self.setting, self._written, conclusions, stated)
        sound = all(step.ok for step in self.steps)
        motions = self.setting.motions.items()
        claims = [*self._written, *conclusions]
        self.commitments.counted |= declarations.counted_sizes(claims)
        return Derivation(
            name=self.name,
            statement=self.statement,
            form=self.form,
            title=self.title,
            scope=scope,
            hypotheses=(
                *declarations.traits(claims, {*self.setting.motions, *self.commitments.fixed}),
                *declarations.shapes(claims, self.commitments.counted, self.setting.motions),
                *declarations.ranges(claims),
                *(claim.text for claim in self.commitments.assumed),
                *self.commitments.origins,
                *(f"d{text(X)} = ({text(a)}) dt + {text(C)} dW" for X, (a, C) in motions),
                *self.setting.notes,
            ),
            steps=tuple(self.steps),
            conclusions=conclusions,
            result=result if sound else None,
            results=MappingProxyType(results if sound else {}),
            cites=tuple(dict.fromkeys(self.cites)),
            rests_on=tuple(dict.fromkeys(self.rests_on)),
            correction=correction,
            partial=partial,
            setting=self.setting.copy(),
            commitments=self.commitments.copy(),
        )


def _zeros(equations: Sequence[Assertion]) -> list[Term]:
    return [e.left - e.right for e in equations if e.is_matrix and e.relation == "="]
