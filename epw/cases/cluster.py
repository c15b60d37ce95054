"""Where cases run: in this process, on a local Dask cluster, or on the user's."""

import asyncio
import logging
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from types import ModuleType
from typing import Any

from epw import _checks as check
from epw._extras import optional
from epw._machine import threads

Job = tuple[Any, ...]
# Gives (index, result) for each job as it finishes.
Mapper = Callable[[Callable[..., Any], Sequence[Job]], Iterator[tuple[int, Any]]]
PATIENCE = 5  # seconds for a scheduler to answer
_WORKER_PATIENCE = 30
_MAX_WORKERS = 256
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
# By default a worker runs a case on each core, and with one thread gets one core's share of memory.
_WORKER_FLAGS = "--nthreads 1 --memory-limit 0"
_SET_BY_DASK = ("DASK_PARENT", "MALLOC_TRIM_THRESHOLD_", "PYTHONHASHSEED", "__DASK_PARENT_PID")


def _here(function: Callable[..., Any], jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
    return ((index, function(*job)) for index, job in enumerate(jobs))


@contextmanager
def _as_workers_inherit(count: int) -> Iterator[None]:
    """Set this process up as its workers should find it, and put it back afterwards.

    The thread counts must be in the environment before a worker loads NumPy, and Dask leaves its
    own additions there. A worker would also run the user's script again, which then starts
    workers of its own unless it has a `__main__` guard. Cases need nothing from that script.
    """
    before, script = dict(os.environ), sys.modules["__main__"]
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, str(count)))
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script
        for name in (*_THREAD_COUNTS, *_SET_BY_DASK):
            os.environ.pop(name, None)
            os.environ.update({name: before[name]} if name in before else {})


def _ignore_interrupts() -> None:
    """Ctrl-C reaches local workers too, and each would print a traceback. We close them instead."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _local_cluster(distributed: Any, workers: int) -> Iterator[Any]:
    with (
        _as_workers_inherit(max(1, threads() // workers)),
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # or its status page is public
            memory_limit=0,  # Dask would end a worker in the middle of a large SVD
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster


def _require_scheduler(distributed: Any, address: str) -> None:
    """Ask who is there. Dask's own client waits for ever on a port that is open but silent."""

    async def ask() -> str:
        async with asyncio.timeout(PATIENCE), distributed.rpc(address) as peer:
            return (await peer.identity())["type"]

    try:
        with ThreadPoolExecutor(1) as pool:  # the caller may be in an event loop of its own
            kind = pool.submit(asyncio.run, ask()).result()
    except Exception as error:  # whatever else listens there can answer with anything
        kind = str(error) or "silence"
    if kind != "Scheduler":
        raise ConnectionError(
            f"no Dask scheduler answered at {address} within {PATIENCE} seconds ({kind}); "
            "start one with `dask scheduler`"
        )


@contextmanager
def mapper(workers: int | None, scheduler: str | None) -> Iterator[Mapper]:
    if workers is None and scheduler is None:
        yield _here
        return
    if workers is not None and scheduler is not None:
        raise ValueError("give workers or scheduler, not both")
    workers = None if workers is None else check.integer(workers, "workers", 1, _MAX_WORKERS)
    distributed = optional("distributed", "cluster")
    with ExitStack() as stack:
        address = (
            stack.enter_context(_local_cluster(distributed, workers)) if workers else scheduler
        )
        if scheduler is not None:
            _require_scheduler(distributed, scheduler)
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        try:
            client.wait_for_workers(1, timeout=_WORKER_PATIENCE)
        except TimeoutError:
            raise ConnectionError(
                f"the scheduler at {address} has no workers; start one with "
                f"`dask worker {address} {_WORKER_FLAGS}`"
            ) from None
        if workers:
            client.run(_ignore_interrupts)

        def on_cluster(
            function: Callable[..., Any], jobs: Sequence[Job]
        ) -> Iterator[tuple[int, Any]]:
            futures = {client.submit(function, *job, pure=False): i for i, job in enumerate(jobs)}
            for future in distributed.as_completed(list(futures), loop=client.loop):
                try:
                    yield futures.pop(future), future.result()
                except (distributed.KilledWorker, distributed.CancelledError) as error:
                    raise ConnectionError(
                        f"the cluster lost a case; a rerun keeps the finished ones. Dask ends a "
                        f"worker at its memory limit, so give each `{_WORKER_FLAGS}` ({error})"
                    ) from None

        yield on_cluster
