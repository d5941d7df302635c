"""The errors that lqcheck raises on purpose. The command line turns each into exit status 2."""


class LqcheckError(Exception):
    """The base of every error that names a cause the user can act on.

    Catch it to handle `InputError`, `UnsolvableError` and `UndecidedError` alike. The message is
    written for the user, and its wording may change between releases.

    Examples
    --------
    >>> import lqcheck
    >>> try:
    ...     lqcheck.System(A=[[1, 2]], B=[[1]])
    ... except lqcheck.LqcheckError as error:
    ...     print(error)
    A must be square, but is 1×2.
    """


class InputError(LqcheckError, ValueError):
    """A file, matrix or option is malformed, or past a stated limit.

    The message names the fault and, where it can, the place. It is also a `ValueError`.

    Examples
    --------
    >>> import lqcheck
    >>> try:
    ...     lqcheck.System(A=[[0]], B=[[1]], R=0)
    ... except lqcheck.InputError as error:
    ...     print(error)
    R is not positive definite: every input must have a cost.
    """


class UnsolvableError(LqcheckError):
    """The input is well formed, but its Riccati equation has no stabilizing solution.

    The message names the mode at fault. Either the input cannot reach a mode that is not stable,
    or Q does not see a mode on the imaginary axis, or Q has too negative an eigenvalue.

    Examples
    --------
    An unstable plant on which the input has no effect:

    >>> import lqcheck
    >>> try:
    ...     lqcheck.margin(lqcheck.System(A=[[1]], B=[[0]]))
    ... except lqcheck.UnsolvableError as error:
    ...     print(str(error).split(":")[0])
    (A, B) is not stabilizable
    """


class UndecidedError(LqcheckError):
    """A computation ran out of precision, power or budget.

    It says nothing about whether the claim at hand is true. Within a check it is not raised: the
    check's verdict is `inconclusive` instead.

    Examples
    --------
    >>> import lqcheck
    >>> try:
    ...     stable = lqcheck.margin("integrator").margins.certified > 0
    ... except lqcheck.UndecidedError:
    ...     stable = None  # not known, which is different from False
    >>> stable
    True
    """
