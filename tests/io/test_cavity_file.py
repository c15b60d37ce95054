"""The field in a cavity saves and loads whole, as format version 3."""

from pathlib import Path

import numpy as np
import pytest

import epw
from benchmarks.cavities import FURNITURE, SOURCE, furnished, patched, points_in
from benchmarks.furnished import as_arrays, box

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


def test_the_choice_of_air_comes_back_with_its_notes(tmp_path):
    faces = box((0, 0, 0), (2, 1, 1), "wall")[:5] + box((0, 0, 1.002), (2, 1, 2), "lid")[4:5]
    faces += box((1.5, 0, 0), (2, 1, 1), "screen")[:1] + box((0, 0, 0), (2, 1, 1), "floor")[4:5]
    cavity = epw.Cavity(*as_arrays(faces), inside=(1.7, 0.5, 0.5), gap=0.01)
    epw.solve(cavity, 1, source=(1.7, 0.5, 0.5), tol=0.1).save(tmp_path / "field")
    for path in (tmp_path / "field", SAVED.with_name("field-version-3.npz")):
        loaded = epw.load(path).cavity
        assert (loaded.volume, loaded.walls) == (pytest.approx(0.501), cavity.walls)
    assert epw.load(tmp_path / "field").cavity.notes == cavity.notes


def test_version_2_keeps_an_air_that_would_now_need_a_point(tmp_path):
    """There, whatever lay within a larger shell was solid."""
    arrays = as_arrays(box((0, 0, 0), (2, 2, 2), "outer") + box((0.2,) * 3, (1.8,) * 3, "inner"))
    field = epw.solve(epw.Cavity(*arrays, inside=(0.1, 1, 1)), 1, walls=epw.Robin(1, 1), tol=0.3)
    field.save(tmp_path / "new.npz")
    with np.load(tmp_path / "new.npz") as file:
        old = {key: file[key] for key in file.keys() - {"inside", "gap", "notes"}}
    np.savez(tmp_path / "old.npz", **old | {"format_version": 2})
    assert epw.load(tmp_path / "old.npz").cavity.volume == pytest.approx(8 - 1.6**3)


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


def test_the_kept_file_of_version_4_opens():
    field = epw.load(SAVED.with_name("field-version-4.npz"))
    found = [*field([(0.5, 0.5, 1.2), (5, 5, 5)]), field.far_field((0, 0, 1))]
    assert found == pytest.approx(
        [(2.069626973 - 0.712297735j), (1.202030162 - 1.592832004j), (0.085986341 - 0.133779934j)],
        abs=1e-8,
    )
    assert (field.cavity.ground, field.cavity.walls) == (1, ("piston",))
