"""The errors that lqcheck raises on purpose. The command line turns each into exit status 2."""


class LqcheckError(Exception):
    """The base of every error that names a cause the user can act on."""


class InputError(LqcheckError, ValueError):
    """A file, matrix or option is malformed, or past a stated limit."""


class UnsolvableError(LqcheckError):
    """The input is well formed, but its Riccati equation has no stabilizing solution."""


class UndecidedError(LqcheckError):
    """A computation ran out of precision, power or budget. A check reports it as inconclusive."""
