"""What every report of `verify` says."""

from lqcheck.checks.spec import FALSE_ALARM_RATE
from lqcheck.results.verify import Quantities, Verification
from lqcheck.text import above, below, nearest

BASIS = "The margin, ε₀ and β* take the Jordan basis P with unit eigenvectors."


def quantity_rows(quantities: Quantities) -> list[tuple[str, str]]:
    return [
        ("Optimal cost tr(KCCᵀ)", nearest(quantities.optimal_cost, 8)),
        ("Theorem 2 margin, corrected", below(quantities.margin)),
        ("‖K‖", nearest(quantities.riccati_norm, 8)),
        ("ε₀", below(quantities.epsilon_0)),
        ("‖L‖", nearest(quantities.gain_norm, 7)),
        ("β*", above(quantities.beta_star)),
        ("Decay rate ρ", nearest(quantities.decay_rate, 7)),
        ("Largest Jordan block μ", nearest(quantities.block_size)),
    ]


def seed_note(result: Verification) -> str:
    return f"Seed {result.seed}. False-alarm rate of the whole run: at most {FALSE_ALARM_RATE:.1%}."
