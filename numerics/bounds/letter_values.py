"""One system's values for the letters of the formulas that `derive` hands over, in doubles."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lqcheck.numerics.bounds.constants import constants, norms
from lqcheck.numerics.jordan.basis import block_size, jordan_basis
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.theory import formulas as f


def letters_of(system: System) -> dict[str, Callable[[], Any]]:
    """How to compute each letter that the system fixes. Some raise UndecidedError.

    The Jordan basis P has unit eigenvectors, δ is 0, and κ* is ε₀.
    """
    lqr, sizes = solve(system), norms(system)
    known: dict[str, Any] = {
        "A": system.A,
        "B": system.B,
        "C": system.noise,
        "Q": system.Q,
        "R": system.R,
        "K": lqr.K,
        "L": lqr.L,
        "D": lqr.D,
        "d_X": system.states,
        "d_U": system.inputs,
        "d_W": system.noise.shape[1],
        "norm_B": sizes[f.input_norm],
        "norm_C": sizes[f.noise_norm],
        "norm_K": sizes[f.riccati_norm],
        "norm_L": sizes[f.gain_norm],
        "lambda_min_Q": sizes[f.q_min],
        "lambda_min_R": sizes[f.r_min],
        "delta": 0,
    }
    return {name: partial(known.get, name) for name in known} | {
        "mu": lambda: block_size(system),
        "rho": lambda: jordan_basis(system).decay,
        "kappa_P": lambda: jordan_basis(system).condition,
        "norm_P": lambda: float(np.linalg.norm(jordan_basis(system).P, 2)),
        "norm_P_inv": lambda: float(np.linalg.norm(jordan_basis(system).P_inverse, 2)),
        "transient_D": lambda: constants(system).values[f.transient],
        "kappa_star": lambda: constants(system).epsilon_0,
        "Sigma": lambda: solve_lyapunov(lqr.D.T, system.noise @ system.noise.T),
    }
