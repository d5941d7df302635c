"""Any result's report as a string, without colour, wherever standard output goes."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any

from rich.console import Console

from lqcheck.api.audit import Audit
from lqcheck.api.explain import Lesson
from lqcheck.api.falsify import Falsification
from lqcheck.api.margin import Margin
from lqcheck.api.recheck import Recheck
from lqcheck.api.regret import Regret
from lqcheck.api.simulate import Simulation
from lqcheck.api.verify import Verification
from lqcheck.results.result import Result
from lqcheck.terminal import audit, explain, margin, recheck, regret, simulate, verify
from lqcheck.terminal.console import WIDTH

_SHOW: dict[type, Callable[[Console, Any], None]] = {
    Audit: audit.show,
    Falsification: partial(audit.show, details=True),
    Lesson: explain.show,
    Margin: margin.show,
    Recheck: recheck.show,
    Regret: regret.show,
    Simulation: simulate.show,
    Verification: verify.show,
}


def as_text(result: Result) -> str:
    report = io.StringIO()
    console = Console(
        file=report, width=WIDTH, color_system=None, force_jupyter=False, markup=False, emoji=False
    )
    next(_SHOW[kind] for kind in type(result).__mro__ if kind in _SHOW)(console, result)
    return "\n".join(line.rstrip() for line in report.getvalue().splitlines())
