"""What every report of `prove` says."""

from collections.abc import Iterator

from lqcheck.results.prove import Proof
from lqcheck.theory.interchange.certificate import Line

CERTIFICATE = (
    "Each line is zero: for the reason given, or because it is a sum of multiples of earlier "
    "lines, which multiplying out confirms. The last line is the left side less the right."
)
EXAMPLE = "An example that meets the hypotheses"


def setting(result: Proof) -> Iterator[tuple[str, str]]:
    """The question as it was read, as pairs of a label and its text."""
    yield "Claim", result.claim
    yield from (("Given", equation) for equation in result.given)
    groups: dict[str, list[str]] = {}
    for name, kind in result.symbols.items():
        groups.setdefault(kind, []).append(name)
    if groups:
        yield "Where", ";  ".join(f"{', '.join(names)}: {kind}" for kind, names in groups.items())
    if result.inverses:
        yield "Exist", ",  ".join(result.inverses)


def why(line: Line) -> str:
    return f"is {line.sum}" if line.sum else line.reason or ""


def sides(result: Proof) -> dict[str, object]:
    return {f"{side} side": value for side, value in (result.sides or {}).items()}
