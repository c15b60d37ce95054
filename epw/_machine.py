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


class _Limits:
    """What our callers wish; and for each library that we limit, its count before and ours."""

    def __init__(self) -> None:
        self.wishes: list[int] = []
        self.held: dict[Any, tuple[int, int]] = {}


class _ThreadLimits(_Limits, threading.local):
    """For libraries that keep a count for each thread, as MKL does."""


_blas_lock = threading.Lock()
_process_limits = _Limits()
_thread_limits = _ThreadLimits()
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


def _set_count(library: Any, count: int) -> None:
    """threadpoolctl 3.8 lets only the first thread that sets a shared count set it again.

    Our callers take turns under a lock, and whichever leaves last must be able to restore it.
    """
    release = getattr(library, "clear_controlling_thread", lambda force: None)
    release(force=True)
    library.set_num_threads(count)
    release(force=True)


@functools.cache
def _is_shared(library: Any) -> bool:
    """Whether its count, now above 1, is the whole process's rather than each thread's own.

    That depends on the library, its build and threadpoolctl's version, so it is tried.
    """
    count, other = library.num_threads, threading.Thread(target=_set_count, args=(library, 1))
    other.start()
    other.join()
    is_shared = library.num_threads == 1
    if is_shared:
        _set_count(library, count)
    return bool(is_shared)


def _users_blas_count() -> int:
    """Our own limit makes room for our threads, so it must not count against them."""
    with _blas_lock:
        held, counts = _process_limits.held | _thread_limits.held, []
        for library in blas().lib_controllers:
            before, ours = held.get(library, (0, 0))
            counts.append(before if library.num_threads == ours else library.num_threads)
        return min(counts, default=cores())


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
    for library in blas().lib_controllers:
        count = library.num_threads
        if count == 1 and library not in _process_limits.held | _thread_limits.held:
            continue
        limits = _process_limits if _is_shared(library) else _thread_limits
        before, _ = limits.held.pop(library, (count, count))
        if (wanted := min([before, *limits.wishes])) < before:
            limits.held[library] = before, wanted
        if wanted != count:
            _set_count(library, wanted)


@contextmanager
def blas_threads(most: int) -> Iterator[None]:
    """At most this many. Of several callers that share a count, the lowest wish holds."""
    with _blas_lock:
        _process_limits.wishes.append(most)
        _thread_limits.wishes.append(most)
        _apply_blas_wishes()
    try:
        yield
    finally:
        with _blas_lock:
            _process_limits.wishes.remove(most)
            _thread_limits.wishes.remove(most)
            _apply_blas_wishes()


def _limit_new_thread(most: int) -> None:
    """It inherits no count that is a thread's own, and needs none restored when it ends."""
    with _blas_lock:
        for library in blas().lib_controllers:
            if library.num_threads > most and not _is_shared(library):
                _set_count(library, most)


def _start_worker(use_blas: bool) -> None:
    _this_thread.is_in_pool = True
    if use_blas:
        _limit_new_thread(1)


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
    pool = ThreadPoolExecutor(count, initializer=_start_worker, initargs=(use_blas,))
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
    most = max((library.num_threads for library in blas().lib_controllers), default=1)

    def run() -> None:
        try:
            _limit_new_thread(most)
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
