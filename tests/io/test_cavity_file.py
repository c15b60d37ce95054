"""The field in a cavity saves and loads whole, as format version 2."""

from pathlib import Path

import numpy as np
import pytest

import epw
from benchmarks.cavities import FURNITURE, SOURCE, furnished, patched, points_in

SAVED = Path(__file__).with_name("field-version-2.npz")
VALUES = [-0.570861970120 + 0.143741363548j, -0.512699757059 + 0.152172699709j]  # when it was saved


@pytest.mark.parametrize(
    ("cavity", "source", "walls"),
    [
        (furnished(FURNITURE[:1]), [SOURCE, (5, 3, 2)], epw.Robin(0.2)),
        (patched(1, 1, 0.3), SOURCE, {"patch": epw.Robin(0.1, 1j), "x0": epw.Robin(0.1)}),
        (patched(1, 1, 0.3), None, epw.Robin(1, 1)),
    ],
)
def test_everything_comes_back(cavity, source, walls, tmp_path):
    field = epw.solve(cavity, 1 + 0.01j, source=source, walls=walls, tol=0.01)
    field.doubts = ("a doubt",)
    field.save(tmp_path / "field")
    loaded, points = epw.load(tmp_path / "field"), points_in(cavity, None, 50)
    assert np.array_equal(loaded(points), field(points))
    assert np.array_equal(loaded.gradient(points), field.gradient(points))
    for name in ("kappa", "error", "errors", "doubts", "history", "sources"):
        assert np.array_equal(getattr(loaded, name), getattr(field, name))
    assert (repr(loaded), repr(loaded.cavity)) == (repr(field), repr(cavity))


def test_the_kept_file_of_version_2_opens():
    field = epw.load(SAVED)
    assert (field.kappa, len(field.cavity.cells), field.cavity.volume) == (1, 3, pytest.approx(3))
    assert field([(1.5, 0.5, 0.5), (0.5, 1.5, 0.2)]) == pytest.approx(VALUES, rel=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cell1/coefficients": np.ones((3, 1))}, "shape of coefficients"),
        ({"cell0/source_weights": np.ones(999)}, "shape of source_weights"),
        ({"cell0/source_columns": np.array([5])}, "source_columns"),
        ({"cell0/piston_sizes": np.array([3])}, "piston_sizes"),
        ({"cell2/planes": np.ones((6, 3))}, "shape of planes"),
        ({"cells": 4}, "has no 'cell3/"),
        ({"errors": np.ones(2)}, "shape of errors"),
        ({"face_sizes": np.array([3])}, "face_sizes"),
        ({"kappa": 1 - 1j}, "kappa"),
    ],
)
def test_wrong_contents_get_a_clear_error(change, message, tmp_path):
    with np.load(SAVED) as file:
        np.savez(tmp_path / "wrong.npz", **dict(file) | change)
    with pytest.raises(ValueError, match=f"damaged.*{message}"):
        epw.load(tmp_path / "wrong.npz")
