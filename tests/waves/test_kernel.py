import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import epw
from epw import _machine
from epw.solver.dense import Combination
from epw.waves import compiling, kernel
from epw.waves.plane import is_paired

EPS = np.finfo(float).eps
RNG = np.random.default_rng(0)
WAVES = epw.evanescent_waves(5, 300, 12)
POINTS = RNG.uniform(-0.5, 0.5, (5000, 3))


def raw(phase, shift):
    out = np.empty((2, 1, 1))
    wave = np.array([[phase, 0, 0, 0, 0, 0, shift]], float)
    kernel.fill(wave, np.eye(1, 3), np.eye(1, 5, 3), out[0], out[1])
    return complex(out[0, 0, 0], out[1, 0, 0])


def test_exp_sin_and_cos_are_right_to_a_few_ulps_at_any_phase():
    phases = RNG.choice([-1, 1], 2000) * 10 ** RNG.uniform(-5, 8, 2000)
    for phase, shift in zip(phases, RNG.uniform(-700, 700, 2000), strict=True):
        assert abs(raw(phase, shift) / (np.exp(shift) * np.exp(1j * phase)) - 1) < 4 * EPS


def test_underflow_overflow_and_nan():
    assert raw(1, -800) == raw(1, -1e300) == raw(1, -np.inf) == 0
    assert raw(0, 709.7).real == pytest.approx(np.exp(709.7), rel=4 * EPS)
    assert not np.isfinite([raw(1, 709.9), raw(1, 1e300)]).any()
    assert np.isnan([raw(np.nan, 0), raw(0, np.nan), raw(np.inf, 0)]).all()


def test_doubtful_values_warn():
    with pytest.warns(epw.AccuracyWarning, match="overflows"):
        WAVES((1000, 0, 0))
    with pytest.warns(epw.AccuracyWarning, match="phases reach"):
        epw.propagative_waves(5, 3)((1e12, 0, 0))


@pytest.mark.parametrize("shape", [(), (3,), (20,)])
@pytest.mark.parametrize("paired", [False, True])
def test_sums_match_the_matrix(shape, paired):
    d = WAVES.directions
    waves = epw.PlaneWaves(np.vstack([d, -d.conj() if paired else -d]), 5)
    assert is_paired(waves) == paired
    coefficients = RNG.normal(size=(600, *shape)) + 1j * RNG.normal(size=(600, *shape))
    matrix = waves.scales * np.exp(5j * POINTS[:700] @ waves.directions.T)
    np.testing.assert_allclose(waves(POINTS[:700]), matrix, rtol=100 * EPS)  # exponents reach 50
    values = Combination(waves, coefficients)(POINTS[:700])
    np.testing.assert_allclose(values, matrix @ coefficients, rtol=0, atol=600 * EPS)


def test_evaluation_does_not_form_the_matrix():
    field = Combination(WAVES, np.ones(300))
    field(POINTS[:1])
    tracemalloc.start()
    field(POINTS)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 * len(WAVES) * len(POINTS) / 20


def test_single_precision_directions_become_exact_solutions():
    d = epw.PlaneWaves(WAVES.directions.astype(np.complex64), 5).directions
    assert np.abs(d - WAVES.directions).max() < 1e-6
    assert np.abs((d * d).sum(axis=1) - 1).max() < 10 * EPS * np.abs(d).max() ** 2


def test_the_loops_are_vectorised():
    function = numba.njit(**compiling.OPTIONS)(kernel.accumulate.py_func)
    ones = np.ones((1, 1), complex)
    function(np.zeros((1, 7)), np.zeros((1, 3)), ones, ones, ones.copy())
    code = next(iter(function.inspect_llvm().values()))
    assert re.search(r"shl <\d+ x i64>", code)  # only exp and the sign of sin and cos shift
    assert not re.search(r"call .*@(llvm\.)?(exp|sin|cos)\b", code)


def _sum(targets):
    return Combination(WAVES, np.ones((300, targets)))(POINTS)


def test_threads_may_call_it_at_once_and_blas_is_restored():
    before = [pool["num_threads"] for pool in (_sum(8), threadpool_info())[1]]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(_sum, [1, 8] * 4))
    assert [pool["num_threads"] for pool in threadpool_info()] == before
    for result in results:
        np.testing.assert_allclose(result[:, 0], _sum(1)[:, 0], rtol=0, atol=300 * EPS)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods()[:2])
def test_worker_processes_may_call_it(method):
    field = Combination(WAVES, np.ones(300))
    expected = field(POINTS)
    with multiprocessing.get_context(method).Pool(1) as pool:
        np.testing.assert_array_equal(pool.apply_async(field, (POINTS,)).get(120), expected)


def test_thread_settings_are_respected(monkeypatch):
    with threadpool_limits(1):
        assert _machine.threads() == 1
    for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        with monkeypatch.context() as patch:
            patch.setenv(name, "1")
            assert _machine.threads() == 1


def run_anew(code, folder, **variables):
    run = subprocess.run(
        [sys.executable, "-c", f"import epw; {code}"],
        cwd=folder,
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )
    assert run.stderr == ""
    return run.stdout.split()


ONE_WAVE = "print(abs(epw.propagative_waves(1, 4)((0, 0, 0))[0]))"


def test_it_runs_where_no_cache_can_be_written(tmp_path):
    shutil.copytree(
        Path(epw.__file__).parent, tmp_path / "epw", ignore=shutil.ignore_patterns("__pycache__")
    )
    blocker = tmp_path / "epw" / "waves" / "__pycache__"
    blocker.touch()  # a file in the folder's place stops even root
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocker))
    printed = run_anew(f"print(epw.__file__); {ONE_WAVE}", tmp_path, **homes)
    assert printed == [str(tmp_path / "epw" / "__init__.py"), "0.5"]


def test_a_damaged_cache_is_written_anew(tmp_path):
    run_anew(ONE_WAVE, tmp_path, NUMBA_CACHE_DIR=str(tmp_path))
    for pattern, damage in (("*.nbi", b""), ("*.nbc", b"half")):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(damage)
        assert run_anew(ONE_WAVE, tmp_path, NUMBA_CACHE_DIR=str(tmp_path)) == ["0.5"]
        assert path.stat().st_size > 100


def test_it_runs_without_the_compiler(tmp_path):
    code = (
        "u = epw.random_solution(1, 2); found = epw.fit(u, 1, boundary='impedance', tol=1e-6); "
        "print(abs(found((0.1, 0.2, 0.3)) / u((0.1, 0.2, 0.3)) - 1))"
    )
    assert float(*run_anew(code, tmp_path, NUMBA_DISABLE_JIT="1")) < 1e-5
