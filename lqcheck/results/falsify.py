"""The result of `falsify`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lqcheck.checks.results import Verdict
from lqcheck.checks.search.record import Size
from lqcheck.results.audit import Audit
from lqcheck.results.result import Result


@dataclass(frozen=True, repr=False)
class Falsification(Audit):
    """The audit of one claim by `falsify`. In an `if`, it is true when the claim holds.

    Attributes
    ----------
    checks : tuple of Check
        The one check, with the search's summary and measurements.
    seed : int
        The seed that reproduces the search.
    verdict : Verdict
        `refuted`, `holds` or `inconclusive`.
    witness : dict or None
        The counterexample in exact numbers, if the claim was refuted.
    time : {"continuous", "discrete"}
        The kind of system that was tried.
    sizes : tuple
        For each size that met the hypotheses: `states`, `inputs`, the number of `systems`, and
        the number of `equalities`, on which the two sides agreed to eight digits.
    families : mapping of str to int
        How many of those systems came from each family.
    tightest : mapping or None
        The system with the least slack that balls confirmed, written as a witness is. If the
        verdict is `inconclusive` because they confirmed none, the one that they failed on.
    attained : bool
        Whether the bound is an equality there, to seven digits in ball arithmetic.
    largest_ratio : float or None
        If the claim holds, the largest left / right that was found with a positive right side.
        No smaller multiple of the right side is a bound, so it estimates the best constant.
    warnings : tuple of str
        Reasons to trust a `holds` less, such as that only scalar systems met the hypotheses.

    Examples
    --------
    >>> import lqcheck
    >>> claim = lqcheck.Claim("‖K‖ ≤ 1", lambda case: (case.norm(case.K), 1), states=[1])
    >>> found = lqcheck.falsify(claim, trials=100)
    >>> bool(found), "A" in found.witness
    (False, True)
    """

    _command = "falsify"

    time: str = "continuous"
    sizes: tuple[Size, ...] = ()
    families: Mapping[str, int] = field(default_factory=dict, hash=False)
    tightest: Mapping[str, Any] | None = field(default=None, hash=False)
    attained: bool = False
    largest_ratio: float | None = None
    warnings: tuple[str, ...] = ()

    def _fields(self) -> dict[str, Any]:
        return Result._fields(self)

    @property
    def verdict(self) -> Verdict:
        return self.checks[0].verdict

    @property
    def witness(self) -> dict[str, Any] | None:
        witness = self.checks[0].witness
        return None if witness is None else dict(witness)

    def __bool__(self) -> bool:
        return self.verdict is Verdict.HOLDS

    def __repr__(self) -> str:
        return f"<Falsification: {self.verdict}. {self.checks[0].summary}>"
