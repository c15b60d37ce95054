"""The error that `solve` reports, against NGSolve's values and exact sums."""

from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import epw
from benchmarks import openings
from benchmarks.cavities import SIZE, SOURCE, points_in, relative
from benchmarks.drawn import draw
from benchmarks.furnished import as_arrays, box
from benchmarks.modal_sum import WALLS, box_field
from benchmarks.shapes import regular_polygon, tube
from epw.trefftz.accuracy.estimate import Estimator
from epw.trefftz.accuracy.residuals import Residuals
from epw.trefftz.discrete import Discrete
from epw.trefftz.request import checked_request
from epw.trefftz.solving import problem_at

PINNED = np.loadtxt(Path(__file__).with_name("drawn_values.txt"))
FAR_ROOM, INSIDE, ROOM = (6.41, 1.8, 1.375), (4.09, 1.01, 1.005), (2.8, 1.8, 1.375)


def solved(case, **more):
    return epw.solve(case.cavity, case.kappa, source=case.source, walls=case.walls, **more)


@pytest.mark.parametrize("seed", np.unique(PINNED[:, 0]).astype(int).tolist())
def test_the_error_of_a_drawn_problem_is_neither_hidden_nor_far_overstated(seed):
    """Necks, slits, plates, wedges, stairs, curved walls, patches, and a sharp resonance."""
    case, rows = draw(seed), PINNED[PINNED[:, 0] == seed]
    points, expected = rows[:, 1:4], rows[:, 4:] @ (1, 1j)
    field = solved(case, receivers=points if len(case.parts) > 1 else None, tol=2e-2)
    assert field.error / 15 < relative(field(points), expected) < 3 * field.error <= 6e-2


@pytest.mark.parametrize(
    ("case", "point", "expected"),
    [
        (openings.vent(40), FAR_ROOM, 0.004869 + 0.003025j),
        (openings.vent(63), FAR_ROOM, -1.526e-4 + 2.37e-5j),  # 50 dB down
        (openings.orifice(800), (0.8506, 0.06, 0.055), 0.03615 + 0.13197j),
    ],
    ids=["vent at 40 Hz", "vent at 63 Hz", "orifice"],
)
def test_the_tolerance_holds_at_a_receiver_beyond_a_small_opening(case, point, expected):
    field = solved(case, receivers=point, tol=1e-2)
    assert field(point) == pytest.approx(expected, rel=field.error)
    assert field.error <= 1e-2


def test_a_resonator_is_watched_without_a_receiver():
    """It fills 3e-5 of the air, and levels that leave it out agree with each other."""
    field = solved(openings.resonator(101), tol=2e-2)
    assert field(ROOM) == pytest.approx(-0.00776 - 0.00653j, rel=field.error)
    # Inside it the field is 130 times the mean, so the same error of the whole is 7 times larger.
    assert field(INSIDE) == pytest.approx(1.90 - 2.11j, rel=7 * 3 * field.error)


@pytest.mark.parametrize(("memory", "advice"), [(3.3e7, "sharp resonance"), (8e7, "memory budget")])
def test_a_resonance_that_the_waves_have_moved_is_a_doubt(memory, advice):
    with pytest.warns(epw.AccuracyWarning, match=advice):
        field = solved(openings.resonator(101.5), max_memory=memory)
    assert 0.1 < abs(field(INSIDE) / (16.6 - 4.4j) - 1) < 3 * field.error
    assert field.error == field.history[-1][1]


def test_a_quiet_part_that_is_not_settled_is_a_doubt(monkeypatch):
    monkeypatch.setattr("epw.trefftz.accuracy.refinement.SETTLED", 1e-3)
    with pytest.warns(epw.AccuracyWarning, match="small or quiet part"):
        assert solved(openings.vent(63), tol=1e-3, max_memory=3.5e7).error < 1e-3


@pytest.mark.parametrize(
    ("size", "kappa", "source", "beta"),
    [((12, 0.3, 0.4), 1.5, (1, 0.1, 0.25), 0.2), (SIZE, 2 + 1.6j, SOURCE, 0.1)],
    ids=["a lined duct", "lossy air"],
)
def test_the_tolerance_holds_where_the_field_has_faded_by_60_db(size, kappa, source, beta):
    points = np.array([(0.98, 0.9, 0.8), (1, 1, 1), (0.9, 0.7, 1)]) * size
    exact = box_field(size, kappa, source, points, dict.fromkeys(WALLS, beta))
    box = epw.Cavity.box(size)
    field = epw.solve(box, kappa, source=source, walls=epw.Robin(beta), receivers=points, tol=1e-2)
    assert np.abs(exact).max() < 1e-3 * np.sqrt(np.mean(np.abs(field(points_in(box, None))) ** 2))
    assert field(points) == pytest.approx(exact, rel=3 * field.error)


