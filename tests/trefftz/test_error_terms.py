"""In each test, one term of a reported error rules, so that it fails if that term is deleted.

The true error is usually about half of the reported one. Without the term, it is well above it.
"""

import numpy as np
import pytest
from scipy.optimize import newton
from scipy.spatial.transform import Rotation

import epw
from benchmarks.cavities import relative
from benchmarks.exact_responses import constant, errors_at, panel, walls_of
from benchmarks.modal_sum import WALLS, box_field
from epw.cells.scene import layout_of
from epw.geometry.domain import fibonacci
from epw.trefftz import answers
from epw.trefftz.accuracy.refinement import Refinement

SIZE, SOURCE = np.array([3, 2, 1.7]), np.array([2.2, 0.7, 0.6])
BOX, SEAT = epw.Cavity.box(SIZE), np.array([[0.5, 1.3, 0.9]])
POINTS = SIZE * np.random.default_rng(0).random((3000, 3))
BALL = 0.24  # the radius about a source that the error leaves out: 6% of the diagonal
KAPPAS = np.linspace(0.8, 2, 60)


@pytest.fixture
def solve_once(monkeypatch):
    """With one level of waves, whatever the error: more waves would hide a missing term."""
    after = Refinement.after

    def stop(*arguments):
        after(*arguments)
        return ""

    def solve(level, *arguments, **given):
        monkeypatch.setattr("epw.trefftz.solving.first_level", lambda problem: level)
        return epw.solve(*arguments, **given)

    monkeypatch.setattr(Refinement, "after", stop)
    return solve


def errors_in_the_box(solve_once, level, kappa, beta, source=SOURCE):
    """The true one, and the reported one."""
    field = solve_once(level, BOX, kappa, source=source, walls=epw.Robin(beta))
    points = POINTS[:400][np.linalg.norm(POINTS[:400] - source, axis=1) > BALL]
    exact = box_field(SIZE, kappa, source, points, dict.fromkeys(WALLS, beta))
    return relative(field(points), exact), field.error


def test_the_error_that_fades_from_a_wall_counts(solve_once):
    exact = epw.PointSource((-0.3, 0.9, 0.7), 6)
    field = solve_once(2, BOX, 6, walls=epw.Neumann(exact))
    assert field.error / 3 < relative(field(POINTS), exact(POINTS)) < 2 * field.error


def test_the_error_that_spreads_counts(solve_once):
    true, reported = errors_in_the_box(solve_once, -0.5, 1.001 * np.pi / 2, 0)
    assert reported / 4 < true < 2 * reported


def test_a_mode_that_is_weak_at_the_duals_counts_in_full(solve_once):
    """The true error is 0.47 of the reported one, and 0.97 by the duals' own points alone."""
    true, reported = errors_in_the_box(solve_once, -0.5, 1.001 * np.pi / 1.7, 0)
    assert reported / 4 < true < 0.7 * reported


def test_the_higher_orders_count_beside_a_resonance(solve_once):
    """The true error is 0.25 of the reported one, and 0.75 of its first order."""
    true, reported = errors_in_the_box(solve_once, -0.5, 1.0004 * np.pi / 3, 0)
    assert reported / 10 < true < 0.5 * reported


def test_the_source_s_peak_does_not_hide_the_error_in_lossy_air(solve_once):
    true, reported = errors_in_the_box(solve_once, 1, 1 + 16j, 0.1, np.array([2.7, 0.3, 0.35]))
    assert reported / 10 < true < 2 * reported


def test_the_cracks_between_uneven_faces_count(solve_once):
    """The true error is 0.65 of the reported one, and 1.1 without them."""
    room = epw.Cavity.prism([(0, 0), (3, 0), (3, 1), (1.5, 1), (1.5, 2), (0, 2)], 1)
    (vertices, faces, _), turn = layout_of(room).surface, Rotation.from_rotvec([0.3, -0.5, 0.8])
    moves = 1e-5 * np.random.default_rng(1).uniform(-1, 1, vertices.shape)
    uneven, exact = (
        epw.Cavity(turn.apply(vertices) + moves, faces),
        epw.PointSource((-9, -7, 14), 1),
    )
    field = solve_once(2, uneven, 1, walls=epw.Neumann(exact), tol=1e-6)
    points = turn.apply(POINTS[room.contains(POINTS)])
    assert field.error / 4 < relative(field(points), exact(points)) < 0.85 * field.error


