# %% [markdown]
# # Finding and repairing the error in Theorem 2
#
# Theorem 2 gives a margin: if a model's error E = ‖ΔA‖ + ‖ΔB‖ is below it, the model's gain keeps
# every eigenvalue of the true loop to the left of −δ. With the model's loop in Jordan form,
# D = P⁻¹ΛP, the decay rate ρ and the largest block μ, the margin is
#
# $$\frac{\min(\rho-\delta,\ (\rho-\delta)^\mu)}{\sqrt{\mu}\ \|P\|\,\|P^{-1}\|\max(1,\|L\|)}.$$
#
# The argument is sound, and so is the formula for μ = 1, the usual case. One constant is too small
# for μ ≥ 2. You need to know Jordan forms and the spectral norm.

# %%
import numpy as np

import lqcheck

# %% [markdown]
# ## Ask for a counterexample
#
# State the theorem at δ = 0, with the constant left open. `case` is a model, and `case.other` a
# truth within the margin. The claim is that the rightmost eigenvalue moves by at most ρ.


# %%
def theorem(constant):
    def margin(case):
        mu, rho = case.block_size, case.decay
        gain = case.max(1, case.norm(case.L))
        return case.min(rho, rho**mu) / (constant(mu) * case.condition * gain)

    def sides(case):
        return case.abscissa(case.other.A + case.other.B @ case.L) + case.decay, case.decay

    return lqcheck.Claim("Theorem 2", sides, within=margin, states=[2], families=["jordan"])


search = lqcheck.falsify(theorem(np.sqrt))
assert search.verdict == "refuted"
search

# %% [markdown]
# ## See it with plain NumPy
#
# The system `jordan-block` is a cleaner case. Its loop is the block [−1 1; 0 −1] and ‖L‖ = 1/2, so
# the printed margin is 1/√2. `margin` finds a smaller error that destabilizes it.

# %%
model = lqcheck.load("jordan-block")
result = lqcheck.margin(model)
assert np.isclose(result.margins.printed, 1 / np.sqrt(2))

dA, dB = 1.1 * result.witness.dA, 1.1 * result.witness.dB
error = np.linalg.norm(dA, 2) + np.linalg.norm(dB, 2)
rightmost = np.linalg.eigvals(model.A + dA + (model.B + dB) @ result.gain).real.max()
assert error < result.margins.printed
assert rightmost > 0
print(f"The error {error:.4f} is within {result.margins.printed:.4f}.")
print(f"Yet the true loop has the eigenvalue {rightmost:+.4f}.")

# %% [markdown]
# ## Find the step
#
# The lesson has the printed proof as steps that a machine checks. It stops at the first false one.

# %%
lesson = lqcheck.explain("theorem-2", system=model)
(wrong,) = (step for step in lesson.steps if step.status == "false")
print(wrong.label, wrong.text)
print(wrong.numbers.text)

# %% [markdown]
# ## The right constant, two ways
#
# That step bounds the resolvent of a Jordan block. At distance 1 the resolvent is a triangle of
# ones. Its longest row has the length √μ, but its norm is larger: c_μ = 1/(2 sin(π/(4μ + 2))).


# %%
def sharp(mu):
    return 1 / (2 * np.sin(np.pi / (4 * mu + 2)))


for mu in range(1, 7):
    norm = np.linalg.norm(np.linalg.inv(np.eye(mu) - np.eye(mu, k=1)), 2)
    assert np.isclose(norm, sharp(mu))
    print(f"μ = {mu}:  √μ = {np.sqrt(mu):.4f},  norm = {norm:.4f},  c_μ = {sharp(mu):.4f}")

# %% [markdown]
# ## Repair it
#
# With c_μ, the same search finds nothing. And on `jordan-block` the repaired margin is the true
# one, so no smaller constant would do.

# %%
assert lqcheck.falsify(theorem(sharp), trials=1500).verdict == "holds"
assert np.isclose(result.margins.corrected, 1 / sharp(2))
assert np.isclose(result.margins.corrected, result.margins.upper)
result.margins.corrected, result.margins.upper

# %% [markdown]
# A search that finds nothing is only evidence. The proof, for every dimension and block size, is
# the lesson's first derivation.

# %%
assert all(step.status == "checked" for step in lesson.derivations[0].steps)
lesson

# %% [markdown]
# ## Try it
#
# The constant μ is simpler, and safe too. How much margin does it give away for large μ? Would
# 0.9 c_μ survive the search?
