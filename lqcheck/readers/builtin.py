"""The systems that have a name."""

from typing import Any

SYSTEMS: dict[str, dict[str, Any]] = {
    "x29a": {
        "source": "X-29A lateral dynamics at 4000 ft (Bosworth 1992), weighted as in the paper",
        "A": [
            [-0.1850, 0.1475, -0.9825, 0.1120],
            [-0.3467, -1.710, 0.9029, -0.5843e-6],
            [1.174, -0.0825, -0.1826, -0.4428e-7],
            [0, 1, 0.1429, 0],
        ],
        "B": [[-0.4470e-3, 0.4020e-3], [0.3715, 0.0549], [0.0265, -0.0135], [0, 0]],
        "Q": [[10, 0, 0, 0], [0, 10, 0, 0], [0, 0, 10, 0], [0, 0, 0, 10]],
        "R": [[1, 0], [0, 1]],
        "noise": [[0.2, 0, 0, 0], [0, 0.2, 0, 0], [0, 0, 0.2, 0], [0, 0, 0, 0.2]],
    },
    "integrator": {
        "source": "One state, dX = U dt + dW, for which K = 1 and L = −1",
        "A": [[0]],
        "B": [[1]],
    },
    "double-integrator": {
        "source": "A unit mass pushed by a force",
        "A": [[0, 1], [0, 0]],
        "B": [[0], [1]],
    },
    "oscillator": {
        "source": "A lightly damped mass on a spring",
        "A": [[0, 1], [-1, -0.1]],
        "B": [[0], [1]],
    },
    "jordan-block": {
        "source": "A plant whose optimal closed loop is one Jordan block of size 2",
        "A": [[-0.5, 1], [0, -0.5]],
        "B": [[1, 0], [0, 1]],
        "Q": [[0.75, -0.5], [-0.5, 0.75]],
    },
}
