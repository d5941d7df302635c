"""Spreads replicates over a Dask cluster that the user has started."""

import contextlib
import functools
import logging
import queue
from collections.abc import Iterator
from typing import Any

from lqcheck.numerics.errors import InputError, LqcheckError
from lqcheck.numerics.experiments.experiment import Experiment
from lqcheck.numerics.experiments.local_pool import Finished
from lqcheck.numerics.experiments.worker import packed, run_packed
from lqcheck.numerics.model.decisions import PolicyError

PATIENCE = 10.0  # seconds, for the scheduler to answer, and again whenever it has no worker


class ClusterError(LqcheckError):
    """The cluster was reached, but did not deliver a replicate."""


def run_on_cluster(experiment: Experiment, count: int, address: str) -> Finished:
    """Yield replicates as they finish. Closing the generator cancels the rest."""
    with _quiet_client(), _connect(address) as client:
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError as error:
            raise InputError(
                f"The scheduler at {address} has no worker. Start one: dask worker {address}"
            ) from error
        task = functools.partial(run_packed, packed(experiment))
        futures = client.map(task, range(count), pure=False)
        index_of = {future.key: index for index, future in enumerate(futures)}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for future in futures:
            future.add_done_callback(finished.put)
        for _ in range(count):
            try:
                future = _next(finished, client)
                replicate = _fetch(future, client)
            except PolicyError:
                raise
            except Exception as error:  # whatever a worker raised, or the loss of the scheduler
                raise ClusterError(
                    f"The cluster at {address} failed ({type(error).__name__}: {error}). "
                    "It must stay up, and each worker needs this version of lqcheck, and any "
                    "module that the policy imports."
                ) from error
            yield index_of[future.key], replicate


def _next(finished: queue.SimpleQueue[Any], client: Any) -> Any:
    """The next future to finish. Dask alone would wait for ever for its workers to come back."""
    while True:
        try:
            return finished.get(timeout=PATIENCE)
        except queue.Empty:
            client.wait_for_workers(1, timeout=PATIENCE)


def _fetch(future: Any, client: Any) -> Any:
    """A finished future's result. It stays on its worker until now, and is lost if that leaves."""
    seconds = PATIENCE
    while True:
        try:
            return future.result(timeout=seconds)
        except TimeoutError:
            if future.status == "error":  # the task itself raised it
                raise
            client.wait_for_workers(1, timeout=PATIENCE)
            seconds *= 2  # each try starts the transfer again, so a slow one needs longer


@contextlib.contextmanager
def _quiet_client() -> Iterator[None]:
    """Dask's client logs tracebacks when it loses its scheduler, which ClusterError reports."""
    logger = logging.getLogger("distributed.client")
    was, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("A scheduler needs Dask: install the extra lqcheck[cluster].") from error
    try:
        return Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from error
