"""The checked derivations: one file per statement, named as its check and its lesson are."""

from lqcheck.theory.derivations.catalog import derivation

__all__ = ["derivation"]
