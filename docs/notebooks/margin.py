# %% [markdown]
# # Your plant's margin
#
# You design a gain on a model, and run it on a plant that differs from the model. How large may the
# error ‖ΔA‖ + ‖ΔB‖ be before the loop is unstable?
#
# You need to know state feedback and eigenvalues. Gains act as U = L X.

# %%
import tempfile
from pathlib import Path

import numpy as np

import lqcheck

# %% [markdown]
# ## The plant
#
# This is a pendulum held upright by a motor. The states are its angle, its speed and the motor's
# torque. Put your own matrices here, or read a file with `lqcheck.load("plant.mat")`.

# %%
plant = lqcheck.System(
    A=[[0, 1, 0], [4, -0.2, 1], [0, 0, -5]],
    B=[[0], [0], [5]],
    Q=np.diag([10, 1, 1]),
    R=[[1]],
    name="pendulum",
)
result = lqcheck.margin(plant)
result

# %% [markdown]
# ## Two bounds that nearly meet
#
# `certified` is proved: no error up to that size destabilizes the loop. `upper` is proved too: it
# is the size of one real error that does. Theorem 2's `corrected` margin is safe, and smaller.

# %%
margins = result.margins
assert margins.corrected <= margins.certified <= margins.upper
print(f"Theorem 2 {margins.corrected}")
print(f"certified {margins.certified}")
print(f"witness   {margins.upper}")

# %% [markdown]
# ## The same margin, by hand
#
# Let D = A + BL. An error in A puts an eigenvalue at iω once it reaches 1/‖(iω − D)⁻¹‖, and an
# error in B once it reaches 1/‖L(iω − D)⁻¹‖. The margin over complex errors is the least of these.
#
# A grid of frequencies finds it here. On a lightly damped plant a grid can miss a narrow peak and
# overstate the margin, which is why lqcheck uses none.

# %%
L = result.gain
D = plant.A + plant.B @ L


def least_error(frequency):
    resolvent = np.linalg.inv(1j * frequency * np.eye(plant.states) - D)
    return 1 / max(np.linalg.norm(resolvent, 2), np.linalg.norm(L @ resolvent, 2))


by_hand = min(map(least_error, [0, *np.geomspace(1e-2, 1e2, 2000)]))
assert np.isclose(by_hand, margins.complex_radius, rtol=1e-4)
by_hand, margins.complex_radius

# %% [markdown]
# ## Break it
#
# The witness is an error that you can add to the model. Watch the rightmost eigenvalue as you add
# more of it.


# %%
def rightmost(share):
    dA, dB = share * result.witness.dA, share * result.witness.dB
    return np.linalg.eigvals(plant.A + dA + (plant.B + dB) @ L).real.max()


for share in (0, 0.5, 0.9, 1.01):
    print(f"{share:4} of the witness: {rightmost(share):+.4f}")
assert rightmost(0.9 * margins.certified / margins.upper) < 0 < rightmost(1.01)

# %% [markdown]
# ## Keep the proof
#
# A certificate is a file that someone else can check without trusting the solver that found it.
# `require` asks whether the error that you expect is covered.

# %%
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "pendulum.json"
    covered = lqcheck.margin(plant, require=0.02, certificate=path).requirement_met
    proof = lqcheck.recheck(path)
assert proof.valid
covered, proof.margin

# %% [markdown]
# ## Try it
#
# Does a harder gain buy a wider margin? Guess first, and then run the cell.

# %%
for scale in (0.75, 1, 2, 4):
    print(f"{scale:4} L: {lqcheck.margin(plant, gain=scale * L).margins.certified}")
