"""The schedule of the X-29A on which the regret decomposition has reference values."""

import numpy as np
from scipy.linalg import solve_continuous_are

from lqcheck import Decision, System, load

_PLANT = load("x29a")
X29A = System(_PLANT.A, _PLANT.B, _PLANT.Q, _PLANT.R, noise=_PLANT.noise, x0=[1, 0, 0, 0])
OPTIMAL = -X29A.B.T @ solve_continuous_are(X29A.A, X29A.B, X29A.Q, X29A.R)
SCHEDULE = (Decision(0.5 * OPTIMAL, 4.0), Decision(1.5 * OPTIMAL, 10.0))
REGRET, DEVIATION, TERMINAL = 3.75955117, 3.33857353, 0.42097764


def scheduled_gain(time):
    return SCHEDULE[int(time >= 4)].gain


def euler_log(system, times, gain_at, rng, dither=0.0):
    """t, x and u by Euler's rule, as a user's own loop would make them."""
    states, inputs = [system.x0], []
    for time, step in zip(times, np.diff(times, append=times[-1]), strict=True):
        inputs.append(gain_at(time) @ states[-1] + dither * rng.standard_normal(system.inputs))
        shock = system.noise @ rng.standard_normal(system.noise.shape[1]) * step**0.5
        states.append(states[-1] + step * (system.A @ states[-1] + system.B @ inputs[-1]) + shock)
    return times, np.array(states[:-1]), np.array(inputs)


class Recorder:
    """A policy that holds one gain, a period at a time, and keeps what it was shown."""

    def __init__(self, gain, period):
        self.gain, self.period, self.runs = gain, period, []

    def reset(self, rng):
        self.runs.append([])

    def decide(self, seen):
        self.runs[-1].append(seen)
        return Decision(self.gain, seen.time + self.period)
