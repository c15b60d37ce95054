import os
import subprocess
import sys

import numpy as np
import psutil
import pytest
from threadpoolctl import threadpool_limits

import epw
from epw import _machine, _quotas
from epw.solver import least_squares

SOURCE = epw.PointSource((3, 0, 0), 2)


@pytest.fixture
def system(tmp_path, monkeypatch):
    """Lays out the files of control groups, on a machine of 64 cores with no other limit."""

    def lay(own="", **files):
        (tmp_path / "own").write_text(own)
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")

    for name in [name for name in os.environ if name.startswith(("SLURM", "EPW_MAX"))]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(_quotas, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(_quotas, "_GROUPS", tmp_path)
    for name in ("_fixed_memory", "_cpu_quota"):
        monkeypatch.setattr(_quotas, name, getattr(_quotas, name).__wrapped__)
    return lay


def test_without_control_groups_or_sysconf_it_is_the_physical_memory(system, monkeypatch):
    monkeypatch.delattr(os, "sysconf", raising=False)
    assert (_quotas.memory(), _quotas.cores()) == (psutil.virtual_memory().total, 64)


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("0::/", {"memory.max": 10**9, "cpu.max": "250000 100000"}),
        (
            "0::/slurm/job_1/step_0",
            {
                "slurm/job_1/memory.max": 10**9,
                "slurm/job_1/step_0/memory.max": "max",
                "slurm/job_1/step_0/cpu.max": "300000 100000",
                "slurm/cpu.max": "max 100000",
                "other/memory.max": 1,
            },
        ),
        (
            "5:memory:/user.slice/a\n3:cpu,cpuacct:/user.slice/b",
            {
                "memory/user.slice/a/memory.limit_in_bytes": 10**9,
                "cpu/cpu.cfs_quota_us": -1,
                "cpu/cpu.cfs_period_us": 100000,
                "cpu/user.slice/cpu.cfs_quota_us": 150000,
                "cpu/user.slice/cpu.cfs_period_us": 50000,
            },
        ),
    ],
    ids=["Docker", "Slurm", "systemd, version 1"],
)
def test_the_lowest_limit_of_our_own_groups_counts(own, files, system):
    system(own, **files)
    assert (_quotas.memory(), _quotas.cores()) == (10**9, 3)


def test_slurms_variables_count(system, monkeypatch):
    for name in ("MEM_PER_CPU=100", "CPUS_ON_NODE=8", "CPUS_PER_TASK=4", "MEM_PER_NODE=0"):
        monkeypatch.setenv(*f"SLURM_{name}".split("="))
    assert (_quotas.memory(), _quotas.cores()) == (800 * 2**20, 4)


def test_the_override_wins_both_ways(system, monkeypatch):
    for given, expected in (("1e15", 1e15), ("1.5 GB", 1.5e9), ("200m", 2e8)):
        monkeypatch.setenv("EPW_MAX_MEMORY", given)
        assert _quotas.memory() == expected
    with pytest.raises(ValueError, match=r"this machine has 0\.2 GB"):
        epw.fit(SOURCE, 2, epw.cube(), size=5000)
    monkeypatch.setenv("EPW_MAX_MEMORY", "plenty")
    with pytest.raises(ValueError, match="EPW_MAX_MEMORY must be bytes"):
        epw.fit(SOURCE, 2)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces it")
def test_a_limit_on_the_address_space_gives_the_estimate():
    command = (
        f"ulimit -v 2500000; {sys.executable} -m epw fit --kappa 2 --source 3,0,0 --domain cube"
    )
    env = os.environ | {"OMP_NUM_THREADS": "1"}  # each thread reserves address space
    small, large = (
        subprocess.run(f"{command} --size {size}", shell=True, env=env, capture_output=True)
        for size in (100, 16000)
    )
    assert (small.returncode, large.returncode) == (0, 2)
    assert b"would need about 5.0 GB" in large.stderr


def test_a_hidden_limit_gets_a_message(monkeypatch):
    monkeypatch.setattr(least_squares.Workspace, "__init__", lambda *_: np.empty(2**58))
    with pytest.raises(ValueError, match=r"memory ran out.*EPW_MAX_MEMORY"):
        epw.fit(SOURCE, 2)


INTERRUPTED = """
import os, signal, time
from epw._machine import interruptibly

def work():
    time.sleep(0.1)
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep({seconds})
    print("finished")

signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    interruptibly(work)
except {caught}:
    print("caught")
"""


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
@pytest.mark.parametrize(
    ("caught", "seconds", "printed"),
    [("KeyboardInterrupt", 1, ["caught", "finished"]), ("OSError", 30, [])],
)
def test_only_a_normal_exit_waits_for_the_work_that_ctrl_c_left(caught, seconds, printed):
    code = INTERRUPTED.format(caught=caught, seconds=seconds)
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.split() == printed


def blas_threads():
    return {library.num_threads for library in _machine.blas().lib_controllers}


def test_blas_keeps_to_the_quota_while_we_work(monkeypatch):
    seen = []
    monkeypatch.setattr(_machine, "cores", lambda: 2)
    blas_threads()
    with threadpool_limits(3):
        epw.fit(SOURCE, 2, size=50, progress=lambda size, done: seen.append(blas_threads()))
        assert (seen[1], blas_threads()) == ({2}, {3})


def test_claims_run_on_one_blas_thread(monkeypatch):
    seen, beta = [], epw.beta
    monkeypatch.setattr(epw, "beta", lambda *a: seen.append(blas_threads()) or beta(*a))
    blas_threads()
    with threadpool_limits(2):
        epw.validation.verify("beta-formula")
        assert (seen[0], blas_threads()) == ({1}, {2})
