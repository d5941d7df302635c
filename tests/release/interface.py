"""What a program can see of lqcheck, as lists of plain facts.

`interface.json` is this module's output on commit daff50c, and is never written again. Each later
version must yield at least those facts.
"""

import dataclasses
import inspect
import json
from pathlib import Path

import click
import numpy as np
from click.testing import CliRunner

import lqcheck
from lqcheck.cli.main import cli

HERE = Path(__file__).parent
STORED = HERE / "stored"

# Between them, these runs give a value to each field of each command's document.
RUNS = {
    "verify": "verify x29a",
    "audit": "audit",
    "margin": "margin oscillator --require 0.01",
    "recheck": f"recheck {STORED / 'certificate.json'}",
    "regret-schedule": f"regret {STORED / 'system.json'} --gains {STORED / 'schedule.json'}",
    "regret-log": "regret integrator --trajectory log.csv",
    "simulate": "simulate oscillator --replicates 8 --gamma 2",
    "explain": "explain theorem-2 --system oscillator",
}
# The keys of these mappings are data, such as the letters of one counterexample.
OPEN_MAPPINGS = ("checks[].witness", "steps[].counterexample")


def names():
    """Each public name, its attributes, and the parameters of whatever can be called."""
    for name in lqcheck.__all__:
        value = getattr(lqcheck, name)
        yield name
        if inspect.isfunction(value) or name in ("System", "Claim", "Decision", "Observation"):
            yield from _parameters(name, value)
        if inspect.isclass(value):
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            members = {*dir(value), *(field.name for field in fields)} - {*dir(str), *dir(OSError)}
            yield from (f"{name}.{member}" for member in members if not member.startswith("_"))
            bases = (base.__name__ for base in value.__mro__[1:])
            known = (*lqcheck.__all__, "ValueError", "str")
            yield from (f"{name} is a {base}" for base in bases if base in known)


def _parameters(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            yield f"{name} takes {parameter.name}"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name} takes {parameter.name} in position {position}"
        if parameter.default is not parameter.empty:
            yield f"{name} can do without {parameter.name}"


def flags():
    context = click.Context(cli)
    for name in cli.list_commands(context):
        for option in cli.get_command(context, name).params:
            if isinstance(option, click.Option):
                kind = "switch" if option.is_flag else "repeated" if option.multiple else "value"
                yield from (f"{name} {flag}: {kind}" for flag in option.opts)


def document(run):
    """The fields of a run's JSON with their types, and its check ids. It writes to the folder."""
    _write_log()
    done = CliRunner().invoke(cli, [*RUNS[run].split(), "--json"], catch_exceptions=False)
    found = json.loads(done.stdout)
    yield f"exit status {done.exit_code}"
    yield from _fields(found, "")
    yield from (f"check {check['id']}" for check in found.get("checks", ()))


def _fields(value, path):
    if value is None:
        yield f"{path} is there"
        return
    kind = "number" if type(value) in (int, float) else type(value).__name__
    yield from (f"{path} is there", f"{path} is a {kind}")
    if isinstance(value, dict) and path not in OPEN_MAPPINGS:
        for key, item in value.items():
            yield from _fields(item, f"{path}.{key}" if path else key)
    elif isinstance(value, list):
        for item in value:
            yield from _fields(item, f"{path}[]")


def _write_log():
    """dX = U dt + dW under U = −2X, by Euler's method."""
    step, x, rows = 0.005, 1.0, []
    for index, noise in enumerate(np.random.default_rng(0).standard_normal(2000)):
        rows.append((index * step, x, -2 * x))
        x += -2 * x * step + np.sqrt(step) * noise
    np.savetxt("log.csv", rows, delimiter=",", header="t,x1,u1", comments="")


if __name__ == "__main__":
    facts = {"names": names(), "flags": flags(), **{run: document(run) for run in RUNS}}
    print(json.dumps({key: sorted(set(found)) for key, found in facts.items()}, indent=0))
