"""Each limit on the next size, and each reason to stop, from both sides."""

import pytest

from epw.solver import growth

PLENTY = 10**6


@pytest.mark.parametrize(
    ("reach", "degree", "size"), [(0, 0, 50), (20, 0, 1250), (20, 19, 1250), (20, 29, 2700)]
)
def test_the_first_size_covers_the_wavenumber_and_the_known_degree(reach, degree, size):
    assert growth.first_size(reach, degree) == size


@pytest.mark.parametrize(
    ("wanted", "taken"), [(101, 115), (120, 120), (168, 168), (185, 185), (200, 150), (230, 170)]
)
def test_a_step_follows_the_rate_within_its_limits(wanted, taken):
    """In √P, from 100, at a digit for each 20. The aim is a quarter of the tolerance."""
    history, aim = [(80**2, 1.0), (100**2, 0.1)], 10 ** (-(wanted - 80) / 20)
    assert growth.next_size(history, 4 * aim, PLENTY) == pytest.approx(taken**2, abs=1)


def test_the_budget_caps_a_step_and_ends_growth_when_no_useful_step_is_left():
    history = [(100**2, 0.1)]
    assert growth.next_size(history, 1e-9, 116**2) == 116**2
    assert growth.next_size(history, 1e-9, 114**2) == "memory"


@pytest.mark.parametrize(
    ("errors", "stops"),
    [
        ([4e-15], True),
        ([6e-15], False),
        ([9e-12, 5e-12], True),
        ([9e-12, 4e-12], False),
        ([1.2e-11, 1.1e-11], False),
    ],
)
def test_only_a_stall_near_the_floor_is_put_down_to_rounding(errors, stops):
    history = list(zip((400, 900), errors, strict=False))
    assert (growth.next_size(history, 1e-16, PLENTY) == "rounding") == stops


@pytest.mark.parametrize(
    ("needed", "limit", "stops"), [(265, 200, True), (255, 200, False), (400, 290, False)]
)
def test_a_poor_rate_ends_growth_only_once_fits_are_costly(needed, limit, stops):
    history = [(root**2, 10 ** (-root / 50)) for root in (60, 80, 100)]
    assert (growth.next_size(history, 4 * 10 ** (-needed / 50), limit**2) == "rate") == stops
