"""The system that a MATLAB script designs for, with notes on how it was read."""

from collections.abc import Collection

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.values import listing
from lqcheck.readers.plant import FoundSystem, add_extras, find_plant
from lqcheck.readers.script.by_name import Workspace, exported
from lqcheck.readers.script.reading import Design, read_script
from lqcheck.readers.script.values import Matrix, Unknown
from lqcheck.readers.workspace import with_shorthand

_LONGEST_QUOTE = 100


def script_system(text: str, file: str, line: int | None, replaced: Collection[str]) -> FoundSystem:
    """By the design call on `line`, or the default one, or else by the names of the variables.

    Matrices named in `replaced` come from elsewhere, so the script need not yield them.
    """
    found, notes = read_script(text, line)
    if isinstance(found, Workspace):
        notes.insert(0, "The script calls no lqr, so its variables were chosen by their names.")
        system = find_plant(found.for_plant(notes), file, typed=False, replaced=replaced)
    else:
        system = _from_call(found, replaced)
        if system.values:
            code = text.split("\n")[found.line - 1].partition("%")[0].strip()
            quote = code if len(code) <= _LONGEST_QUOTE else f"{code[:_LONGEST_QUOTE]}…"
            read = listing(system.values)
            system.notes.append(
                f"Read {read} from the call on line {found.line} of {file}: {quote}"
            )
        system.notes += found.notes
        add_extras(system, exported(found.others), replaced)
    system.notes += notes
    return system


def _from_call(design: Design, replaced: Collection[str]) -> FoundSystem:
    system = FoundSystem(written={"line": design.line})
    for key in "ABQR":
        value = design.matrices.get(key)
        if isinstance(value, Unknown) and key not in replaced:
            raise InputError(
                f"{design.function} on line {design.line}: {fault(design, key, value)}"
            )
        if isinstance(value, Matrix) and key not in replaced:
            system.values[key] = with_shorthand(key, value.exact)
    return system


def fault(design: Design, key: str, value: Unknown) -> str:
    """Why an argument has no value, and what to do. The advice keeps to this call's own plant."""
    model = design.written.get("sys") if key in "AB" else None
    name = design.written.get(key) or model or key
    sentence = f"{name} {value.told_of(name)}."
    if value.other_plant or value.invalid or design.function not in ("lqr", "care", "icare"):
        return sentence
    unknown = [f"--{key}" for key in "ABQR" if isinstance(design.matrices.get(key), Unknown)]
    if "sys" in design.written and "--A" in unknown:
        return f"{sentence} Save this call's model in a MAT-file, with its weights as Q and R."
    return (
        f"{sentence} Save what this call is given in a file, and pass it with {listing(unknown)}."
    )