def test_the_tolerance_holds_at_more_receivers_than_have_duals_and_on_walls():
    points = np.array([*np.ndindex(5, 4, 3)]) / (4, 3, 2) * SIZE
    exact = box_field(SIZE, 3, SOURCE, points, {"floor": 0.2})
    walls, box = {"floor": epw.Robin(0.2)}, epw.Cavity.box(SIZE)
    field = epw.solve(box, 3, source=SOURCE, walls=walls, receivers=points, tol=1e-4)
    size = np.sqrt(np.mean(np.abs(field(points_in(box, SOURCE))) ** 2))
    assert np.abs(field(points) - exact).max() < 1e-4 * size


def test_few_waves_in_a_coarse_ball_give_the_field_of_its_facets():
    """One Gauss node on each facet would see another volume than they hold, by 1%."""
    corners = np.add(epw.Ball().boundary_rule(400).points, (3, -1, 2))
    cavity = epw.Cavity(corners, ConvexHull(corners).simplices)
    area = ConvexHull(corners).area
    field = epw.solve(cavity, 0.02, source=(3.1, -0.8, 2.3), walls=epw.Robin(0.01), tol=1e-2)
    # Far below the first mode the field is even, to κ·radius·β.
    even = -1 / (0.02**2 * cavity.volume + 0.02j * 0.01 * area)
    assert field((2.5, -1, 1.8)) == pytest.approx(even, rel=1e-3)


def test_an_estimate_that_a_later_solve_contradicts_is_raised(monkeypatch):
    plain, points = Residuals.sums, points_in(epw.Cavity.box(SIZE), SOURCE, 200)

    def too_low(self, solution):
        sums = plain(self, solution)
        return sums._replace(products=sums.products / 30, local=sums.local / 30**2)

    monkeypatch.setattr(Residuals, "sums", too_low)
    monkeypatch.setattr("epw.trefftz.solving.first_level", lambda problem: -0.5)
    field = epw.solve(epw.Cavity.box(SIZE), 2, source=SOURCE, walls=epw.Robin(0.1), tol=1e-5)
    exact = box_field(SIZE, 2, SOURCE, points, dict.fromkeys(WALLS, 0.1))
    assert relative(field(points), exact) < 3 * field.error


def test_a_later_solve_that_is_worse_and_contradicts_nothing_is_not_returned(monkeypatch):
    plain = Discrete.solve

    def rounded(self, *arguments):
        monkeypatch.setattr(
            "epw.trefftz.discrete._REGULARIZATION", 1e-13 if self.size < 400 else 1e-6
        )
        return plain(self, *arguments)

    monkeypatch.setattr(Discrete, "solve", rounded)
    room, points = epw.Cavity.box(SIZE), points_in(epw.Cavity.box(SIZE), SOURCE, 200)
    with pytest.warns(epw.AccuracyWarning):
        field = epw.solve(room, 1, source=SOURCE, walls=epw.Robin(0.1), tol=1e-8, max_memory=2e7)
    exact = box_field(SIZE, 1, SOURCE, points, dict.fromkeys(WALLS, 0.1))
    assert relative(field(points), exact) < 3 * field.error < 3 * field.history[-1][1]


def test_a_sweep_holds_the_tolerance_at_its_receivers():
    case = openings.vent(40)
    given = {"source": case.source, "walls": case.walls, "tol": 1e-2}
    response = epw.sweep(case.cavity, case.kappa, FAR_ROOM, **given)
    assert response.values[0, 0] == pytest.approx(0.004869 + 0.003025j, rel=3e-3)  # 7e-3 without


def test_only_the_cells_that_hold_the_error_are_raised(monkeypatch):
    """A long corridor off a small room, in which the source stands near an edge."""
    plan = [(0, 0), (2, 0), (2, 1), (9, 1), (9, 2), (0, 2)]
    plain, seen = Residuals.sums, []
    monkeypatch.setattr(Residuals, "sums", lambda r, s: seen.append(s.levels) or plain(r, s))
    epw.solve(epw.Cavity.prism(plan, 1), 1, source=(1.95, 0.9, 0.5), walls=epw.Robin(0.3), tol=3e-4)
    assert np.ptp(seen[0]) == 0
    assert np.ptp(seen[-1]) > 0.5


@np.errstate(all="ignore")
def test_in_lossy_air_more_waves_about_a_thin_pipe_give_a_smaller_error():
    pipe = tube(np.add((3.5, 1), regular_polygon(24, 0.2)), 0, 3, "pipe")
    room = epw.Cavity(*as_arrays(box((0, 0, 0), SIZE, "room") + pipe))
    problem = problem_at(
        checked_request(room, SOURCE, None, epw.Neumann(), 0.01, 0, None), 1.5 + 0.1j
    )
    errors = []
    for level in (1, 5):
        estimator = Estimator(problem, np.empty((0, 3)))
        solution = Discrete(problem, level).solve(
            [problem.right_side, estimator.watch.right_side], 0
        )
        errors.append(estimator.estimate(solution).errors[0])
    assert errors[1] < errors[0] / 3
