"""Lemma 5: the empirical covariance of the state tends to the stationary one.

No search can refute a limit that holds almost surely. The checks are those of `verify`, here on
generated systems: measured, and not proved.
"""

from lqcheck.checks.on_system import lemma5_covariance
from lqcheck.checks.universal.generated import on_generated

SPECS = on_generated(lemma5_covariance.SPECS)
