# %% [markdown]
# # Your policy's regret
#
# Regret is what your policy costs up to a time T, less what the optimal policy costs from the same
# start on the same noise. Theorem 3 says where it comes from.
#
# You need to know the linear-quadratic regulator. Gains act as U = L X.

# %%
import numpy as np
from scipy.integrate import solve_ivp

import lqcheck

cart = lqcheck.System(A=[[0, 1], [0, 0]], B=[[0], [1]], x0=[1, 0], name="cart")
best = lqcheck.margin(cart).gain
best

# %% [markdown]
# ## A schedule of gains
#
# This policy is timid until t = 4, and then too eager. On every path, its regret has three parts:
# the squared deviation from the optimal input, a correction for the state in which it leaves the
# cart, and a martingale, which is luck. The first two make up α_T.

# %%
schedule = [lqcheck.Decision(0.5 * best, until=4), lqcheck.Decision(1.5 * best, until=10)]
result = lqcheck.regret(cart, gains=schedule)
result

# %% [markdown]
# ## The mean regret, two ways
#
# Luck has the mean zero, so the mean regret is the mean of α_T. To check that without Theorem 3,
# follow the second moment S = 𝔼XXᵀ. Under a gain L, with D = A + BL, it moves at the rate
# DS + SDᵀ + CCᵀ and costs tr((Q + LᵀRL)S).


# %%
def rates(time, values, L):
    S, D = values[:-1].reshape(cart.A.shape), cart.A + cart.B @ L
    cost = np.trace((cart.Q + L.T @ cart.R @ L) @ S)
    return np.append(D @ S + S @ D.T + cart.noise @ cart.noise.T, cost)


def mean_cost(decisions):
    time, values = 0, np.append(np.outer(cart.x0, cart.x0), 0)
    for step in decisions:
        path = solve_ivp(rates, (time, step.until), values, args=[step.gain], rtol=1e-9, atol=1e-9)
        time, values = step.until, path.y[:, -1]
    return values[-1]


by_hand = mean_cost(schedule) - mean_cost([lqcheck.Decision(best, until=10)])
assert np.isclose(by_hand, result.expected_deviation + result.expected_terminal, rtol=1e-6)
by_hand, result.expected_alpha

# %% [markdown]
# ## Half the error, a quarter of the regret
#
# The deviation is squared. So over a long horizon, a gain that is wrong by ε costs of the order of
# ε² per unit of time. This is why a rough model can already control well.

# %%
regrets = {}
for error in (0.08, 0.04, 0.02):
    wrong = [lqcheck.Decision((1 + error) * best, until=1e6)]
    regrets[error] = lqcheck.regret(cart, gains=wrong).expected_regret / 1e6
assert 3.8 < regrets[0.04] / regrets[0.02] < 4.2
regrets

# %% [markdown]
# ## A log from your own simulator
#
# A policy need not be linear. Give lqcheck the times, states and inputs of one run. It recovers the
# noise, replays the optimal policy on it, and tests whether that noise fits the model. Here the
# input saturates.

# %%
rng = np.random.default_rng(0)
h, x, states, inputs = 0.01, cart.x0, [], []
for _ in range(5000):
    u = np.clip(best @ x, -2, 2)
    states.append(x)
    inputs.append(u)
    x = x + h * (cart.A @ x + cart.B @ u) + np.sqrt(h) * cart.noise @ rng.standard_normal(2)
log = (h * np.arange(len(states)), np.array(states), np.array(inputs))

run = lqcheck.regret(cart, trajectory=log, hold=True)
assert abs(run.regret - run.alpha - run.martingale) <= run.tolerance
run

# %% [markdown]
# ## Try it
#
# Can a policy have a negative mean regret? Do nothing for a short while, and see. The lesson
# `lqcheck.explain("theorem-3")` says why.

# %%
idle = lqcheck.regret(cart, gains=[lqcheck.Decision(0 * best, until=1)])
idle.expected_deviation, idle.expected_terminal, idle.expected_regret
