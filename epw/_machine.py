"""What the machine can give: memory and threads."""

import functools
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, TypeVar

from epw._warnings import quiet

Item = TypeVar("Item")
Result = TypeVar("Result")

_serial_lock = threading.Lock()
_serial_users: list[None] = []
_serial_limits: list[Any] = []


@functools.cache
def memory() -> float:
    """Bytes of physical memory, or the container's limit where that is lower."""
    total = 16e9  # where the system does not say
    with suppress(AttributeError, ValueError, OSError):
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for limit in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(ValueError, OSError):
            total = min(total, int(Path("/sys/fs/cgroup", limit).read_text()))
    return total


def require_memory(needed: float, what: str) -> None:
    """Refuse work that cannot fit, before any of it is allocated."""
    if needed > 0.9 * memory():
        raise ValueError(
            f"{what} would need about {needed / 1e9:,.1f} GB of memory, "
            f"and this machine has {memory() / 1e9:,.1f} GB"
        )


@functools.cache
def blas() -> Any:
    """The controller of the BLAS thread pools of NumPy and SciPy."""
    import scipy.linalg  # noqa: F401  (the controller sees loaded libraries only)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def threads() -> int:
    """The lowest of the usual settings: affinity, environment, threadpoolctl and Numba's."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    limits += [library.num_threads for library in blas().lib_controllers]
    for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        with suppress(KeyError, ValueError):
            limits.append(int(os.environ[name].split(",")[0]))
    if numba := sys.modules.get("numba"):
        # threading_layer() raises unless Numba's pool is running; we must not be what starts it.
        with suppress(ValueError, AttributeError):
            numba.threading_layer()
            limits.append(numba.get_num_threads())
    return max(1, min(limits))


@contextmanager
def serial_blas() -> Iterator[None]:
    """One BLAS thread. The setting is global, so the last of several callers restores it."""
    with _serial_lock:
        if not _serial_users:
            _serial_limits.append(blas().limit(limits=1))
        _serial_users.append(None)
    try:
        yield
    finally:
        with _serial_lock:
            _serial_users.pop()
            if not _serial_users:
                _serial_limits.pop().restore_original_limits()


def in_threads(
    task: Callable[[Item], Result], items: Sequence[Item], *, use_blas: bool = False
) -> list[Result]:
    """Map a task that releases the GIL over items; say if it calls BLAS, so as to share the cores.

    The threads live for this call only. Numba's own pools are either unsafe to enter from two
    threads or unsafe after a fork, and they keep spinning while BLAS wants the cores.
    """
    count = min(threads(), len(items)) if len(items) > 1 else 1
    if count == 1:
        return [task(item) for item in items]
    pool = ThreadPoolExecutor(count)
    try:
        with serial_blas() if use_blas else nullcontext():
            return list(pool.map(quiet(task), items))
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C waits for running items only


def interruptibly(work: Callable[[], Result]) -> Result:
    """Wait for one long call that releases the GIL, so that Ctrl-C need not wait for it."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future.result()


def spans(length: int, most: float) -> list[slice]:
    """range(length) cut into nearly equal slices of at most `most` entries."""
    count = -(-length // max(1, int(most)))
    return [slice(length * i // count, length * (i + 1) // count) for i in range(count)]
