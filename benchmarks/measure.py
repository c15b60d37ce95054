"""Clocks, memory, errors and the shared test problems."""

import time
import tracemalloc

import numpy as np

import epw

GAP = 4 * np.pi / 15  # two thirds of a wavelength at κ = 5
DOMAINS = {"ball": epw.Ball(), "cube": epw.cube(), "tetrahedron": epw.tetrahedron()}
_FEET = {"ball": (1, 0, 0), "cube": (3**-0.5, 0, 0), "tetrahedron": (0, 0, -1 / 3)}


def source(name, kappa=5, gap=GAP):
    """A point source at this distance from the middle of a face, as in Section 7.4."""
    foot = np.array(_FEET[name])
    return epw.PointSource(foot * (1 + gap / np.linalg.norm(foot)), kappa)


def timed(work, repeats=5):
    """The least time of several runs, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def probe_points(domain, count=12_000):
    return np.vstack([domain._check_rule(count).points, domain._interior_points(count // 6)])


def true_error(found, exact, domain, count=12_000):
    """The largest difference over the largest value, inside and on the boundary."""
    points = probe_points(domain, count)
    values = exact(points)
    return np.abs(found(points) - values).max() / np.abs(values).max()
