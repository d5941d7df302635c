"""`recheck` on a certificate that `robustness` wrote."""

from typing import Any

import numpy as np

from lqcheck.numerics.boxes.budget import Budget, OutOfBudget
from lqcheck.numerics.boxes.certificate_check import CHECK_SECONDS, flaw
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.rigorous import rational
from lqcheck.numerics.rigorous.safe_side import rounded_down
from lqcheck.numerics.types import Array
from lqcheck.readers.box_certificate import VERSION, box_certificate
from lqcheck.readers.formulas import formula_text
from lqcheck.readers.uncertain_plant import at_nominal
from lqcheck.results.recheck import BoxClaim, Recheck


def recheck_box(document: dict[str, Any]) -> Recheck:
    found = box_certificate(document)
    try:
        reason = flaw(found, Budget(CHECK_SECONDS))
    except OutOfBudget as error:
        raise UndecidedError(f"The certificate could not be checked. {error}") from None
    loop, plant = found.loop, found.loop.plant

    def numbers(matrix: Any) -> Array:
        return rational.to_floats(at_nominal(plant, matrix))

    matrices = {"A": plant.A, "B": plant.B, "outputs": plant.outputs}
    parts = zip("ABCD", loop.controller or (), strict=False)
    claim = BoxClaim(
        scale=rounded_down(found.scale),
        values={name: float(value) for name, value in loop.nominal.items()},
        ranges={name: (float(low), float(high)) for name, (low, high) in found.ranges.items()},
        formulas={
            name: [list(map(formula_text, row)) for row in matrix.tolist()]
            for name, matrix in matrices.items()
            if matrix is not None
        },
        controller={name: numbers(matrix) for name, matrix in parts if len(matrix)} or None,
    )
    gain = np.zeros((0, 0)) if loop.gain is None else numbers(loop.gain)
    A, B = numbers(plant.A), numbers(plant.B)
    return Recheck(reason is None, reason, 0.0, 0.0, A, B, gain, VERSION, claim)
