"""`lqcheck prove`."""

from pathlib import Path

import click

import lqcheck
from lqcheck.cli.output import Output, output_options


# An equation may begin with a minus sign, which is then no option.
@click.command("prove", context_settings={"ignore_unknown_options": True})
@click.argument("identity")
@click.option("--given", multiple=True, metavar="EQUATION", help="A hypothesis. May be repeated.")
@click.option("--symmetric", multiple=True, metavar="K,Q", help="Symmetric matrices.")
@click.option("--scalar", multiple=True, metavar="s,t", help="Letters that are numbers.")
@click.option("--vector", multiple=True, metavar="x,u", help="Letters that are columns.")
@click.option(
    "--size", multiple=True, metavar="B=n,m", help="A matrix's rows and columns. May be repeated."
)
@output_options
def command(
    identity: str,
    given: tuple[str, ...],
    symmetric: tuple[str, ...],
    scalar: tuple[str, ...],
    vector: tuple[str, ...],
    size: tuple[str, ...],
    as_json: bool,
    html: Path | None,
) -> None:
    """Is this matrix identity true?

    Write IDENTITY as in MATLAB, such as "inv(I + A*B)*A = A*inv(I + B*A)". Sizes are the most
    general that fit, unless you give them.

    Exit status: 0, proved; 1, refuted or inconclusive; 2, the text was not understood.
    """
    from lqcheck.readers.equations import read_identity

    output = Output(as_json, html)
    read = read_identity(identity, given, symmetric, scalars=scalar, vectors=vector, sizes=size)
    result = lqcheck.prove(read.left, read.right, read.given, read.symmetric)
    output.emit(result)
    if result.verdict != "proved":
        raise click.exceptions.Exit(1)
