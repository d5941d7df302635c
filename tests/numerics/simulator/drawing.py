"""The kernel's normals, for Python to call."""

import numba

from lqcheck.numerics.simulator import normals


@numba.njit
def _fill(out, stream, widths):
    normals.fill(out, len(out), stream, widths)


def fill(out, stream):
    _fill(out, stream, normals.ziggurat())
