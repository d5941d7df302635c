"""`recheck`: is this certificate valid?"""

import os

import numpy as np
from flint import fmpq

from lqcheck.files import PathLike
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.margins.certificate_check import flaw
from lqcheck.numerics.rigorous import rational
from lqcheck.readers.certificate import VERSION, read_certificate
from lqcheck.results.recheck import Recheck


def recheck(certificate: PathLike) -> Recheck:
    """Verify a file that `margin` wrote. A malformed file raises InputError."""
    if not isinstance(certificate, str | os.PathLike):
        raise InputError(f"recheck takes a file's path, not a {type(certificate).__name__}.")
    found = read_certificate(certificate)
    reason = flaw(found)
    A, B, gain = map(rational.to_floats, (found.A, found.B, found.gain))
    margin, delta = _at_most(found.margin), _at_most(found.delta)
    return Recheck(reason is None, reason, margin, delta, A, B, gain, VERSION)


def _at_most(value: fmpq) -> float:
    """A double whose decimal text does not exceed the value."""
    nearest = int(value.p) / int(value.q)
    return (
        nearest if rational.as_written(nearest) <= value else float(np.nextafter(nearest, -np.inf))
    )
