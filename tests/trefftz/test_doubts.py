"""What `solve` says when it cannot do what was asked."""

import tracemalloc

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import epw
from benchmarks.cavities import L_PLAN, SIZE, SOURCE, furnished, patched, points_in, relative
from benchmarks.modal_sum import box_field
from epw.cells.scene import layout_of

BOX, BENT, SOME = epw.Cavity.box(SIZE), epw.Cavity.prism(L_PLAN, 3), epw.Robin(0.1)
THREE_SQUARES = epw.Cavity.prism([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)], 1)
EIGENVALUE = np.sqrt(1.47562182397)


@pytest.mark.parametrize(
    ("cavity", "kappa", "source"),
    [
        (THREE_SQUARES, EIGENVALUE, (0.3, 1.4, 0.4)),
        (BOX, np.pi / 6, SOURCE),
        (BOX, np.pi / 6, (3, 1, 1)),  # on the mode's node, so that the field is not unique
    ],
)
def test_an_eigenvalue_is_a_doubt(cavity, kappa, source):
    with pytest.warns(epw.AccuracyWarning, match="eigenvalue"):
        field = epw.solve(cavity, kappa, source=source)
    assert field.error >= 1
    assert "DOUBTFUL" in repr(field)


@pytest.mark.parametrize("factor", [0.99, 1.01])
def test_one_percent_from_an_eigenvalue_is_none(factor):
    assert epw.solve(THREE_SQUARES, factor * EIGENVALUE, source=(0.3, 1.4, 0.4)).doubts == ()


def test_a_tolerance_under_the_floor_gives_the_best_field():
    with pytest.warns(epw.AccuracyWarning, match="floor"):
        field = epw.solve(BOX, 1, source=SOURCE, walls=SOME, tol=1e-13)
    points = points_in(BOX, SOURCE, 100)
    exact = box_field(SIZE, 1, SOURCE, points, dict.fromkeys(BOX.walls, 0.1))
    assert relative(field(points), exact) < 3 * field.error < 1e-6
    assert field.error == min(error for _, error in field.history)


def test_the_memory_budget_holds_and_is_named():
    epw.solve(BENT, 2, source=SOURCE, walls=SOME, tol=0.1)  # so that nothing is compiled below
    tracemalloc.start()
    with pytest.warns(epw.AccuracyWarning, match="memory budget"):
        field = epw.solve(BENT, 2, source=SOURCE, walls=SOME, tol=1e-6, max_memory=4e7)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 2e7 < peak < 4e7
    assert 1e-6 < field.error < 1e-3


def test_a_small_spot_in_the_data_is_seen():
    def spot(points, normals):
        return np.exp(-((points - (0, 1.37, 0.83)) ** 2).sum(axis=1) / 0.05**2)

    with pytest.warns(epw.AccuracyWarning):
        field = epw.solve(BOX, 1, walls={"x0": epw.Robin(0.1, spot)}, tol=1e-4, max_memory=2e7)
    expected = np.pi * 0.05**2 * box_field(SIZE, 1, (0, 1.37, 0.83), (5, 3, 2), {"x0": 0.1})
    assert field((5, 3, 2)) == pytest.approx(expected, rel=0.01)


def vented(sides, radius):
    """A box with a round patch in its wall x0."""
    turns = 2 * np.pi * (np.arange(sides) + 0.5) / sides
    rays = np.column_stack([0 * turns, np.cos(turns), np.sin(turns)])
    rim = np.array([0, 1.5, 1.5]) + np.vstack(
        [radius * rays, 1.5 * rays / abs(rays).max(1)[:, None]]
    )
    ring = [(k, (k + 1) % sides, (k + 1) % sides + sides, k + sides) for k in range(sides)]
    vertices, faces, _ = layout_of(epw.Cavity.box((4, 3, 3))).surface
    faces = [range(sides), *ring, *(np.add(face, 2 * sides) for face in faces[1:])]
    return epw.Cavity(np.vstack([rim, vertices]), faces, ["vent"] + ["wall"] * (len(faces) - 1))


def test_a_vent_too_small_to_resolve_is_a_doubt():
    walls = {"vent": epw.Dirichlet()}
    with pytest.warns(epw.AccuracyWarning, match="too small"):
        field = epw.solve(vented(28, 0.02), 0.2, source=SOURCE, walls=walls, tol=0.01)
    # The air's mean field, where a disc of capacity 4r lets it out.
    assert field((3, 2, 2)) == pytest.approx(1 / (4 * 0.02 - 0.2**2 * 36), rel=3 * field.error)


def test_a_small_absorber_near_a_mode_is_cut_out():
    cavity, walls = patched(1, 1, 0.1), {"patch": epw.Robin(3), "floor": epw.Robin(0.02)}
    coarse, fine = (
        epw.solve(cavity, 0.53, source=SOURCE, walls=walls, tol=t) for t in (3e-3, 3e-4)
    )
    points = points_in(cavity, SOURCE)
    assert relative(coarse(points), fine(points)) < 3 * coarse.error


