"""A Dask cluster that these tests start on the loopback interface, with no dashboard."""

import socket
import time

import numpy as np
import pytest

from lqcheck import Decision, InputError, LqcheckError, simulate
from lqcheck.numerics.experiments import dask_pool

distributed = pytest.importorskip("distributed")

QUICK = {"horizon": 1e4, "replicates": 4, "gamma": 2}
LOOPBACK = {
    "host": "127.0.0.1",
    "protocol": "tcp://",
    "processes": False,
    "threads_per_worker": 1,
    "dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False},
}


@pytest.fixture
def address():
    with distributed.LocalCluster(n_workers=2, **LOOPBACK) as own:
        yield own.scheduler_address


def test_a_cluster_gives_the_same_result(address):
    remote, local = simulate("x29a", scheduler=address, **QUICK), simulate("x29a", **QUICK)
    assert remote.to_dict() == local.to_dict()
    assert np.array_equal(remote.regret, local.regret)


def test_a_cluster_runs_a_local_class_and_reports_its_error(address):
    class Own:
        def __init__(self, last):
            self.last = last

        def reset(self, rng):
            self.rng = rng

        def decide(self, seen):
            assert seen.time < self.last, "too late"
            return Decision(-1 - self.rng.random(), 2 * seen.time + 1, dither=0.1)

    remote, local = (
        simulate("integrator", policy=Own(1e9), scheduler=where, **QUICK)
        for where in (address, None)
    )
    assert remote.to_dict() == local.to_dict()
    with pytest.raises(InputError, match="t = 7 raised AssertionError: too late"):
        simulate("integrator", policy=Own(5), scheduler=address, **QUICK)


@pytest.mark.parametrize("kind", [ImportError, TimeoutError])
def test_a_cluster_that_can_run_nothing_is_an_error(address, monkeypatch, kind):
    def fail(experiment, index):
        raise kind("no lqcheck here")

    monkeypatch.setattr(dask_pool, "run_packed", fail)
    with pytest.raises(LqcheckError, match="no lqcheck here"):
        simulate("x29a", scheduler=address, **QUICK)


def test_a_cluster_that_fails_midway_loses_nothing(monkeypatch):
    def first_only(experiment, count, address):
        yield 0, experiment.replicate(0)
        raise dask_pool.ClusterError("It failed.")

    monkeypatch.setattr("lqcheck.api.simulate_runs.run_on_cluster", first_only)
    result = simulate("x29a", scheduler="unused", **QUICK)
    assert "last 3 replicates ran on this machine" in result.notes[0]
    assert np.array_equal(result.regret, simulate("x29a", **QUICK).regret)


def test_a_cluster_that_loses_its_workers_is_not_waited_for(monkeypatch):
    options = QUICK | {"replicates": 30}
    with distributed.LocalCluster(n_workers=1, **LOOPBACK) as own:

        def dismiss(task, done, total):
            if done == 1:
                monkeypatch.setattr(dask_pool, "PATIENCE", 0.3)
                own.scale(0)

        result = simulate("x29a", scheduler=own.scheduler_address, progress=dismiss, **options)
    assert "ran on this machine" in result.notes[0]
    assert np.array_equal(result.regret, simulate("x29a", **options).regret)


def test_a_finished_replicate_that_left_with_its_worker_is_not_waited_for(monkeypatch):
    with distributed.LocalCluster(n_workers=1, **LOOPBACK) as own:

        def dismiss(task, done, total):
            if done == 1:
                while any(each.state != "memory" for each in list(own.scheduler.tasks.values())):
                    time.sleep(0.05)
                time.sleep(0.5)  # for the client to hear that all have finished
                monkeypatch.setattr(dask_pool, "PATIENCE", 0.3)
                own.sync(own.workers[0].close)

        result = simulate("x29a", scheduler=own.scheduler_address, progress=dismiss, **QUICK)
    assert "last 3 replicates ran on this machine" in result.notes[0]
    assert np.array_equal(result.regret, simulate("x29a", **QUICK).regret)


def test_a_scheduler_with_no_worker_is_refused(monkeypatch):
    monkeypatch.setattr(dask_pool, "PATIENCE", 2.0)
    with (
        distributed.LocalCluster(n_workers=0, **LOOPBACK) as own,
        pytest.raises(InputError, match="no worker"),
    ):
        simulate("x29a", scheduler=own.scheduler_address, **QUICK)


def test_an_address_with_no_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(dask_pool, "PATIENCE", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="Cannot reach"):
            simulate("x29a", scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}", **QUICK)
