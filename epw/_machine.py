"""Keeping work within the machine's memory and threads."""

import atexit
import functools
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from typing import Any, TypeVar

from epw import _checks as check
from epw._quotas import cores, memory
from epw._warnings import quiet

Item = TypeVar("Item")
Result = TypeVar("Result")

DEFAULT_BUDGET = 4e9

_blas_lock = threading.Lock()
_blas_wishes: list[int] = []
_blas_limits: list[tuple[Any, int]] = []  # ours if it is in force, with the count before it
_this_thread = threading.local()


def require_memory(needed: float, what: str) -> None:
    """Refuse work that cannot fit, before any of it is allocated."""
    if needed > 0.9 * memory():
        raise ValueError(
            f"{what} would need about {needed / 1e9:,.1f} GB of memory, "
            f"and this machine has {memory() / 1e9:,.1f} GB for it"
        )


def memory_budget(max_memory: float | None) -> float:
    """The bytes that growth towards a tolerance may use."""
    if max_memory is None:
        return min(DEFAULT_BUDGET, memory() / 2)
    return min(check.positive(max_memory, "max_memory"), 0.9 * memory())


@functools.cache
def blas() -> Any:
    """The controller of the BLAS thread pools of NumPy and SciPy."""
    import scipy.linalg  # noqa: F401  (the controller sees loaded libraries only)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def _blas_counts() -> list[int]:
    return [library.num_threads for library in blas().lib_controllers] or [cores()]


def _users_blas_count() -> int:
    """Our own limit makes room for our threads, so it must not count against them."""
    with _blas_lock:
        count = min(_blas_counts())
        return _blas_limits[0][1] if _blas_limits and count == min(_blas_wishes) else count


def threads() -> int:
    """The lowest of the usual settings: the system's, the environment's, BLAS's and Numba's."""
    if getattr(_this_thread, "is_in_pool", False):  # the other cores have their tasks already
        return 1
    limits = [cores(), _users_blas_count()]
    for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        with suppress(KeyError, ValueError):
            limits.append(int(os.environ[name].split(",")[0]))
    if numba := sys.modules.get("numba"):
        # threading_layer() raises unless Numba's pool is running; we must not be what starts it.
        with suppress(ValueError, AttributeError):
            numba.threading_layer()
            limits.append(numba.get_num_threads())
    return max(1, min(limits))


def _apply_blas_wishes() -> None:
    if _blas_limits:
        _blas_limits.pop()[0].restore_original_limits()
    counts = _blas_counts()
    if _blas_wishes and min(_blas_wishes) < max(counts):
        _blas_limits.append((blas().limit(limits=min(_blas_wishes)), min(counts)))


@contextmanager
def blas_threads(most: int) -> Iterator[None]:
    """At most this many. The setting is global, so of several callers the lowest wish holds."""
    with _blas_lock:
        _blas_wishes.append(most)
        _apply_blas_wishes()
    try:
        yield
    finally:
        with _blas_lock:
            _blas_wishes.remove(most)
            _apply_blas_wishes()


@contextmanager
def within_quotas() -> Iterator[None]:
    """For a large solve. BLAS knows nothing of CPU quotas, and a memory limit may be hidden."""
    try:
        with blas_threads(cores()):
            yield
    except MemoryError as error:
        raise ValueError(
            f"the memory ran out, although {memory() / 1e9:,.1f} GB seemed to be there; ask for "
            "less, or set EPW_MAX_MEMORY to the bytes that epw may use"
        ) from error


def in_threads(
    task: Callable[[Item], Result],
    items: Sequence[Item],
    *,
    use_blas: bool = False,
    pays: bool = True,
    on_stop: Callable[[], None] = lambda: None,
) -> list[Result]:
    """Map a task that releases the GIL over items; say if it calls BLAS, so as to share the cores.

    The threads live for this call only. Numba's own pools are either unsafe to enter from two
    threads or unsafe after a fork, and they keep spinning while BLAS wants the cores.
    Items start in order. `on_stop` lets running tasks know that the call is ending.
    """
    count = min(threads(), len(items)) if len(items) > 1 and pays else 1
    if count == 1:
        return [task(item) for item in items]
    pool = ThreadPoolExecutor(count, initializer=lambda: setattr(_this_thread, "is_in_pool", True))
    try:
        with blas_threads(1) if use_blas else nullcontext():
            return list(pool.map(quiet(task), items))
    finally:
        on_stop()
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C waits for running items only


def _wait_at_exit(thread: threading.Thread) -> None:
    """BLAS hangs or crashes if it is unloaded while at work. An uncaught Ctrl-C skips that."""
    is_uncaught = isinstance(getattr(sys, "last_value", None), KeyboardInterrupt)
    if not is_uncaught or hasattr(sys, "ps1"):  # a prompt outlives the interrupt
        thread.join()


def interruptibly(work: Callable[[], Result]) -> Result:
    """Wait for one long call that releases the GIL, so that Ctrl-C need not wait for it."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    try:
        thread.start()
        return future.result()
    finally:
        if thread.is_alive() and not future.done():
            atexit.register(_wait_at_exit, thread)


def spans(length: int, most: float) -> list[slice]:
    """range(length) cut into nearly equal slices of at most `most` entries."""
    count = -(-length // max(1, int(most)))
    return [slice(length * i // count, length * (i + 1) // count) for i in range(count)]
