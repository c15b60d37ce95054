"""The memory and the cores that this process may use, whoever limits them."""

import functools
import importlib
import math
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


def _group_folders(controller: str) -> Iterator[Path]:
    """Our control group and all above it, in versions 1 and 2: Docker, systemd, Slurm."""
    paths = {"/"}
    with suppress(OSError):
        for line in _OWN_GROUPS.read_text().splitlines():
            controllers, _, path = line.partition(":")[2].partition(":")
            if not controllers or controller in controllers.split(","):
                paths.add(path)
    for root in (_GROUPS, _GROUPS / controller):
        for own in map(Path, paths):
            yield from (root / str(part).lstrip("/") for part in (own, *own.parents))


@functools.cache
def _fixed_memory() -> float:
    import psutil

    limits = [psutil.virtual_memory().total]
    for folder in _group_folders("memory"):
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            with suppress(ValueError, OSError):  # absent, or "max"
                limits.append(int((folder / name).read_text()))
    return min(limits)


def _variable(name: str) -> float:
    """A number from the environment; infinite if it is absent, or 0 as Slurm writes "no limit"."""
    value = os.environ.get(name, "")
    return (int(value) if value.isdecimal() else 0) or math.inf


def _address_space() -> float:
    """What is left under `ulimit -v` and `ulimit -d`, which libraries and stacks count against."""
    left = math.inf
    if sys.platform == "linux":  # elsewhere they do not exist, or are not enforced
        import resource

        import psutil

        for kind, used in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                for library in ("scipy.linalg", "numba"):  # so that they are counted from the start
                    importlib.import_module(library)
                left = min(left, max(limit - getattr(psutil.Process().memory_info(), used), 0))
    return left


def memory() -> float:
    """Bytes: $EPW_MAX_MEMORY if it is set, and otherwise the lowest limit that we can find."""
    if given := os.environ.get("EPW_MAX_MEMORY", "").strip():
        found = re.fullmatch(r"(\d+\.?\d*(?:e\+?\d+)?) ?([kmgt]?)i?b?", given.lower())
        if not found or not float(found[1]):
            raise ValueError(f"EPW_MAX_MEMORY must be bytes, such as 8e9 or 8GB, got {given!r}")
        return float(found[1]) * _PREFIXES[found[2]]
    by_core = _variable("SLURM_MEM_PER_CPU") * _variable("SLURM_CPUS_ON_NODE")
    slurm = 2**20 * min(_variable("SLURM_MEM_PER_NODE"), by_core)
    return min(_fixed_memory(), slurm, _address_space())


@functools.cache
def _cpu_quota() -> float:
    """In cores, as `docker --cpus` and systemd's CPUQuota set it."""
    limits = [math.inf]
    for folder in _group_folders("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(ValueError, OSError):  # absent, or "max"
                quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
                limits += [math.ceil(quota / period)] if quota > 0 else []
    return min(limits)


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    count = len(affinity(0)) if affinity else os.cpu_count() or 1
    return int(min(count, _cpu_quota(), _variable("SLURM_CPUS_PER_TASK")))
