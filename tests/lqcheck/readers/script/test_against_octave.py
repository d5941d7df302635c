"""On generated scripts, the interpreter gives GNU Octave's matrices or refuses."""

import shutil
import subprocess

import numpy as np
import pytest

from lqcheck.readers.formats.values import Unreadable
from lqcheck.readers.script.reading import parse_script
from tests.lqcheck.readers.script.generated import HELPERS, script

pytestmark = pytest.mark.skipif(
    not shutil.which("octave-cli"), reason="GNU Octave is not installed"
)

SCRIPTS = 600
# Each script runs in a function's fresh workspace. A script that fails prints no line.
DRIVER = """1;
{helpers}
function one(seed__)
  source(sprintf('s%d.m', seed__));
  printf('X %d %d %d%s\\n', seed__, rows(X), columns(X), sprintf(' %.17g', full(X)));
end
try, pkg load control; catch, exit(77); end
warning('off', 'all');
for seed = {first}:{last}
  try, one(seed); end
end
"""


def in_octave(folder, seeds):
    """The X of each script that Octave runs to its end, all in one process."""
    for seed in seeds:
        (folder / f"s{seed}.m").write_text(script(seed))
    (folder / "all_.m").write_text(DRIVER.format(helpers=HELPERS, first=seeds[0], last=seeds[-1]))
    command = ["octave-cli", "--norc", "--quiet", "all_.m"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    if done.returncode == 77:
        pytest.skip("Octave's control package is not installed")
    results = {}
    for line in done.stdout.splitlines():
        if line.startswith("X "):
            seed, rows, columns, *entries = line.split()[1:]
            shape = int(rows), int(columns)
            results[int(seed)] = np.array(entries, dtype=float).reshape(shape, order="F")
    return results


def compare(results):
    """The seeds of the scripts that were refused, and of those that were misread."""
    refused, misread = [], []
    for seed, theirs in results.items():
        X = parse_script(script(seed) + HELPERS, [])["X"]
        if isinstance(X, Unreadable):
            refused.append(seed)
            continue
        ours = np.array([int(x.p) / int(x.q) for x in X.flat]).reshape(X.shape)
        # Octave rounds at every step, and a difference may cancel the leading digits.
        if ours.shape != theirs.shape or not np.allclose(ours, theirs, rtol=1e-9, atol=1e-9):
            misread.append(seed)
    return refused, misread


def test_the_same_matrices_or_a_refusal(tmp_path):
    results = in_octave(tmp_path, range(SCRIPTS))
    refused, misread = compare(results)
    assert not misread, script(misread[0])
    # Neither invalid scripts nor refusals may make the comparison an empty one.
    assert len(results) > 0.8 * SCRIPTS
    assert len(refused) < 0.15 * len(results)

    seed = next(seed for seed in results if seed not in refused and results[seed].size)
    assert compare({seed: 1.000001 * results[seed] + 1e-6 * np.sign(results[seed] + 0.1)})[1]