def test_no_error_under_the_floor_is_reported(solve_once):
    exact = epw.PointSource((-30, -20, 40), 0.3)
    field = solve_once(7, BOX, 0.3, walls=epw.Robin(1, exact), tol=1e-8)
    assert relative(field(POINTS), exact(POINTS)) < 1e-8 <= field.error


@pytest.mark.parametrize(
    ("level", "most"), [(1.5, 0.5), (1, 1.05)], ids=["the residuals", "the frame's leak"]
)
def test_the_error_of_a_weak_far_field_counts(solve_once, level, most):
    """A quadrupole in a body. The ratios are 0.25 and 0.82, and 0.94 and 1.35 without the term."""
    kappa, weights = 0.03, np.array([1, -2, 1])
    places = np.array([(0.42, 0.37, 0.3), (0.5, 0.4, 0.3), (0.58, 0.43, 0.3)])

    def slopes(points, normals):
        gradients = [epw.PointSource(place, kappa).gradient(points) for place in places]
        return (np.tensordot(weights, gradients, 1) * normals).sum(axis=1)

    body, directions = epw.Exterior.box((1, 0.8, 0.6)), fibonacci(30)
    field = solve_once(level, body, kappa, walls=epw.Neumann(slopes), tol=0.03)
    exact = np.exp(-1j * kappa * directions @ places.T) @ weights / (4 * np.pi)
    assert field.error / 10 < relative(field.far_field(directions), exact) < most * field.error


@pytest.fixture
def unchecked(monkeypatch):
    """No direct solve checks the model, and tol is 0.1."""
    monkeypatch.setattr("epw.trefftz.reduced.responses._CHECKS", 0)

    def worst_ratio(admittances, kappas=KAPPAS):
        """Of the true error to the reported one."""
        walls = walls_of(admittances)
        found = epw.sweep(BOX, kappas, SEAT, source=SOURCE, walls=walls, tol=0.1, method="model")
        true = [
            errors_at(SIZE, kappa, SOURCE, SEAT, admittances, values).item()
            for kappa, values in zip(kappas, found.values, strict=True)
        ]
        return np.max(true / found.errors)

    return worst_ratio


def test_what_the_model_drops_of_its_samples_counts(unchecked, monkeypatch):
    """The ratio is 0.5: 1.3 if a near resonance amplifies nothing, and 90 with no residual."""
    monkeypatch.setattr(answers, "_SAMPLE_ERROR", 1e-3)
    monkeypatch.setattr("epw.trefftz.reduced.prediction._NOISE", 0.3)
    assert unchecked({"x0": constant(0.005)}) < 0.9


def test_the_model_s_mismatch_on_a_wall_that_varies_counts(unchecked, monkeypatch):
    monkeypatch.setattr(answers, "_SAMPLE_ERROR", 1e-3)
    assert unchecked({"x0": panel(3, 100, 1.3)}) < 2


def test_the_samples_errors_count_where_they_have_moved_a_resonance(unchecked, monkeypatch):
    """They are solved at a κ that is a little off, and each reports what that does to it."""
    shift, resonances = 3e-4, np.pi * np.array([1 / 3, 1 / 2, 1 / 1.7, np.hypot(1 / 3, 1 / 2)])
    solve_request, answer_of = answers.solve_request, answers.answer_of

    def shifted(request, kappa, start, loads):
        offset = 0 if loads is None else shift
        return solve_request(request, kappa + offset, start=start, loads=loads)

    def honest(field, receivers):
        error = shift / np.abs(field.kappa - resonances).min()
        return answer_of(field, receivers)._replace(error=max(field.error, error))

    monkeypatch.setattr(answers, "_SAMPLE_ERROR", 1e-3)
    monkeypatch.setattr(answers, "solve_request", shifted)
    monkeypatch.setattr(answers, "answer_of", honest)
    assert unchecked({}, np.sort([*KAPPAS, np.pi / 3 - 1.2 * shift])) < 3