def test_rounding_near_the_eigenvalue_zero_is_a_doubt():
    with pytest.warns(epw.AccuracyWarning, match="rounding"):
        field = epw.solve(BOX, 1e-6, source=SOURCE)
    assert field((5, 3, 2)) == pytest.approx(-1 / (1e-12 * 72), rel=3 * field.error)
    assert field.error < 0.1


def test_progress_reports_each_solve(capsys):
    seen = []
    field = epw.solve(BOX, 1, source=SOURCE, walls=SOME, progress=lambda *step: seen.append(step))
    assert tuple(seen) == field.history
    epw.solve(BOX, 1, source=SOURCE, walls=SOME, progress=True)
    assert capsys.readouterr().err.count("waves: error") == len(seen)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"walls": {"flor": SOME}}, "unknown wall 'flor'; the nearest are 'floor'"),
        ({"walls": {"floor": 0.1}}, "epw.Robin"),
        ({"walls": epw.Neumann}, "epw.Neumann()"),
        ({"source": (5, 4, 1)}, "outside the cavity, 1.5 beyond the wall 'side"),
        ({"source": [SOURCE, (1, 1, 0)]}, "on the wall 'floor'"),
        ({"source": (3.5, 2.5, 1)}, "on the wall"),
        ({"source": (1, 1)}, "source"),
        ({"source": []}, "source"),
        ({"kappa": 1 - 0.1j}, "imaginary part of at least 0"),
        ({"kappa": 0}, "kappa"),
        ({"kappa": 2000}, r"about [\d,]+ GB.*units.*--scale"),
        ({"kappa": 1e300}, "GB"),
        ({"max_memory": 1000}, "budget"),
        ({"tol": 0}, "tol"),
        ({"cavity": epw.Ball()}, "epw.Cavity or epw.Polyhedron"),
        ({"walls": epw.Robin(lambda kappa: -kappa)}, "real part of at least 0"),
        ({"walls": epw.Dirichlet(epw.PointSource((9, 9, 9), 3))}, "kappa=3"),
        ({"walls": epw.Neumann(lambda points: points[:, 0])}, r"g\(points, normals\)"),
        ({"walls": epw.Dirichlet(lambda points: points[:, 0] * np.nan)}, "finite"),
        ({"walls": epw.Dirichlet(lambda x: x), "source": [SOURCE] * 2}, "same number of fields"),
    ],
)
def test_bad_problems_are_refused_with_the_cause(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        epw.solve(**{"cavity": BENT, "kappa": 1, "source": SOURCE} | arguments)


@pytest.mark.parametrize(
    "make",
    [
        lambda: epw.Robin(-0.1),
        lambda: epw.Robin(np.inf),
        lambda: epw.Neumann("a"),
        lambda: epw.Dirichlet([1, 2]),
    ],
)
def test_bad_conditions_are_refused_as_they_are_made(make):
    with pytest.raises((ValueError, TypeError), match=r"admittance|data"):
        make()


def test_fit_points_to_solve_for_a_source_inside():
    with pytest.raises(ValueError, match=r"epw\.solve"):
        epw.fit(epw.PointSource((0, 0, 0), 1), 1)


def test_a_point_on_a_sheet_has_no_side():
    turn = Rotation.from_rotvec([0.3, -0.5, 0.8])
    corners = [(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)]
    screen = epw.Exterior(turn.apply(corners) + 5, [(0, 1, 2, 3)])
    source, on, off = turn.apply([(0.5, 0.1, 0.3), (0.4, 0, 0.3), (0.4, 1e-4, 0.3)]) + 5
    with pytest.raises(ValueError, match="is on a sheet, where the field has a value on each side"):
        epw.solve(screen, 1, source=source, receivers=[off, on])
    with pytest.raises(ValueError, match=r"For the echo there.*field\.scattered"):
        epw.solve(screen, 1, source=source, receivers=source)
    field = epw.solve(screen, 1, source=source, tol=0.1)
    assert abs(field.scattered(source)) < 1 / (4 * np.pi * 0.2) < abs(field(off))
    with pytest.warns(epw.AccuracyWarning, match="1 of 2 points are on a sheet"):
        field([off, on])


def test_a_source_in_a_sofa_is_told_so():
    room = furnished([((2.5, 1.5, 0), (4, 2.4, 0.75))])
    with pytest.raises(ValueError, match=r"inside a solid.* 0\.4 behind the wall 'furniture'"):
        epw.solve(room, 1, source=(3, 2, 0.3))


def test_an_admittance_that_would_overflow_is_refused():
    with pytest.raises(ValueError, match=r"soft, so use epw\.Dirichlet"):
        epw.Robin(1e300)
    size, source, point = (3, 2, 1.7), (2.2, 0.7, 0.6), (1, 1, 1)
    field = epw.solve(epw.Cavity.box(size), 2, source=source, walls={"x0": epw.Robin(1e140)})
    assert field(point) == pytest.approx(
        box_field(size, 2, source, point, {"x0": np.inf}), rel=1e-3
    )
