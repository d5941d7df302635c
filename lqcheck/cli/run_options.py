"""The options that `simulate` and `compare` share."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable
from typing import Any

import click

from lqcheck.cli.output import seed_option
from lqcheck.numerics.experiments.head_start import head_start

_MANY = 20  # replicates: with fewer, a small system is done before a worker has loaded

POLICY = click.Choice(["randomized", "thompson", "dither", "greedy"])
ABOUT_POLICIES = (
    "randomized is Algorithm 1, thompson is Thompson sampling, and dither and greedy are "
    "certainty equivalence with and without an exploration signal."
)

_OPTIONS = (
    click.option("--horizon", type=float, metavar="T", help="Length of each run (default 1e14)."),
    click.option("--replicates", type=int, metavar="N", help="Independent runs (default 40)."),
    click.option(
        "--oracle",
        type=click.Choice(["paper", "none"]),
        help="paper (the default) projects estimates on a ball around the truth. "
        "none finds a stabilizing gain from data, and never sees the truth.",
    ),
    click.option(
        "--sigma0",
        type=float,
        metavar="S",
        help="Size of Algorithm 1's randomization (default 0.2, or 0.05 with no oracle).",
    ),
    click.option("--gamma", type=float, metavar="G", help="Update at the times Gⁿ (default 1.2)."),
    click.option(
        "--persistent", is_flag=True, help="Do not let randomization fade (Proposition 1)."
    ),
    click.option(
        "--dither",
        type=float,
        metavar="S",
        help="Standard deviation of the dither policy's signal at t = 1 (default 1).",
    ),
    click.option(
        "--warmup",
        type=float,
        metavar="T",
        help="With no oracle, time of random gains (default 25, or less on a fast plant).",
    ),
    click.option(
        "--workers", type=int, metavar="N", help="Local processes (default: up to all cores)."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."),
    seed_option,
)


def run_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def with_early_worker(command: Callable[..., None]) -> Callable[..., None]:
    """Start a worker before the system is read, if the options are likely to need one."""

    @functools.wraps(command)
    def run(**options: Any) -> None:
        asked = given(options)
        many = asked.get("replicates", _MANY) >= _MANY and "scheduler" not in asked
        with head_start() if many and asked.get("workers") != 1 else contextlib.nullcontext():
            command(**options)

    return run


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Those that were typed. The rest take the defaults of the Python function."""
    return {name: value for name, value in options.items() if value is not None}
