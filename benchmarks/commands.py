"""Whole commands, side by side with an earlier commit: time, and peak memory.

Usage: python benchmarks/commands.py [--commit REV] [--repeats N] [--cold] [COMMAND...]

Run it in a clone, on Linux or macOS. Both versions run in this interpreter with the same libraries,
in turns, on two cores. A first run of each is not timed: it fills the caches of Python and Numba.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "daff50c"
CORES = 2
COMMANDS = ("simulate x29a --replicates 100", "verify", "margin x29a")
# Asserts the version, since an installed lqcheck could stand in for one that is not found.
LAUNCH = (
    "import os, lqcheck.cli.main as cli; "
    "assert cli.__file__.startswith(os.environ['PYTHONPATH']), cli.__file__; cli.main()"
)


@dataclass(frozen=True)
class Cost:
    wall: float  # seconds
    cpu: float  # seconds, over all of the command's processes
    memory: float  # MB, the peak of the largest one


def run(tree: Path, command: str, scratch: Path, cold: bool) -> Cost:
    """The usage that the system reports for a process includes the children that it waited for."""
    environment = {
        **os.environ,
        "PYTHONPATH": str(tree),
        "PYTHONPYCACHEPREFIX": str(scratch / "bytecode"),
        "NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=scratch) if cold else str(scratch / "numba"),
    }
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    arguments = [sys.executable, "-P", "-c", LAUNCH, *command.split()]
    start = time.perf_counter()
    process = subprocess.Popen(arguments, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    wall, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"lqcheck {command} failed in {tree}.")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * bytes_per_unit / 1e6)


def export(commit: str, tree: Path) -> None:
    tree.mkdir()
    archive = subprocess.run(
        ["git", "archive", commit], cwd=ROOT, check=True, stdout=subprocess.PIPE
    )
    subprocess.run(["tar", "-x", "-C", tree], input=archive.stdout, check=True)


def row(command: str, pairs: list[tuple[Cost, Cost]]) -> str:
    """Medians. Each ratio is between two runs that followed one another."""
    cells = []
    for measure in ("wall", "cpu"):
        old, new = ([getattr(cost, measure) for cost in side] for side in zip(*pairs, strict=True))
        ratio = statistics.median(a / b for a, b in zip(old, new, strict=True))
        cells += [f"{statistics.median(old):.2f} → {statistics.median(new):.2f}", f"{ratio:.1f}"]
    before, after = (max(cost.memory for cost in side) for side in zip(*pairs, strict=True))
    return f"| `{command}` | {' | '.join(cells)} | {before:.0f} → {after:.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--commit", default=RELEASE, help=f"the peer (default {RELEASE})")
    parser.add_argument("--repeats", type=int, default=5, help="timed pairs of runs (default 5)")
    parser.add_argument("--cold", action="store_true", help="empty Numba's cache for each run")
    parser.add_argument("commands", nargs="*", default=COMMANDS, help="each in quotes")
    options = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])
    print("| Command | Elapsed, s | Times as fast | CPU, s | Ratio | Peak of a process, MB |")
    print("|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        scratch, peer = Path(folder), Path(folder) / "peer"
        export(options.commit, peer)
        for command in options.commands:
            pairs = [
                (
                    run(peer, command, scratch, options.cold),
                    run(ROOT, command, scratch, options.cold),
                )
                for _ in range(1 + options.repeats)
            ]
            print(row(command, pairs[1:]), flush=True)


if __name__ == "__main__":
    main()
