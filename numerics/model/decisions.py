"""A user's policy is not trusted: each of its answers is checked, and each failure is named."""

import math
from numbers import Real
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.policy import Decision, Observation, Policy
from lqcheck.numerics.types import Array

BRIEFEST_DITHER, LONGEST_DITHER = 1e-100, 1e100  # so that the signal's rate has a square


class PolicyError(InputError):
    """A policy raised an exception, or its answer cannot be applied."""


def require_policy(policy: object, what: str = "policy") -> None:
    if isinstance(policy, type) or not isinstance(policy, Policy):
        hint = f" Give {policy.__name__}(), not the class." if isinstance(policy, type) else ""
        raise InputError(
            f"{what} must be an object with the methods reset(rng) and decide(seen).{hint}"
        )


def start(policy: Policy, rng: np.random.Generator) -> None:
    """Reset the policy for a new run."""
    try:
        policy.reset(rng)
    except Exception as error:
        raise PolicyError(f"The policy's reset, at t = 0, raised {_named(error)}") from error


def consult(policy: Policy, seen: Observation) -> object:
    """The policy's answer, whatever it is."""
    try:
        return policy.decide(seen)
    except Exception as error:
        raise PolicyError(f"{_place(seen.time)} raised {_named(error)}") from error


def ask(policy: Policy, seen: Observation, B: Array) -> Decision:
    """The policy's next decision, checked for a plant with the input matrix `B`."""
    now, answer = seen.time, consult(policy, seen)
    if not isinstance(answer, Decision):
        raise PolicyError(f"{_place(now)} is a {type(answer).__name__}, not a lqcheck.Decision.")
    try:
        return checked(answer, B, now)
    except InputError as error:
        raise PolicyError(f"{_place(now)}: {error}") from None


def checked(decision: Decision, B: Array, now: float) -> Decision:
    """A copy in doubles of a decision made at the time `now`. Its dither is a matrix, or None."""
    states, inputs = B.shape
    until = _as_double(decision.until)
    if not until > now:
        raise InputError(f"until must be a time after {now:g}, but is {decision.until!r}.")
    gain = _as_array("gain", "a matrix of real numbers", decision.gain)
    if gain.ndim < 2:
        gain = gain.reshape(1, -1)
    if gain.shape != (inputs, states):
        raise InputError(
            f"the gain must be {inputs}×{states} (inputs × states), but is {_shape(gain)}."
        )
    _require_finite("gain", gain, B)
    if decision.dither is None:
        return Decision(gain, until)
    memory = _as_double(decision.dither_time)
    if not BRIEFEST_DITHER <= memory <= LONGEST_DITHER:
        raise InputError(
            f"dither_time must be a positive time, from {BRIEFEST_DITHER:g} to "
            f"{LONGEST_DITHER:g}, but is {decision.dither_time!r}."
        )
    dither = _dither(decision.dither, B)
    return Decision(gain, until, dither, memory) if dither.any() else Decision(gain, until)


def _dither(given: Any, B: Array) -> Array:
    inputs = B.shape[1]
    forms = f"a number, {inputs} of them (one for each input), or a {inputs}×{inputs} matrix"
    dither = _as_array("dither", forms, given)
    if dither.shape in ((), (inputs,)):
        if (dither < 0).any():
            raise InputError("the dither is a standard deviation, so it cannot be negative.")
        dither = np.diag(np.full(inputs, dither))
    if dither.shape != (inputs, inputs):
        raise InputError(f"the dither must be {forms}, but its shape is {_shape(dither)}.")
    _require_finite("dither", dither, B)
    return dither


def _as_double(value: Any) -> float:
    """NaN for what is not a real number. A whole number may be too large for a double."""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf


def _as_array(name: str, form: str, value: Any) -> Array:
    if type(value) is np.ndarray and value.dtype == float:  # as nearly always
        return value.copy()
    try:
        given = np.asarray(value)
    except (ValueError, TypeError):
        given = np.asarray(None)
    if given.dtype.kind not in "iuf":
        raise InputError(f"the {name} must be {form}.")
    return np.array(given, dtype=float, order="C")


def _require_finite(name: str, matrix: Array, B: Array) -> None:
    # Nearly always the sizes settle it, at a fraction of the cost. `vdot` raises no warning.
    if math.isfinite(float(np.vdot(matrix, matrix)) * float(np.vdot(B, B))):
        return
    with np.errstate(all="ignore"):
        if not (np.isfinite(matrix).all() and np.isfinite(B @ matrix).all()):
            raise InputError(f"the {name} has an entry that is not finite, or is too large.")


def _place(now: float) -> str:
    return f"The policy's decision at t = {now:g}"


def _named(error: Exception) -> str:
    return f"{type(error).__name__}: {error}" if str(error) else f"{type(error).__name__}."


def _shape(array: Array) -> str:
    return "×".join(map(str, array.shape))
