"""The name under which the released manual imports `rigorous.arb_balls`."""

from lqcheck.numerics.rigorous.arb_balls import *  # noqa: F403
