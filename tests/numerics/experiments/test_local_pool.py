import numpy as np
import pytest

from lqcheck import load
from lqcheck.numerics.experiments import local_pool
from lqcheck.numerics.experiments.experiment import Experiment
from lqcheck.numerics.experiments.worker import Worker
from lqcheck.numerics.learning.randomized_estimates import Schedule
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant

EXPERIMENT = Experiment(
    SimulatedPlant.of(load("oscillator")), Schedule(0.05, 2.0), None, 1e5, seed=3
)


def regrets(workers):
    finished = dict(local_pool.run_locally(EXPERIMENT, range(4), workers))
    return np.array([finished[index].regret for index in range(4)])


def test_a_worker_gives_the_same_bits(monkeypatch):
    answers, answer = [], Worker.answer
    monkeypatch.setattr(Worker, "answer", lambda own: answers.append(answer(own)) or answers[-1])
    alone = regrets(1)
    assert np.array_equal(regrets(2), alone)
    assert answers
    assert all(answers)
    assert len(np.unique(alone[:, -1])) == 4


def test_the_work_of_a_dead_worker_is_taken_over(monkeypatch):
    def dead():
        worker = Worker()
        worker.close()
        return worker

    monkeypatch.setattr(local_pool, "Worker", dead)
    assert np.array_equal(regrets(3), regrets(1))


def test_workers_end_with_the_run(monkeypatch):
    started = []
    monkeypatch.setattr(local_pool, "Worker", lambda: started.append(Worker()) or started[-1])
    finished = local_pool.run_locally(EXPERIMENT, range(50), 2)
    next(finished)
    finished.close()
    assert [worker._process.poll() is None for worker in started] == [False]


@pytest.mark.parametrize(("count", "several"), [(4, False), (10_000, True)])
def test_small_jobs_start_no_process(monkeypatch, count, several):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(8), raising=False)
    assert (local_pool.useful_workers(count * EXPERIMENT.work) > 1) == several
