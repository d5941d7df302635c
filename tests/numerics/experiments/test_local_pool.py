import numpy as np
import pytest

from lqcheck import load
from lqcheck.numerics.experiments import head_start, local_pool
from lqcheck.numerics.experiments.child_process import ChildProcess
from lqcheck.numerics.experiments.experiment import Experiment
from lqcheck.numerics.experiments.head_start import new_worker
from lqcheck.numerics.learning.randomized_estimates import Schedule
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant

EXPERIMENT = Experiment(
    SimulatedPlant.of(load("oscillator")), Schedule(0.05, 2.0), None, 1e5, seed=3
)


def regrets(workers):
    finished = dict(local_pool.run_locally(EXPERIMENT, range(4), workers))
    return np.array([finished[index].regret for index in range(4)])


def test_a_worker_gives_the_same_bits(monkeypatch):
    answers, answer = [], ChildProcess.answer
    monkeypatch.setattr(
        ChildProcess, "answer", lambda own: answers.append(answer(own)) or answers[-1]
    )
    alone = regrets(1)
    assert np.array_equal(regrets(2), alone)
    assert answers
    assert all(answers)
    assert len(np.unique(alone[:, -1])) == 4


def test_the_work_of_a_dead_worker_is_taken_over(monkeypatch):
    def dead():
        worker = new_worker()
        worker.close()
        return worker

    monkeypatch.setattr(local_pool, "new_worker", dead)
    assert np.array_equal(regrets(3), regrets(1))


def test_workers_end_with_the_run(monkeypatch):
    started = []
    monkeypatch.setattr(
        local_pool, "new_worker", lambda: started.append(new_worker()) or started[-1]
    )
    finished = local_pool.run_locally(EXPERIMENT, range(50), 2)
    next(finished)
    finished.close()
    assert [worker._process.poll() is None for worker in started] == [False]


def test_an_early_worker_is_used_or_else_ended(monkeypatch):
    monkeypatch.setattr(head_start, "usable_cores", lambda: 2)
    with head_start.head_start():
        (unused,) = head_start._waiting
    with head_start.head_start():
        (early,) = head_start._waiting
        assert new_worker() is early
    assert [each._process.poll() is None for each in (unused, early)] == [False, True]
    early.close()


@pytest.mark.parametrize(("count", "several"), [(4, False), (10_000, True)])
def test_small_jobs_start_no_process(monkeypatch, count, several):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(8), raising=False)
    assert (local_pool.useful_workers(count * EXPERIMENT.work) > 1) == several
