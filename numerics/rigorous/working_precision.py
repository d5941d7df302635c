"""Arb's working precision, which is one setting for the whole process."""

from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

DEFAULT_BITS = 53  # python-flint's own default. A proof that needs more asks for it.


@contextmanager
def precision(bits: int = DEFAULT_BITS) -> Iterator[None]:
    """Set the precision for a block or a decorated function, and restore it even after an error.

    Every public function carries `@precision()`, so nothing below it sees the user's own setting.
    """
    with ctx.workprec(bits):
        yield
