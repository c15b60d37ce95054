"""Clocks, memory, errors and the shared test problems."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import epw
from epw._checks import Array
from epw.geometry.domain import Domain, shape_of

Function = Callable[[Array], Array]
Rows = Iterator[tuple[Any, ...]]  # of a table, the header first
GAP = 4 * np.pi / 15  # two thirds of a wavelength at κ = 5
DOMAINS = {"ball": epw.Ball(), "cube": epw.cube(), "tetrahedron": epw.tetrahedron()}
_FEET = {"ball": (1, 0, 0), "cube": (3**-0.5, 0, 0), "tetrahedron": (0, 0, -1 / 3)}


def source(name: str, kappa: float = 5, gap: float = GAP) -> epw.PointSource:
    """A point source at this distance from the middle of a face, as in Section 7.4."""
    foot = np.array(_FEET[name])
    return epw.PointSource(foot * (1 + gap / np.linalg.norm(foot)), kappa)


def timed(work: Callable[[], Any], repeats: int = 5) -> tuple[float, Any]:
    """The least time of several runs, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_bytes(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def probe_points(domain: Domain, count: int = 12_000) -> Array:
    return np.vstack(
        [shape_of(domain).check_rule(count).points, shape_of(domain).interior_points(count // 6)]
    )


def true_error(found: Function, exact: Function, domain: Domain, count: int = 12_000) -> float:
    """The largest difference over the largest value, inside and on the boundary."""
    points = probe_points(domain, count)
    values = exact(points)
    return np.abs(found(points) - values).max() / np.abs(values).max()
