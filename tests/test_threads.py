"""The threaded code, on three threads whatever the machine and the environment allow."""

import multiprocessing
import threading
import types
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import epw
from epw import _machine

PATIENCE = 60  # seconds, which only a failing test waits for
RNG = np.random.default_rng(0)
POINTS = RNG.uniform(-0.5, 0.5, (9000, 3))
SOURCE, WAVES = epw.PointSource((2, 1, 0), 3), epw.evanescent_waves(3, 300, 8)


@pytest.fixture(autouse=True)
def _three_cores(monkeypatch):
    for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(_machine, "cores", lambda: 3)
    _machine.blas()  # only a loaded library can be given a limit
    with threadpool_limits(3):
        yield


@pytest.fixture
def workers():
    """The new threads that have run code of `epw.waves`."""
    seen = set()

    def note(frame, event, argument):
        if frame.f_globals.get("__name__", "").startswith("epw.waves"):
            seen.add(threading.current_thread())

    before = threading.getprofile()
    threading.setprofile(note)
    yield seen
    threading.setprofile(before)


def blas_threads():
    return {library.num_threads for library in _machine.blas().lib_controllers}


def a_sum(targets):
    coefficients, zeros = np.random.default_rng(1).normal(size=(300, targets)), np.zeros(targets)
    return epw.Solution(
        WAVES, coefficients + 0j, epw.Ball(), boundary="dirichlet", residuals=zeros, errors=zeros
    )


def test_the_count_is_the_lowest_limit_and_no_lower(monkeypatch):
    with threadpool_limits(2):
        assert _machine.threads() == 2
    with threadpool_limits(4):
        assert _machine.threads() == 3
    for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
        for value, count in (("2", 2), ("2,1", 2), ("8", 3), ("0", 1), ("many", 3)):
            with monkeypatch.context() as patch:
                patch.setenv(name, value)
                assert _machine.threads() == count


@pytest.mark.parametrize("users", [1, 2, 3])
def test_our_own_limits_on_blas_do_not_count_and_the_users_do(users, monkeypatch):
    with threadpool_limits(users), _machine.blas_threads(2):
        assert _machine.threads() == users
        with _machine.blas_threads(1):
            assert (_machine.threads(), blas_threads()) == (users, {1})
            monkeypatch.setenv("OMP_NUM_THREADS", "2")
            assert _machine.threads() == min(users, 2)


def test_a_users_limit_counts_inside_ours():
    with _machine.blas_threads(2), threadpool_limits(1):  # as in a progress function
        assert _machine.threads() == 1


@pytest.mark.parametrize("use_blas", [False, True])
def test_a_task_starts_no_threads_of_its_own(use_blas):
    def task(_):
        inner = _machine.in_threads(lambda _: threading.get_ident(), range(3))
        return set(inner) == {threading.get_ident()} != {threading.main_thread().ident}

    with _machine.blas_threads(1):
        assert _machine.in_threads(task, range(3), use_blas=use_blas) == [True] * 3
    assert _machine.threads() == 3


def test_three_tasks_run_at_once_and_results_keep_their_order():
    together = threading.Barrier(3, timeout=PATIENCE)

    def task(item):
        together.wait()
        return item, threading.current_thread()

    items, threads = zip(*_machine.in_threads(task, range(9)), strict=True)
    assert items == tuple(range(9))
    assert len(set(threads)) == 3
    assert not any(thread.is_alive() for thread in threads)


def test_a_single_task_stays_on_the_callers_thread():
    assert _machine.in_threads(lambda _: threading.get_ident(), [0]) == [threading.get_ident()]


@pytest.mark.parametrize(("use_blas", "inside"), [(True, {1}), (False, {3})])
def test_tasks_that_call_blas_get_one_thread_of_it_each(use_blas, inside):
    assert _machine.in_threads(lambda _: blas_threads(), [0, 1], use_blas=use_blas) == [inside] * 2
    assert blas_threads() == {3}


def test_of_two_limits_on_blas_the_lower_holds_in_either_order():
    for outer, inner in ((1, 2), (2, 1)):
        with _machine.blas_threads(outer):
            with _machine.blas_threads(inner):
                assert blas_threads() == {1}
            assert blas_threads() == {outer}
    assert blas_threads() == {3}


