"""Runs the replicates of `simulate` and `compare`: here, in workers, or on a cluster."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace

from lqcheck.api.simulate_options import Entrant
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.experiments.dask_pool import ClusterError, run_on_cluster
from lqcheck.numerics.experiments.experiment import Experiment, Replicate
from lqcheck.numerics.experiments.local_pool import Finished, LocalPool, run_locally, useful_workers
from lqcheck.numerics.experiments.worker import obstacle_to_sending
from lqcheck.numerics.learning.oracle import ball_oracle
from lqcheck.numerics.model.decisions import PolicyError
from lqcheck.numerics.types import Progress
from lqcheck.text import printable


@dataclass
class Runs:
    """The replicates of one policy that have finished, by their numbers."""

    entrant: Entrant
    asked: int
    finished: dict[int, Replicate] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def run_all(
    entrants: Mapping[str, Entrant],
    count: int,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> dict[str, Runs]:
    """Run `count` replicates of each. After Ctrl-C, only those that have a replicate are left."""
    everyone = {name: _prepared(entrant, count, scheduler) for name, entrant in entrants.items()}
    experiments = [runs.entrant.experiment for runs in everyone.values()]
    work = count * sum(each.work for each in experiments if each.copies)
    size = 1 if scheduler or not work else min(count, workers or useful_workers(work))
    done, total = 0, count * len(everyone)
    try:
        progress("replicates", 0, total)
        # The workers load their code while this process makes the oracle.
        with closing(LocalPool(size)) as pool:
            _add_oracle([runs for runs in everyone.values() if runs.entrant.wants_oracle])
            for name, runs in everyone.items():
                try:
                    with closing(_finishing(runs, pool, scheduler)) as finished:
                        for index, replicate in finished:
                            runs.finished[index], done = replicate, done + 1
                            progress("replicates", done, total)
                except PolicyError as error:
                    raise PolicyError(f"{printable(name)}, {error}") from error.__cause__
    except KeyboardInterrupt:
        if not done:
            raise
    return {name: runs for name, runs in everyone.items() if runs.finished}


def _prepared(entrant: Entrant, count: int, scheduler: str | None) -> Runs:
    """A policy that cannot be copied runs in this process, on the object itself."""
    obstacle = obstacle_to_sending(entrant.experiment)
    if obstacle is None:
        return Runs(entrant, count)
    cause = f"The policy {entrant.kind} cannot be copied to another process ({obstacle})."
    if scheduler:
        raise InputError(f"{cause} Make such a member in reset(), or run without a scheduler.")
    alone = replace(entrant, experiment=replace(entrant.experiment, copies=False))
    return Runs(alone, count, notes=[f"{cause} All its replicates ran in this one."])


def _add_oracle(learners: list[Runs]) -> None:
    if learners:
        oracle = ball_oracle(learners[0].entrant.experiment.plant)
        for runs in learners:
            experiment = replace(runs.entrant.experiment, oracle=oracle)
            runs.entrant = replace(runs.entrant, experiment=experiment)


def _finishing(runs: Runs, pool: LocalPool, scheduler: str | None) -> Finished:
    if scheduler:
        return _on_cluster(runs.entrant.experiment, runs.asked, scheduler, runs.notes)
    return pool.run(runs.entrant.experiment, range(runs.asked))


def _on_cluster(experiment: Experiment, count: int, scheduler: str, notes: list[str]) -> Finished:
    left = set(range(count))
    try:
        with closing(run_on_cluster(experiment, count, scheduler)) as finished:
            for index, run in finished:
                left.remove(index)
                yield index, run
    except ClusterError as error:
        if len(left) == count:
            raise
        notes.append(f"{error} The last {len(left)} replicates ran on this machine.")
        yield from run_locally(
            experiment, sorted(left), useful_workers(len(left) * experiment.work)
        )
