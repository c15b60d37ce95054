import numpy as np
import pytest

import epw
from epw.geometry import extremal

WOMERSLEY = {3: 3.38668, 5: 36.17359, 9: 201.5589, 10: 266.3178, 20: 1535.653}  # log det K_L


@pytest.mark.parametrize("degree", WOMERSLEY)
def test_points_come_close_to_the_published_determinants(degree):
    rule = epw.extremal_points(degree)
    harmonics = epw.special.spherical_harmonic(*epw.modes(degree), rule.points[:, None])
    assert 2 * np.linalg.slogdet(harmonics)[1] == pytest.approx(WOMERSLEY[degree], rel=2e-3)
    assert rule.weights.min() > 0
    integrals = rule.weights @ harmonics
    assert abs(integrals[0] - np.sqrt(4 * np.pi)) + np.abs(integrals[1:]).max() < 1e-12


def test_the_cache_is_used_and_a_damaged_one_replaced(tmp_path, monkeypatch):
    monkeypatch.setenv("EPW_CACHE_DIR", str(tmp_path))
    first = epw.extremal_points(2)
    (cached,) = tmp_path.iterdir()
    cached.write_bytes(b"damaged")
    epw.extremal_points(2)
    monkeypatch.delattr(extremal, "_compute")
    np.testing.assert_array_equal(epw.extremal_points(2).points, first.points)


def test_the_best_of_fewer_starts_is_not_taken_from_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("EPW_CACHE_DIR", str(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(extremal, "_starts", lambda degree: 1)
        poor = epw.extremal_points(5)
    assert not np.array_equal(epw.extremal_points(5).points, poor.points)


def test_an_unwritable_cache_is_no_error(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("EPW_CACHE_DIR", str(tmp_path / "file" / "below"))
    assert len(epw.extremal_points(1)) == 4
