"""`max_memory` holds for the whole call."""

import tracemalloc

import numpy as np
import pytest

import epw

SIZE = np.array([3, 2, 1.7])
BOX, GIVEN = epw.Cavity.box(SIZE), {"walls": epw.Robin(0.1), "tol": 3e-2}


def places(count):
    return SIZE * np.random.default_rng(count).uniform(0.1, 0.9, (count, 3))


def solve(budget):
    epw.solve(BOX, 1, source=places(30), receivers=places(3000), max_memory=budget, **GIVEN)


def sweep_of_sources(budget):
    kappas = np.linspace(1, 1.2, 30)
    epw.sweep(BOX, kappas, places(5), source=places(20), max_memory=budget, **GIVEN)


def long_sweep(budget):
    kappas = np.linspace(1, 1.2, 8000)
    epw.sweep(BOX, kappas, places(8), source=places(1), max_memory=budget, **GIVEN)


def impulse_response(budget):
    given = GIVEN | {"source": places(2), "max_frequency": 40, "duration": 0.1}
    epw.acoustics.impulse_response(BOX, places(20), max_memory=budget, **given)


@pytest.mark.parametrize(
    ("call", "budget", "cause"),
    [
        (solve, 3e7, "30 fields at 3,000 receivers"),
        (sweep_of_sources, 2e7, None),
        (long_sweep, 7e7, "8,000 frequencies with 8 values"),
        (impulse_response, 6e7, "at 40 receivers"),
    ],
)
def test_a_call_stays_within_the_budget_and_is_refused_under_far_less(call, budget, cause):
    epw.sweep(BOX, np.linspace(1, 1.1, 20), places(2), source=places(1), **GIVEN)  # the imports
    import scipy.signal  # noqa: F401

    tracemalloc.start()
    try:
        call(budget)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < budget
    if cause:
        with pytest.raises(ValueError, match=cause):
            call(budget / 4)


def test_a_long_barrier_is_refused_with_the_estimate_before_it_is_solved(monkeypatch):
    monkeypatch.delattr("epw.trefftz.discrete.Discrete.solve")
    sheet = epw.Exterior([(0, 0, 0), (20, 0, 0), (20, 0, 3), (0, 0, 3)], [(0, 1, 2, 3)], ground=0)
    with pytest.raises(ValueError, match=r"waves and about [\d.]+ GB of memory"):
        epw.solve(sheet, 2 * np.pi * 500 / 343, source=(10, -3, 1), max_memory=4e9)
