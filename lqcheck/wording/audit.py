"""What every report of `audit` says."""

from lqcheck.results.audit import Audit
from lqcheck.wording import overview


def conclusion(result: Audit) -> str:
    return overview.conclusion(result.checks, result._only, where="in the audit")
