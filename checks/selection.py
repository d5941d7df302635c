"""Picks the checks that a user asked for."""

import difflib
from collections.abc import Iterable, Sequence

from lqcheck.checks.spec import R, Spec
from lqcheck.numerics.errors import InputError


def select(specs: Sequence[Spec[R]], only: str | Iterable[str] | None) -> tuple[Spec[R], ...]:
    """The checks whose statement or id is in `only`; all of them if it is None or empty."""
    wanted = [only] if isinstance(only, str) else list(only or ())
    statements = list(dict.fromkeys(spec.statement for spec in specs))
    known = statements + [spec.id for spec in specs]
    for name in wanted:
        if name not in known:
            close = difflib.get_close_matches(str(name).lower(), known, n=1)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise InputError(
                f"No statement or check is called {name!r}.{hint} "
                f"The statements are {', '.join(statements)}."
            )
    return tuple(s for s in specs if not wanted or s.id in wanted or s.statement in wanted)
