"""Decides which of a file's variables are the system, and says what became of the others."""

import difflib
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from flint import fmpq_mat

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import count_axes, exact_matrix, quoted
from lqcheck.numerics.rigorous.rational import identity
from lqcheck.readers.formats.values import Unreadable, Unrelated, discrete_time, listing
from lqcheck.readers.pairs import pairs, shape_of
from lqcheck.readers.parameters import split_outputs
from lqcheck.readers.workspace import Scope, names, refuse_model_objects, scopes

MATRICES = ("A", "B", "Q", "R", "noise", "x0")
SAMPLE_TIMES = ("Ts", "dt", "sample_time", "sampling_time", "SampleTime", "tsam")
_LABELS = ("name", "source")
_WEIGHT_GROUPS = ("weights.", "weight.", "cost.", "costs.", "lqr.")
_OTHER_NAMES = {"sigma": "noise", "diffusion": "noise", "xo": "x0", "initial_state": "x0"}


@dataclass
class FoundSystem:
    """The arguments of `System`, and the story of how they were found."""

    values: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    written: dict[str, Any] = field(default_factory=dict)  # becomes `System.written`


def find_plant(
    variables: Mapping[str, Any], origin: str, *, typed: bool, replaced: Collection[str]
) -> FoundSystem:
    """The system among `variables`. Matrices named in `replaced` come from elsewhere."""
    variables, written = split_outputs(variables) if typed else (variables, {})
    found, renamed = scopes(variables, typed), list[str]()
    if not (typed or {"A", "B"} & {*replaced, *variables} or _homes(found)):
        variables, renamed = _with_lone_pair(variables, origin)
        found = scopes(variables, typed)
    search = _Search(found, replaced)
    search.take_matrices()
    search.refuse_sample_time()
    search.refuse_descriptor_form()
    search.consider_c()
    search.consider_cross_weight()
    search.take_labels()
    ignored = [name for name in names(search.scopes) if name not in search.seen]
    if typed:
        search.refuse_misspellings()
    search.require_plant()
    if not typed:
        search.refuse_weight_of_other_pair(origin)
    notes = [f"Read {listing(search.read)} from {origin}."] if search.read else []
    notes += renamed + search.plant.notes + ([f"Ignored: {listing(ignored)}."] if ignored else [])
    return FoundSystem(search.plant.values, notes, written)


def add_extras(
    system: FoundSystem, variables: Mapping[str, Any], replaced: Collection[str]
) -> None:
    """Add x0, the noise and the labels among a script's variables to what its call was given."""
    search = _Search(scopes(variables, typed=False), replaced)
    search.plant, top = system, search.home
    if key := top.key("noise"):
        _, noise = search.optional("noise")
        rows, columns = (0, 0) if noise is None else (noise.nrows(), noise.ncols())
        states = search.size("A")[0]
        if noise is not None and (rows == states or (rows == 1 and columns in (1, states))):
            search.take(top, key, "noise")
        else:
            search.set_aside(key, "it could not be read as a matrix with one row per state")
    if key := top.key("x0"):
        search.take(top, key, "x0")
    search.consider_c()
    search.take_labels()
    if search.read:
        system.notes.append(f"Read {listing(search.read)} by name.")


def _with_lone_pair(variables: Mapping[str, Any], file: str) -> tuple[Mapping[str, Any], list[str]]:
    """The variables with the only pair like A_pitch and B_pitch renamed, and a note on that."""
    found = pairs(variables)
    if len(found) > 1:
        example = next((pair for pair in found if not pair.looks_sampled), None)
        how = f" Name the one that is meant, as in {example.options(file)}." if example else ""
        raise InputError(f"it holds several plants: {'; '.join(p.names for p in found[:6])}.{how}")
    if not found:
        return variables, []
    [pair] = found
    if pair.looks_sampled:
        raise InputError(
            f"the names {pair.names} suggest a discrete-time model, and lqcheck is for continuous "
            "time. Save the continuous-time plant as A and B."
        )
    stems = (*MATRICES, "C", "D", "E", "N", *SAMPLE_TIMES)
    old = {pair.name(stem): stem for stem in stems if pair.name(stem) in variables}
    kept = {key: value for key, value in variables.items() if key not in old}
    note = f"{listing(old)} were taken for {listing(old.values())}."
    return kept | {stem: variables[key] for key, stem in old.items()}, [note]


