import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import epw
from epw.geometry.domain import Domain
from epw.io import reading

VERSION_1 = Path(__file__).with_name("solution-version-1.npz")  # kept for good; never rewrite it
SOURCE = epw.PointSource((0, 0, 3), 1)
POINTS = np.array([(0.1, 0.2, 0.0), (0, 0, 1)])


def test_version_1_opens_whole():
    solution = epw.load(VERSION_1)
    assert (solution.kappa, solution.boundary, len(solution.waves)) == (1, "impedance", 60)
    np.testing.assert_allclose(solution.domain.vertices, epw.tetrahedron().vertices)
    assert 0 < solution.residual < solution.error < 1e-2
    assert solution.interior_error == solution.error
    assert solution.history == ((60, solution.error),)
    assert solution.doubts[0].startswith("tol=1e-12 was not met")
    np.testing.assert_allclose(solution(POINTS), SOURCE(POINTS), rtol=2 * solution.error)


@pytest.mark.parametrize("domain", [epw.Ball((0, 0, 0.5), 1.5), epw.tetrahedron()])
@pytest.mark.parametrize("data", [SOURCE, lambda x: SOURCE(x)[:, None] * [1, 2j]])
def test_everything_comes_back(domain, data, tmp_path):
    solution = epw.fit(data, 1, domain, tol=1e-5)
    solution.save(tmp_path / "no suffix")
    loaded = epw.load(tmp_path / "no suffix")
    assert repr(loaded) == repr(solution)
    assert (loaded.history, loaded.errors.tolist()) == (solution.history, solution.errors.tolist())
    np.testing.assert_array_equal(loaded(POINTS), solution(POINTS))


def test_a_fit_to_samples_has_the_interior_error_that_its_file_knows(tmp_path):
    points = epw.Ball().boundary_rule(50).points
    solution, path = epw.fit_samples(points, SOURCE(points), 1), tmp_path / "u.npz"
    solution.save(path)
    assert epw.load(path).interior_error == solution.interior_error != solution.error
    with np.load(path) as file:
        arrays = {name: file[name] for name in file if name != "interior_error"}
    np.savez(path, **arrays)
    epw.load(path).save(path)
    assert epw.load(path).interior_error == np.inf
    assert "interior error unknown" in repr(epw.load(path))


def test_a_new_process_gets_the_same_values(tmp_path):
    solution = epw.fit(SOURCE, 1, tol=1e-5)
    solution.save(tmp_path / "u.npz")
    code = "import epw, sys; print(epw.load(sys.argv[1])((0.1, 0.2, 0)))"
    printed = subprocess.check_output([sys.executable, "-c", code, tmp_path / "u.npz"], text=True)
    assert complex(printed) == solution(POINTS[0])


def test_an_unknown_domain_is_not_saved_as_a_ball(tmp_path):
    class Lens(Domain):
        center, radius, _shape = np.zeros(3), 1.0, None

    solution = epw.load(VERSION_1)
    solution.domain = Lens()
    with pytest.raises(TypeError, match="no file format for a solution on a Lens"):
        solution.save(tmp_path / "u.npz")
    assert not list(tmp_path.iterdir())


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(file, **arrays):
        file.write(b"half")
        raise OSError("no space")

    (tmp_path / "u.npz").write_bytes(b"old")
    monkeypatch.setattr(np, "savez", full_disk)
    with pytest.raises(OSError, match="no space"):
        epw.load(VERSION_1).save(tmp_path / "u.npz")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 99}, "from a newer epw"),
        ({"coefficients": np.ones(3)}, "shape of coefficients"),
        ({"errors": np.array([np.nan])}, "errors must be finite"),
        ({"kappa": np.array([{}])}, "never unpickled"),
        ({"kappa": 1 + 1j}, "kappa must be a positive finite real"),
        ({"directions": None}, "has no 'directions'"),
    ],
)
def test_wrong_contents_get_a_clear_error(change, message, tmp_path):
    with np.load(VERSION_1) as arrays:
        np.savez(
            tmp_path / "u.npz",
            **{k: v for k, v in (dict(arrays) | change).items() if v is not None},
        )
    with pytest.raises(ValueError, match=message):
        epw.load(tmp_path / "u.npz")


def test_damage_anywhere_is_refused_or_harmless(tmp_path):
    whole, path, refused = VERSION_1.read_bytes(), tmp_path / "u.npz", 0
    expected = epw.load(VERSION_1)(POINTS)
    for place in range(1, len(whole), 37):
        for damaged in (
            whole[:place],
            whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :],
        ):
            path.write_bytes(damaged)
            try:
                np.testing.assert_array_equal(epw.load(path)(POINTS), expected)
            except ValueError as error:
                refused += "damaged" in str(error)
    assert refused > 1.5 * len(whole) / 37


def test_an_archive_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    np.savez_compressed(tmp_path / "u.npz", zeros=np.zeros(10**6))
    monkeypatch.setattr(reading, "MAX_FILE_BYTES", 10**6)
    with pytest.raises(ValueError, match="unpacked, it has 8,000"):
        epw.load(tmp_path / "u.npz")


def test_an_old_file_counts_a_resonance_in_its_interior_error(tmp_path):
    with np.load(VERSION_1) as file:
        np.savez(tmp_path / "u.npz", **{**file, "resonance_error": 0.5})
    solution = epw.load(tmp_path / "u.npz")
    assert solution.error < solution.interior_error == 0.5
