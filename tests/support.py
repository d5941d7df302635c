"""Helpers that tests of every layer share."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from lqcheck.cli.main import cli

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the benchmark plants are not beside the checkout, in ../shared"
)


def expected_results(collection):
    """(file, expected) parameters for "plants" or "hard-cases"; one skip if they are absent."""
    if not SHARED.is_dir():
        return [pytest.param(None, None, marks=needs_shared)]
    table = json.loads((SHARED / f"{collection}-expected.json").read_text())
    return [
        pytest.param(SHARED / collection / f"{name}.json", expected, id=name)
        for name, expected in table.items()
    ]


def run_cli(*arguments):
    """Run the command line in this process. An unexpected exception fails the test."""
    return CliRunner().invoke(cli, [str(a) for a in arguments], catch_exceptions=False)