class _Search:
    def __init__(self, found: list[Scope], replaced: Collection[str]) -> None:
        self.scopes, self.replaced = found, replaced
        self.home = _home(found, replaced)
        # The weights may stand beside the struct that holds the plant, or in one of their own.
        self.nearby = [s for s in reversed(found) if self.home.prefix.startswith(s.prefix)]
        groups = [scope for scope in found if scope.prefix.lower() in _WEIGHT_GROUPS]
        self.nearby += [scope for scope in groups if scope not in self.nearby]
        self.plant = FoundSystem()
        self.read: list[str] = []
        self.seen: set[str] = set()

    def take_matrices(self) -> None:
        if self.home.holds_plant() and not (self.home.key("A") and self.home.key("B")):
            self.plant.values["A"], self.plant.values["B"] = self.home.unpacked()
            self.seen |= {f"{self.home.prefix}{self.home.key(name)}" for name in ("ABCD", "nx")}
            self.read.append(f"{self.home.prefix}ABCD (as A and B, split at nx)")
        for name in MATRICES:
            for scope in [self.home] if name in "AB" else self.nearby:
                if (key := scope.key(name)) and name not in self.plant.values:
                    self.take(scope, key, name)

    def take(self, scope: Scope, key: str, name: str) -> None:
        value, label = scope.variables[key], scope.prefix + key
        self.seen.add(label)
        if name in self.replaced:
            return
        if isinstance(value, Unrelated):
            self.set_aside(label, f"it {value.reason}")
        elif name == "R" and self.home.is_model and not any(s.key("Q") for s in self.nearby):
            self.set_aside(label, "with no Q beside it, it may be a resistance or a radius")
        elif self.is_stray(scope, key):
            self.set_aside(label, f"if it is the weight, name it {name}")
        elif name == "x0" and not scope.typed and not self.is_state(scope):
            self.seen.add(label)  # not "set aside": it may still be a parameter, such as an air gap
            self.plant.notes.append(
                f"{label} is not taken for the initial state, which needs one known number "
                "per state."
            )
        elif value is not None:
            self.plant.values[name] = scope.matrix(key, name, self.plant.notes)
            self.read.append(label if key == name else f"{label} (as {name})")

    def is_stray(self, scope: Scope, key: str) -> bool:
        """Beside a capital A, a small q or r is more likely a rate, a radius or a reference."""
        if scope.typed or key not in ("q", "r") or self.home.key("A") == "a":
            return False
        shape = tuple(getattr(scope.variables[key], "shape", ()))
        return not (len(shape) == 2 and shape[0] == shape[-1] > 1)

    def is_state(self, scope: Scope) -> bool:
        """A workspace's x0 may belong to an observer or a nonlinear model, and has no option."""
        _, x0 = self.optional("x0", scope)
        return x0 is not None and sorted((x0.nrows(), x0.ncols())) == [1, self.size("A")[0]]

    def set_aside(self, label: str, why: str) -> None:
        self.seen.add(label)
        self.plant.notes.append(f"{label} was set aside: {why}.")

    def optional(self, name: str, scope: Scope | None = None) -> tuple[str, fmpq_mat | None]:
        """The full name of a variable that may matter, and its value if that is a matrix."""
        scope = scope or self.home
        key = scope.key(name)
        # In a workspace, c, e and n beside a capital A are just three more variables.
        if key is None or (not scope.typed and key in ("c", "e", "n") and scope.key("A") != "a"):
            return "", None
        try:
            return scope.prefix + key, exact_matrix(name, scope.matrix(key, name, []))
        except InputError:
            return scope.prefix + key, None

    def size(self, name: str) -> tuple[int, int]:
        """The shape of A or B, without reading its entries. Zeros where that is not known."""
        value: Any = self.plant.values.get(name, [])
        if isinstance(value, fmpq_mat):
            return value.nrows(), value.ncols()
        axes = count_axes(value)
        if axes == 0:
            return 1, 1
        if hasattr(value, "shape"):
            return value.shape[0], value.shape[1] if axes == 2 else 1
        return len(value), len(value[0]) if axes == 2 and hasattr(value[0], "__len__") else 1

    def refuse_sample_time(self) -> None:
        """The first sample time found decides, and a model that was made of A is asked first."""
        A = self.home.variables.get("A")
        models = [s for s in self.scopes[1:] if _same(s.variables.get("A"), A)]
        if saved := [scope for scope in models if scope.is_model]:
            saved[0].refuse_other_model()
            return
        # Octave's struct(sys) keeps the sample time in a field of its own.
        models += [s for s in self.scopes if s.prefix == f"{self.home.prefix}lti."]
        for scope in models + self.nearby:
            for key, value in scope.variables.items() if scope.typed else ():
                if _says_discrete(key, value):
                    raise InputError(discrete_time(f"{scope.prefix}{key} says so"))
            for name in filter(scope.key, SAMPLE_TIMES):
                label, step = self.optional(name, scope)
                value = scope.variables[label.removeprefix(scope.prefix)]
                entries = [] if step is None else step.entries()
                if entries == [0]:
                    self.seen.add(label)
                    return
                if isinstance(value, Unreadable) and not isinstance(value, Unrelated):
                    raise InputError(f"{label} {value.reason}, so the model may be discrete-time.")
                if isinstance(value, str) and not value:  # YAML's "dt:"
                    continue
                if len(entries) == 1:
                    value = float(entries[0])
                elif value is None or value is False or not (scope.typed or value is True):
                    continue
                raise InputError(discrete_time(f"{label} is {quoted(value)}"))

    def refuse_descriptor_form(self) -> None:
        label, E = self.optional("E")
        n, _ = self.size("A")
        if E is None:
            return
        # As for a weight, a typed file may give the diagonal, or one number for all of it.
        given = self.home.variables[label.removeprefix(self.home.prefix)]
        diagonal = self.home.typed and count_axes(given) < 2 and len(E.entries()) in (1, n)
        square = E.nrows() == E.ncols() == n
        if (square and identity(n) != E) or (diagonal and any(x != 1 for x in E.entries())):
            raise InputError(
                f"{label} is not the identity, so this looks like a descriptor model, "
                "E dx/dt = A x + B u. Save E\\A and E\\B as A and B."
            )

    def refuse_weight_of_other_pair(self, file: str) -> None:
        """A Q of another size was made for another plant, such as one with integral action."""
        rows, columns = shape_of(self.plant.values.get("Q"))
        if "A" in self.replaced or rows != columns or rows in (0, 1, self.size("A")[0]):
            return
        if fitting := [pair for pair in pairs(self.home.variables) if pair.states == rows]:
            no_advice = fitting[0].looks_sampled or self.home.prefix
            raise InputError(
                f"Q is {rows}×{rows}: it fits {fitting[0].names}, and not A and B."
                + ("" if no_advice else f" To check that design, add {fitting[0].options(file)}.")
            )

    def consider_c(self) -> None:
        """An output matrix has one column per state. Only a C that has not can be the noise."""
        label, C = self.optional("C")
        if C is None:
            return
        n, _ = self.size("A")
        key = label.removeprefix(self.home.prefix)
        number = self.home.typed and count_axes(self.home.variables[key]) == 0
        fits = C.ncols() != n and (C.nrows() == n or (number and C.nrows() == C.ncols() == 1))
        if "noise" in self.plant.values or "noise" in self.replaced:
            self.set_aside(label, "the noise matrix is given as noise")
        elif self.home.key("D") or not (fits or C.nrows() == n):
            self.set_aside(label, "it is taken for the output matrix, not the paper's noise matrix")
        elif fits:
            self.take(self.home, key, "noise")
        else:
            self.set_aside(
                label,
                "it may be an output matrix. If it is the paper's noise matrix, name it noise, "
                "or give the same file as --noise",
            )

    def consider_cross_weight(self) -> None:
        label, N = self.optional("N")
        shape = self.size("B")
        if N is None or shape == (1, 1) or len(N.entries()) != shape[0] * shape[1]:
            return
        if any(N.entries()) and self.home.typed:
            raise InputError(f"{label} looks like a cross weight, and the paper's cost has none.")
        self.set_aside(label, "the paper's cost has no cross weight")

    def take_labels(self) -> None:
        for name in _LABELS:
            for scope in self.nearby:
                key = scope.key(name)
                value = scope.variables[key] if key else None
                if scope.typed and value is not None and count_axes(value) == 0:
                    value = None if isinstance(value, Mapping) else str(value)
                if key and isinstance(value, str) and name not in self.plant.values:
                    self.seen.add(scope.prefix + key)
                    self.plant.values |= {name: value[:1000]} if value.strip() else {}

    def refuse_misspellings(self) -> None:
        """A key is taken for a slip if what it resembles would otherwise get a default."""
        missing = [name for name in MATRICES if name not in (*self.plant.values, *self.replaced)]
        for scope in self.nearby:
            for key, value in scope.variables.items():
                if scope.prefix + key in self.seen or isinstance(value, Mapping):
                    continue
                meant = _resembles(key)
                question = f"unknown key {quoted(scope.prefix + key)}. Did you mean {meant!r}?"
                if meant in missing:
                    raise InputError(question)
                if meant in _LABELS and meant not in self.plant.values:
                    self.plant.notes.append(f"There is an {question}")

    def require_plant(self) -> None:
        missing = [name for name in "AB" if name not in (*self.plant.values, *self.replaced)]
        if missing:
            refuse_model_objects(self.scopes)
            held = listing(names(self.scopes)) or "nothing"
            verb = "is" if len(missing) == 1 else "are"
            raise InputError(f"{listing(missing)} {verb} missing. It holds {held}.")


