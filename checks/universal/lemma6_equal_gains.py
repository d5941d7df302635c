"""Lemma 6: the models that share an optimal gain form a manifold of dimension d_X².

The rank and the walk are those of `verify`, here on generated systems.
"""

from lqcheck.checks.on_system import lemma6_equal_gains
from lqcheck.checks.universal.generated import on_generated

SPECS = on_generated(lemma6_equal_gains.SPECS)
