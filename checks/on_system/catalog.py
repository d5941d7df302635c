"""Every check that `verify` runs on a system, in the order of the report."""

from lqcheck.checks.context import Context
from lqcheck.checks.spec import Spec
from lqcheck.theory.statements import STATEMENTS, module_of

_MODULES = [module_of(statement, __package__) for statement in STATEMENTS]
SPECS: tuple[Spec[Context], ...] = tuple(
    spec for module in _MODULES for spec in (*module.SPECS, *module.PROOFS)
)