class OwnCounts:
    """A library that keeps a count for each thread, as MKL does under threadpoolctl 3.8."""

    def __init__(self):
        self._of_thread = threading.local()

    @property
    def num_threads(self):
        return getattr(self._of_thread, "count", 3)

    def set_num_threads(self, count):
        self._of_thread.count = count


@pytest.fixture(params=["the installed BLAS", "a count for each thread"])
def _each_kind_of_blas(request, monkeypatch):
    if request.param == "a count for each thread":
        controller = types.SimpleNamespace(lib_controllers=[OwnCounts()])
        monkeypatch.setattr(_machine, "blas", lambda: controller)


@pytest.mark.usefixtures("_each_kind_of_blas")
def test_callers_on_two_threads_are_limited_until_each_leaves():
    first, second = _machine.blas_threads(1), _machine.blas_threads(1)
    with ThreadPoolExecutor(1) as other:
        first.__enter__()
        other.submit(second.__enter__).result()
        first.__exit__(None, None, None)
        inside = other.submit(blas_threads).result()
        other.submit(second.__exit__, None, None, None).result()
        assert (inside, other.submit(blas_threads).result(), blas_threads()) == ({1}, {3}, {3})


@pytest.mark.usefixtures("_each_kind_of_blas")
def test_a_limit_reaches_the_threads_that_we_start():
    assert _machine.in_threads(lambda _: blas_threads(), [0, 1], use_blas=True) == [{1}] * 2
    with _machine.blas_threads(2):
        assert (_machine.interruptibly(blas_threads), _machine.threads()) == ({2}, 3)
    assert blas_threads() == {3}


def test_an_error_in_a_task_reaches_the_caller_and_blas_is_restored():
    with pytest.raises(ZeroDivisionError):
        _machine.in_threads(lambda item: 1 / item, [2, 1, 0, 3], use_blas=True)
    assert blas_threads() == {3}


def test_numpy_does_not_warn_from_a_task():
    assert _machine.in_threads(np.exp, [1000.0, -1000.0]) == [np.inf, 0]


@pytest.mark.parametrize(
    "field",
    [WAVES, a_sum(1), a_sum(8), a_sum(1).gradient, epw.random_solution(3, 6)],
    ids=["matrix", "sum", "many sums", "gradient", "expansion"],
)
def test_threads_give_the_values_of_one_thread(field, workers):
    with threadpool_limits(1):
        expected = field(POINTS)
    assert not workers
    assert np.array_equal(field(POINTS), expected)  # the work is cut up alike, so to the last bit
    assert workers


@pytest.mark.parametrize("boundary", ["dirichlet", "impedance"])
def test_the_solver_for_the_ball_assembles_on_threads(boundary, workers, monkeypatch):
    monkeypatch.setattr(_machine, "cores", lambda: 1)  # BLAS spins if it has more than there are
    monkeypatch.setattr(_machine, "threads", lambda: 3)
    solution = epw.fit(SOURCE, 3, boundary=boundary, size=1000)
    assert workers
    assert np.abs(solution(POINTS[:50]) / SOURCE(POINTS[:50]) - 1).max() < 1e-10  # 1e-12 is seen


def test_callers_on_several_threads_each_start_their_own(workers):
    fields = [a_sum(1), a_sum(8)] * 2
    expected = [field(POINTS) for field in fields]
    workers.clear()
    with ThreadPoolExecutor(4, thread_name_prefix="caller") as pool:
        found = list(pool.map(lambda field: field(POINTS), fields))
    assert any(not thread.name.startswith("caller") for thread in workers)
    assert blas_threads() == {3}
    for a, b in zip(found, expected, strict=True):
        assert np.abs(a - b).max() < 1e-13  # ε for each wave: BLAS may sum in another order


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_process_forked_after_threaded_work_can_do_the_same(workers):
    field = a_sum(1)
    expected = field(POINTS)
    assert workers
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(field, (POINTS,)).get(PATIENCE), expected)
