"""What are a statement's formulas, as SymPy expressions?"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import sympy as sp
from threadpoolctl import threadpool_limits

from lqcheck.api.options import require_size, require_statement
from lqcheck.checks import hypotheses
from lqcheck.checks.context import Context
from lqcheck.checks.derivation_checks import judge_chains
from lqcheck.numerics.bounds.letter_values import letters_of
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.forecast.regret_law import RegretLaw
from lqcheck.numerics.model.system import System
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant
from lqcheck.numerics.types import Array
from lqcheck.readers.load import SystemLike, load
from lqcheck.results.by_name import ByName
from lqcheck.results.derive import Formulas, Source
from lqcheck.theory.derivations.catalog import Derivation, derivation
from lqcheck.theory.interchange.glossary import glossary
from lqcheck.theory.interchange.published import ENTRIES, picked
from lqcheck.theory.interchange.translation import Translation
from lqcheck.theory.statements import TITLES

LARGEST_JACOBIAN = 24  # states and inputs. Each column takes a Lyapunov equation.

# A formula gets no value on a system that misses its hypothesis, since it would promise nothing.
_NEEDS: dict[str, Callable[[Context], str | None]] = {
    "optimal_cost": hypotheses.detectable,
    "gain": hypotheses.detectable,
    **dict.fromkeys(ENTRIES["lemma-6"], hypotheses.invertible_riccati),
    **dict.fromkeys(
        (*ENTRIES["epsilon-0"], "variation_ratio", "beta_star", "gramian_bound"),
        hypotheses.positive_definite_q,
    ),
}
_CHOICES = {
    "The Jordan basis P has unit eigenvectors.": ("norm_P", "kappa_P", "kappa_star"),
    "The margin is its limit as δ → 0.": ("delta",),
    "κ* is taken to be ε₀.": ("kappa_star",),
}


@precision()
def derive(id: str, *, system: SystemLike | None = None) -> Formulas:
    """Hand over the formulas that a statement's checked derivations arrive at.

    They are SymPy expressions: substitute into them, differentiate, lambdify or typeset them.

    Parameters
    ----------
    id : str
        The statement, such as "theorem-2" or "lemma-3".
    system : System, path, built-in name, tuple or state-space object, optional
        Anything that `load` takes. The result then has its values for the letters and formulas.

    Returns
    -------
    Formulas
        The formulas by name, what each letter means, and what each formula rests on.

    Raises
    ------
    InputError
        If there is no such statement, or the system is malformed or has more than 150 states,
        inputs or noise sources.
    UnsolvableError
        If the Riccati equation has no stabilizing solution.
    UndecidedError
        If precision ran out before that equation was solved.

    Examples
    --------
    >>> import lqcheck
    >>> result = lqcheck.derive("theorem-2", system="x29a")
    >>> round(result.values["margin"], 7)
    0.0122058
    >>> round(float(result.formulas["margin"].subs({**result.values, "delta": 0.1})), 4)
    0.0072
    """
    require_statement(id)
    plant = None if system is None else load(system)
    if plant:
        require_size("derive", plant)
    translation, formulas, sources = Translation(), {}, {}
    for name, entry in ENTRIES[id].items():
        chain = derivation(f"{id}/{entry.chain}")
        formulas[name] = translation.of(picked(entry, chain))
        sources[name] = _source(entry.says, chain)
    letters = {x.name: x for x in sorted(translation.latex, key=lambda x: x.name.lower())}
    meanings = translation.meanings | glossary(id)
    found: dict[str, Any] = {}
    notes: list[str] = []
    if plant:
        with threadpool_limits(1):
            notes += _add_letters(found, _recipes(id, plant), letters)
            notes += _add_formulas(found, formulas, Context(plant))
    typeset = {name: sp.latex(x, symbol_names=translation.latex) for name, x in formulas.items()}
    return Formulas(
        id=id,
        title=TITLES[id],
        system=plant,
        formulas=ByName(formulas),
        latex=ByName(typeset),
        sources=ByName(sources),
        symbols=ByName({name: meanings[name] for name in letters}),
        values=ByName({name: np.asarray(x).item() for name, x in found.items() if not np.ndim(x)}),
        matrices=ByName({name: _frozen(x) for name, x in found.items() if np.ndim(x)}),
        notes=tuple(dict.fromkeys(notes)),
        _letters=ByName(letters),
    )


def _source(says: str, chain: Derivation) -> Source:
    outcome = judge_chains([chain])
    return Source(says, chain.id, outcome.verdict, chain.scope, chain.hypotheses, outcome.assumes)


def _recipes(statement: str, system: System) -> dict[str, Callable[[], Any]]:
    recipes = letters_of(system)
    recipes["kappa"] = lambda: RegretLaw.of(SimulatedPlant.at_any_scale(system)).kappa
    recipes["J"] = lambda: _jacobian(system)
    if statement == "lemma-1":  # there L is any gain, and a star marks the optimum
        recipes |= {"L_star": recipes.pop("L"), "D_star": recipes.pop("D")}
    if statement == "lemma-6":
        recipes |= {"L_0": recipes["L"], "D_0": recipes["D"]}
    return recipes


def _jacobian(system: System) -> Array:
    """Lemma 3's derivative of the gain, along each entry of [A B] in turn."""
    n, m = system.B.shape
    if n + m > LARGEST_JACOBIAN:
        raise UndecidedError(f"It is built for up to {LARGEST_JACOBIAN} states and inputs in all.")
    lemma = derive("lemma-3")
    letters, recipes = lemma.arguments("gain_derivative"), letters_of(system)
    slope = sp.lambdify(letters, lemma.formulas["gain_derivative"])
    fixed = {x.name: recipes[x.name]() for x in letters if x.name in recipes}
    units = (unit.reshape(n + m, n).T for unit in np.eye(n * (n + m)))
    slopes = (slope(**fixed, Delta_A=unit[:, :n], Delta_B=unit[:, n:]) for unit in units)
    return np.column_stack([each.T.ravel() for each in slopes])


def _add_letters(
    found: dict[str, Any], recipes: Mapping[str, Callable[[], Any]], letters: Mapping[str, sp.Expr]
) -> Iterator[str]:
    """Adds the letters that the system fixes, and yields what the reader should know of them."""
    for name in letters:
        try:
            if name in recipes:
                found[name] = recipes[name]()
        except UndecidedError as error:
            yield f"{name} has no value here. {error}"
    yield from (choice for choice, names in _CHOICES.items() if any(x in found for x in names))


def _add_formulas(
    found: dict[str, Any], formulas: Mapping[str, sp.Expr], context: Context
) -> Iterator[str]:
    """Adds the formulas whose letters are all known, and yields why any is left out."""
    for name, formula in formulas.items():
        letters = sorted(formula.free_symbols, key=str)
        if name in _NEEDS and (failure := _NEEDS[name](context)):
            yield f"{name} has no value here. {failure}"
        elif name not in found and all(letter.name in found for letter in letters):
            # NumPy's numbers, so that a radius with B = 0 is infinite, and no error.
            arguments = [np.asarray(found[letter.name]) * 1.0 for letter in letters]
            with np.errstate(all="ignore"):
                found[name] = sp.lambdify(letters, formula)(*arguments)


def _frozen(matrix: np.ndarray) -> np.ndarray:
    copy = np.array(matrix)
    copy.flags.writeable = False
    return copy
