"""Only a stable loop has margins."""

from flint import arb_mat

from lqcheck.numerics.errors import InputError, UndecidedError
from lqcheck.numerics.model.feedback import Loop
from lqcheck.numerics.rigorous import polynomials
from lqcheck.numerics.rigorous.arb_balls import BITS
from lqcheck.numerics.rigorous.enclosed_lyapunov import StableLoop
from lqcheck.numerics.rigorous.working_precision import precision

_SMALL = 12  # states, up to which the exact polynomial is quicker than a Lyapunov function


def require_stable(loop: Loop) -> None:
    """Prove that the closed loop is stable, or raise an InputError that names a pole."""
    pole = _unstable_pole(loop)
    if pole is None:
        return
    where = f"{pole.real + 0.0:.4g}" + (f" ± {abs(pole.imag):.4g}i" if pole.imag else "")
    message = f"The nominal loop is not stable, so it has no margins: it has a pole at {where}."
    if _unstable_pole(Loop(loop.A, loop.B, -loop.C, loop.plant_states)) is None:
        message += (
            " With the opposite sign it is stable. lqcheck adds the controller's output to the "
            "plant's input, where MATLAB and python-control subtract it."
        )
    raise InputError(message)


@precision(2 * BITS)
def _unstable_pole(loop: Loop) -> complex | None:
    if loop.states > _SMALL:
        try:
            StableLoop(arb_mat(loop.closed))
        except UndecidedError:
            pass  # the exact test decides
        else:
            return None
    return polynomials.unstable_root(polynomials.characteristic(loop.closed))
