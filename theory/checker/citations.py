"""The only theorems that a chain may cite.

Each is applied by one function, which checks its premises and computes its conclusion. The theorem
itself is taken on trust, and `docs/proofs.md` states it.
"""

from enum import Enum


class Theorem(Enum):
    """A theorem's title, and the premises that are checked wherever it is cited."""

    ITO = (
        "Itô's formula",
        "each state has one linear motion, and the drift and noise are computed from it",
    )
    ZERO_MEAN = (
        "Itô integrals have mean zero",
        "the integrand is linear in the present states and inputs",
    )
    ISOMETRY = (
        "Itô's isometry",
        "the state starts at 0 and follows a constant loop, and the weight is constant",
    )
    VARIATION = (
        "variation of constants",
        "the loop is constant, and the state and the noise that it gathers are new symbols",
    )
    GROWTH = (
        "the growth of an Ornstein–Uhlenbeck process",
        "the state follows a constant, stable loop",
    )
    STRONG_LAW = (
        "the strong law for martingales",
        "the integrand is linear in a state that follows a constant, stable loop",
    )
    SUPERMARTINGALE = (
        "the exponential supermartingale",
        "the stochastic integral and its Gram matrix are new symbols",
    )
    GAUSSIAN = (
        "the Gaussian integral",
        "the exponent is a constant less a definite square in z, for every z",
    )
    VILLE = (
        "Ville's inequality",
        "the process is a positive supermartingale from 1, and the chance is a constant below 1",
    )
    EXISTENCE = (
        "Kalman and Wonham's existence theorem",
        "some gain stabilizes the plant, R is definite, and Q is definite or semidefinite as K is",
    )
    IMPLICIT = (
        "the implicit function theorem",
        "the equation is symmetric, its data are free, and its derivative in K is a stable loop's "
        "Lyapunov operator",
    )
    MEAN_VALUE = (
        "the mean value inequality",
        "the Riccati equation has a definite solution at both ends and all along the segment",
    )
    MEAN_VALUE_INTEGRAL = (
        "the mean value theorem for integrals",
        "both bounds hold for every horizon, and their other terms are affine in it",
    )
    EMBEDDING = (
        "a smooth map with a smooth left inverse is an embedding",
        "the two maps are rational and undo each other, and the loop ranges over an open set",
    )

    def __init__(self, title: str, premises: str) -> None:
        self.title, self.premises = title, premises
