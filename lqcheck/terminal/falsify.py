"""The report on a user's own claim."""

from functools import partial

from lqcheck.terminal import audit

show = partial(audit.show, details=True)