def test_a_check_that_contradicts_the_model_raises_its_errors(unchecked, monkeypatch):
    """The ratio falls from 12 to 3.1, since three checks need not meet the worst wavenumber."""
    at, solve_request = epw.trefftz.reduced.prediction.Model.at, answers.solve_request

    def finely(request, kappa, start, loads):
        return solve_request(request._replace(tol=1e-4), kappa, start=start, loads=loads)

    def too_low(*arguments):
        found = at(*arguments)
        return found._replace(errors=found.errors / (100, 1))

    monkeypatch.setattr("epw.trefftz.reduced.prediction.Model.at", too_low)
    monkeypatch.setattr("epw.trefftz.reduced.responses._CHECKS", 3)
    monkeypatch.setattr(answers, "solve_request", finely)
    monkeypatch.setattr("epw.trefftz.reduced.prediction._NOISE", 0.1)
    assert unchecked({"x0": constant(0.05)}) < 6


@pytest.fixture
def in_a_duct(monkeypatch):
    """One search, with no finer one to follow. The duct is 2 long, with β at one end."""
    monkeypatch.setattr("epw.trefftz.reduced.search._EFFORTS", 1)

    def ratios(beta, tol=1e-3):
        """Of the true errors to the reported ones."""
        walls = {"x1": epw.Robin(beta)}
        found = epw.resonances(epw.Cavity.box((2, 0.9, 0.7)), (1, 3.3), walls=walls, tol=tol)
        exact = [newton(lambda k: np.tan(2 * k) + 1j * beta(k), k) for k in found.kappas]
        return np.abs(found.kappas / exact - 1) / found.errors

    return ratios


def test_a_pole_s_residual_counts(in_a_duct, monkeypatch):
    monkeypatch.setattr("epw.trefftz.reduced.search._NOISE", 30)
    with pytest.warns(epw.AccuracyWarning, match="missed tol"):
        ratios = in_a_duct(constant(0.1))
    assert len(ratios) == 2
    assert ratios.max() < 2


@pytest.mark.filterwarnings("ignore:.*missed tol")
def test_a_pole_s_mismatch_on_a_wall_that_varies_counts(in_a_duct):
    """The ratio is 1.3, and 3.6 without it."""
    ratios = in_a_duct(lambda kappa: 0.1 * kappa**2, 1e-5)
    assert len(ratios) == 2
    assert ratios.max() < 2


def test_the_samples_errors_move_a_pole(in_a_duct, monkeypatch):
    """They are solved at a κ that is a little off, which leaves the pencil no residual."""
    shift, solve_request = 1e-4, epw.trefftz.reduced.search.solve_request

    def shifted(request, kappa, loads):
        solved = solve_request(request._replace(tol=1e-5), kappa + shift, loads=loads)
        solved.field.errors = solved.field.errors + shift / abs(kappa - np.pi * np.r_[0.5, 1]).min()
        return solved

    monkeypatch.setattr("epw.trefftz.reduced.search.solve_request", shifted)
    ratios = in_a_duct(constant(0))
    assert len(ratios) == 2
    assert ratios.max() < 3


def test_an_admittance_s_misfit_counts_and_grows_off_the_axis(in_a_duct):
    """The ratio is 2.2, and 5.2 with the misfit on the axis alone."""
    with pytest.warns(epw.AccuracyWarning, match="was smoothed"):
        ratios = in_a_duct(lambda kappa: 0.15 + 0.004 * np.exp(20j * kappa))
    assert len(ratios) == 2
    assert ratios.max() < 3


def test_a_pencil_that_has_lost_resonances_says_so(in_a_duct, monkeypatch):
    monkeypatch.setattr("epw.trefftz.reduced.search._NOISE", 300)
    with pytest.warns(epw.AccuracyWarning, match="may be missing"):
        assert len(in_a_duct(constant(0.1))) < 2
