"""`recheck`: is this certificate valid?"""

import os

from lqcheck.files import PathLike
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.margins.certificate_check import flaw
from lqcheck.numerics.rigorous import rational
from lqcheck.numerics.rigorous.safe_side import rounded_down
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.readers.certificate import BOX_FORMAT, VERSION, margin_certificate
from lqcheck.readers.documents import read_json
from lqcheck.readers.formats.values import naming
from lqcheck.results.recheck import Recheck


@precision()
def recheck(certificate: PathLike) -> Recheck:
    """Verify a certificate of `margin` or `robustness`, without trusting the search behind it.

    Parameters
    ----------
    certificate : path
        The certificate's file.

    Returns
    -------
    Recheck
        Whether it proves what it states. One that does not is a result, and raises nothing.

    Raises
    ------
    InputError
        If the file cannot be read, or is not a well-formed certificate.
    UndecidedError
        If a box certificate is too large to check in ten minutes.

    Examples
    --------
    >>> import lqcheck
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     proof = pathlib.Path(folder, "proof.json")
    ...     _ = lqcheck.margin("integrator", certificate=proof)
    ...     result = lqcheck.recheck(proof)
    >>> result.valid
    True
    """
    if not isinstance(certificate, str | os.PathLike):
        raise InputError(f"recheck takes a file's path, not a {type(certificate).__name__}.")
    document = read_json(certificate)
    with naming(certificate):
        if isinstance(document, dict) and document.get("format") == BOX_FORMAT:
            from lqcheck.api.recheck_box import recheck_box  # only this kind needs SymPy

            return recheck_box(document)
        found = margin_certificate(document)
    reason = flaw(found)
    A, B, gain = map(rational.to_floats, (found.A, found.B, found.gain))
    margin, delta = rounded_down(found.margin), rounded_down(found.delta)
    return Recheck(reason is None, reason, margin, delta, A, B, gain, VERSION)