def _home(found: list[Scope], replaced: Collection[str]) -> Scope:
    """The scope that holds the plant, or else the top level."""
    homes = _homes(found)
    if len(homes) > 1 and not ("A" in replaced and "B" in replaced):
        places = listing(scope.prefix[:-1] or "the top level" for scope in homes)
        raise InputError(
            f"it holds several systems, in {places}. Name the one that is meant, as in "
            "--A FILE:NAME --B FILE:NAME."
        )
    return homes[0] if len(homes) == 1 else found[0]


def _homes(found: list[Scope]) -> list[Scope]:
    """The top level's own A and B come before a struct's, and those before a saved model's."""
    top = found[0]
    if "A" in top.variables and "B" in top.variables:
        return [top]
    homes = [scope for scope in found if scope.holds_plant()]
    # Numbers called a and b are often the parameters that the real plant was made from.
    homes = [scope for scope in homes if "A" in scope.variables] if _small_scalars(top) else homes
    return [scope for scope in homes if not scope.is_model] or homes


def _same(first: Any, second: Any) -> bool:
    arrays = isinstance(first, np.ndarray) and isinstance(second, np.ndarray)
    return first is not None and (first is second or (arrays and np.array_equal(first, second)))


def _small_scalars(scope: Scope) -> bool:
    values = (scope.variables.get(key) for key in "ab")
    return all(getattr(value, "size", 0) == 1 for value in values)


def _says_discrete(key: str, value: Any) -> bool:
    if key.lower() in ("discrete", "is_discrete", "isdiscrete", "discrete_time"):
        return value is True
    about_time = key.lower() in ("type", "kind", "time", "domain", "time_domain", "timebase")
    return about_time and isinstance(value, str) and value.lower().startswith("discrete")


def _resembles(key: str) -> str | None:
    word = key.strip().lower()[:100]
    if word in _OTHER_NAMES:
        return _OTHER_NAMES[word]
    if found := re.fullmatch(r"([abqr])(?:.|[\W_\d].*|mat.*|weight.*)|.*[\W_]([abqr])", word):
        return (found[1] or found[2]).upper()
    if "noise" in word:
        return "noise"
    close = difflib.get_close_matches(word, ("noise", "x0", *_LABELS), n=1, cutoff=0.75)
    return close[0] if close and word not in ("note", "notes") else None
