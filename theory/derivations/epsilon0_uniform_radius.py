"""ε₀'s other half: how near a model must be for its gain to stabilize the truth."""

from collections.abc import Iterator

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.claims import at_most, below
from lqcheck.theory.algebra.terms import named
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.recall_rules import adopt
from lqcheck.theory.checker.scalar_rules import arithmetic, weaken
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations import epsilon0_bounds, lemma3_lipschitz_gain
from lqcheck.theory.derivations.lemma3_lipschitz_gain import dL
from lqcheck.theory.derivations.notation import ONE, OTHER, SYSTEM, A, B, K, dissipation, q
from lqcheck.theory.proof_formulas import model_error


def _stabilizing_radius() -> Derivation:
    p = Proof("epsilon-0/stabilizing-radius", "A radius that does stabilize", "corrected")
    lipschitz = adopt(
        p, lemma3_lipschitz_gain.beta_star(), 0, "The model's gain is near the true one."
    )
    decrease = dissipation(p, SYSTEM)
    extra = K @ B @ dL + (K @ B @ dL).T
    split = rules.split_norm(p, extra, "What the gain's error adds to the Lyapunov equation.")
    size = weaken(p, split, "Insert Lemma 3.", lipschitz)
    top = rules.ceiling(p, extra, size, "A matrix is at most its norm.")
    room = q - size.right
    loop = named("D₂", A + B @ OTHER.L)
    claim = at_most(loop.T @ K + K @ loop, -room * ONE)
    decrease = rules.order(p, claim, "K on the truth, under the model's gain.", decrease, top)
    radius = SYSTEM.value(f.STABILIZING_RADIUS)
    share = p.assume(below(model_error / radius, 1))
    left = arithmetic(
        p, below(0, room), "Within the radius, some decrease is left.", share.times(q)
    )
    used = p.identity(size.right / q, share.left, "The radius is where it would be used up.")
    safe = rules.lyapunov_stability(p, loop, K, decrease, left, "So K is a Lyapunov function.")
    scope = (
        "For every dimension: a model within ε₀, and also within λmin(Q) / (2‖K‖‖B‖β*), has a "
        "gain that stabilizes the truth."
    )
    return p.finish(safe, used, result=q * model_error / size.right, scope=scope)


def derive() -> Iterator[Derivation]:
    yield epsilon0_bounds.stabilizable()
    yield epsilon0_bounds.bounds()
    yield _stabilizing_radius()
