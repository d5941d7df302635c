"""The result of `compare`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lqcheck.files import PathLike
from lqcheck.numerics.model.system import System
from lqcheck.results.result import Result
from lqcheck.results.simulate import Simulation


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Several policies on one system, as `compare` returns them.

    Attributes
    ----------
    system, horizon, seed
        What was run: the arguments of `compare`, with their defaults filled in.
    policies : mapping from str to Simulation
        Each policy's runs, as `simulate` would return them.
    separated : tuple of (str, str)
        The pairs (better, worse) whose 95% intervals for the median regret at the horizon do not
        overlap. No other pair is ranked.
    interrupted : bool
        Whether Ctrl-C ended the run. A policy that had no replicate by then is left out.
    notes : tuple of str
        Warnings about the comparison. Each policy has its own too.

    Examples
    --------
    >>> import lqcheck
    >>> race = lqcheck.compare("integrator", ["dither", "greedy"], horizon=100, replicates=2)
    >>> race.policies["dither"].diverged, race.separated
    (0, ())
    """

    _command = "compare"

    system: System
    horizon: float
    seed: int
    policies: Mapping[str, Simulation]
    separated: tuple[tuple[str, str], ...]
    interrupted: bool
    notes: tuple[str, ...]

    def _fields(self) -> dict[str, Any]:
        policies = {name: runs._fields() for name, runs in self.policies.items()}
        return super()._fields() | {"policies": policies}

    def __repr__(self) -> str:
        return f"Comparison(policies={list(self.policies)}, separated={self.separated}, ...)"

    def plot(self, path: PathLike) -> None:
        """Draw each policy's regret over time.

        Parameters
        ----------
        path : path
            The file, whose name must end in .png, .svg or .pdf.

        Raises
        ------
        InputError
            If the name ends otherwise, or the file is an input or cannot be written.
        """
        from lqcheck.plots.figure import save
        from lqcheck.plots.race import race_figure

        save(race_figure(self), path, self.system.files)
