import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment, newton
from scipy.spatial.transform import Rotation

import epw
from benchmarks.box_resonances import box_resonances
from benchmarks.modal_sum import WALLS
from benchmarks.shapes import Box, union_of_boxes
from epw.cells.scene import box_of

THICK_L = epw.Cavity.prism([(-1, -1), (0, -1), (0, 0), (1, 0), (1, 1), (-1, 1)], 1)
# The L's are M. Dauge's benchmark values, and the height adds multiples of π².
L_SQUARES = [0, 1.47562182397, 3.53403136678, *[np.pi**2] * 3, 11.3452262251, 11.3894793979]
HONEST = 3  # true errors over reported ones


def assert_exactly(found, exact, tol):
    assert len(found) == len(exact)
    assert (np.diff(found.kappas.real) >= 0).all()
    mine, theirs = linear_sum_assignment(np.abs(found.kappas[:, None] - exact))
    errors = np.abs(found.kappas[mine] / exact[theirs] - 1)
    assert errors.max() < tol
    assert (errors < HONEST * found.errors[mine] + tol / 100).all()


def turned_box(size):
    vertices, *rest = box_of(size)
    turn, shift = Rotation.from_rotvec([0.3, -0.5, 0.8]), np.array([7, -3, 11])
    return epw.Cavity(turn.apply(vertices) + shift, *rest), lambda x: turn.apply(x) + shift


@pytest.fixture(scope="module")
def cube():
    cavity, placed = turned_box((1, 1, 1))
    return epw.resonances(cavity, (2, 7.3)), placed


def test_the_thick_l_has_its_published_eigenvalues():
    found = epw.resonances(THICK_L, (0, 3.5), tol=1e-6)
    assert found.kappas.dtype == float
    np.testing.assert_allclose(found.kappas**2, L_SQUARES, rtol=1e-6)
    assert found.shape(0)((0.5, 0.5, 0.2)) == pytest.approx(1)


def test_a_cube_has_its_multiplicities_up_to_six(cube):
    assert_exactly(cube[0], np.pi * np.sqrt(np.repeat([1, 2, 3, 4, 5], [3, 3, 1, 3, 6])), 1e-4)


def test_the_shapes_of_a_multiple_resonance_are_an_orthonormal_basis(cube):
    (found, placed), points = cube, np.random.default_rng(0).random((200, 3))
    orders = np.array([(0, 1, 2), (0, 2, 1), (1, 0, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0)])
    exact = 2 * np.cos(np.pi * points[:, None] * orders).prod(axis=2)
    shapes = np.column_stack([found.shape(k)(placed(points)) for k in range(10, 16)])
    mix = np.linalg.lstsq(exact, shapes)[0]
    np.testing.assert_allclose(exact @ mix, shapes, atol=5e-3)  # of first order, unlike κ
    np.testing.assert_allclose(mix.T @ mix, np.eye(6), atol=2e-3)


def test_a_shape_has_a_gradient_and_can_be_drawn():
    shape = epw.resonances(epw.Cavity.box((2, 1, 1)), (1, 2)).shape(-1)
    slope = -np.sign(shape((0, 0.5, 0.5))) * np.pi / np.sqrt(2)
    np.testing.assert_allclose(shape.gradient((1, 0.3, 0.6)), (slope, 0, 0), atol=5e-3)
    assert epw.plot.field(shape).get_title() == "z = 0.5"


def test_unequal_complex_admittances_give_the_separated_problem_up_to_200_hertz():
    size, top = (6, 4, 3), 2 * np.pi * 200 / 343
    betas = [0.05 + 0.02j, 0.01 - 0.03j, 0.1, 0.03 + 0.04j, 0.02, 0.15 - 0.05j]
    walls = dict(zip(WALLS, betas, strict=True))
    found = epw.resonances(
        turned_box(size)[0], (0.3, top), walls={name: epw.Robin(b) for name, b in walls.items()}
    )
    assert_exactly(found, box_resonances(size, top, walls), 1e-4)
    assert found.depth > -found.kappas.imag.min()


def test_an_admittance_that_varies_is_continued_to_complex_kappa():
    def beta(kappa):
        return 0.1 / (1 - 0.4j * kappa)

    def real_only(kappa):
        return beta(float(kappa))

    duct = epw.Cavity.box((4, 0.7, 0.5))
    found = epw.resonances(duct, (0.5, 3.5), walls={"x1": epw.Robin(real_only)})
    exact = [
        newton(lambda k: np.tan(4 * k) + 1j * beta(k), n * np.pi / 4 + 0j) for n in range(1, 5)
    ]
    assert_exactly(found, np.array(exact), 1e-4)


def test_a_membrane_adds_a_resonance_of_its_own():
    def impedance(kappa):
        return 0.3 - 20j * (kappa - 1.21 / kappa)

    walls = {"x1": epw.Robin(lambda kappa: 1 / impedance(kappa))}
    found = epw.resonances(epw.Cavity.box((5, 1, 0.8)), (0.4, 1.5), walls=walls)
    exact = [
        newton(lambda k: np.sin(5 * k) * impedance(k) + 1j * np.cos(5 * k), start + 0j)
        for start in (0.62, 1.08, 1.285)
    ]
    assert_exactly(found, np.array(exact), 1e-4)


def test_ripples_between_the_samples_count_in_the_error():
    def beta(kappa):
        return 0.05 + 0.004 * np.exp(50j * kappa)

    with pytest.warns(epw.AccuracyWarning, match="was smoothed"):
        found = epw.resonances(
            epw.Cavity.box((4, 0.7, 0.5)), (0.5, 2.5), walls={"x1": epw.Robin(beta)}
        )
    exact = [newton(lambda k: np.tan(4 * k) + 1j * beta(k), n * np.pi / 4 + 0j) for n in (1, 2, 3)]
    assert_exactly(found, np.array(exact), 1e-2)


def test_soft_walls_have_no_resonance_at_zero_and_a_band_may_hold_none():
    box, heard = epw.Cavity.box((1, 1.3, 2)), []
    found = epw.resonances(
        box, (0, 4.5), walls=epw.Dirichlet(), progress=lambda *c: heard.append(c)
    )
    assert_exactly(found, np.array([np.pi * np.linalg.norm([1, 1 / 1.3, 1 / 2])]), 1e-4)
    assert heard[-1][0] == heard[-1][1] > heard[0][0]
    none = epw.resonances(box, (1.7, 2.2))
    assert (len(none), none.doubts) == (0, ())
    with pytest.raises(ValueError, match="no resonance in the band"):
        none.shape(0)


@pytest.mark.filterwarnings("ignore:resonances between")
def test_a_jump_in_the_admittance_is_not_passed_over_in_silence():
    walls = epw.Robin(lambda kappa: 0.02 if kappa < 1.55 else 0.05)
    with pytest.warns(epw.AccuracyWarning, match="was smoothed"):
        found = epw.resonances(epw.Cavity.box((2, 1.2, 1)), (1.3, 1.8), walls=walls, tol=1e-3)
    assert_exactly(found, box_resonances((2, 1.2, 1), 1.8, dict.fromkeys(WALLS, 0.05)), 0.1)


@pytest.mark.filterwarnings("ignore::epw.AccuracyWarning")
def test_walls_that_change_fast_give_no_false_resonance():
    """Fields with different admittances add up to any solution, whatever its walls."""

    def beta(kappa):
        return 0.01 + 0.06 / (1 - 2j * (kappa - 1 / kappa))

    size, exact = (5, 4, 3), []
    for kappa in (0.61, 0.76):
        for _ in range(8):
            near = box_resonances(size, 1.1, dict.fromkeys(WALLS, beta(kappa)))
            kappa = near[np.abs(near - kappa).argmin()]
        exact.append(kappa)
    found = epw.resonances(epw.Cavity.box(size), (0.4, 0.9), walls=epw.Robin(beta), tol=1e-3)
    assert_exactly(found, np.array(exact), 1e-3)


def test_an_interpolated_table_gives_the_resonances_of_its_straight_pieces():
    knots, values = [0, 1.2, 2, 4], [0.03, 0.05, 0.12, 0.1]
    walls = {"x1": epw.Robin(lambda kappa: np.interp(kappa, knots, values))}
    found = epw.resonances(epw.Cavity.box((4, 0.7, 0.5)), (0.5, 3.5), walls=walls, tol=1e-3)
    pieces = [np.poly1d(np.polyfit(knots[k : k + 2], values[k : k + 2], 1)) for k in (0, 1, 2, 2)]
    exact = [
        newton(lambda k, beta=beta: np.tan(4 * k) + 1j * beta(k), n * np.pi / 4 + 0j)
        for n, beta in enumerate(pieces, 1)
    ]
    assert_exactly(found, np.array(exact), 1e-3)


@pytest.mark.parametrize(
    ("cavity", "band", "message"),
    [
        (THICK_L, (2, 2), "is empty"),
        (THICK_L, (3, 1), "is empty"),
        (THICK_L, (-1, 1), "is empty"),
        (THICK_L, 3, "two wavenumbers"),
        (epw.Cavity.box((6, 4, 3)), (1, 30), r"about 3\d,\d{3} resonances"),
        (epw.Cavity.box((6, 4, 3)), (1, 3000), "resonances, and at its top"),
        (epw.Exterior.box((1, 1, 1)), (1, 2), "those of a Cavity"),
    ],
)
def test_bad_input_is_refused(cavity, band, message):
    with pytest.raises((ValueError, TypeError), match=message):
        epw.resonances(cavity, band)


BOX = epw.Cavity.box((3, 2, 1.7))


def along_the_box(beta, across, start):
    """With β at x = 0, and the wavenumber `across` in y and z: k tan 3k = −iκβ, times cos 3k/β."""

    def condition(kappa):
        k = np.sqrt(kappa**2 - across**2)
        return k * np.sin(3 * k) / beta(kappa) + 1j * kappa * np.cos(3 * k)

    return newton(condition, start + 0j)


@pytest.mark.parametrize("beta", [30, 1000])
def test_a_nearly_soft_wall_damps_like_the_inverse_of_its_admittance(beta):
    found = epw.resonances(BOX, (1, 2), walls={"x0": epw.Robin(beta)})
    modes = [(0, 1.57), (np.pi / 2, 1.656), (np.pi / 1.7, 1.92)]
    assert_exactly(found, np.array([along_the_box(lambda _: beta, *own) for own in modes]), 1e-4)


def test_modes_that_cling_to_a_wall_are_found():
    """They fade within 7 cm. The last but one is the duct's own."""
    beta, duct = 0.001 - 30j, epw.Cavity.box((3, 1, 0.8))
    found = epw.resonances(duct, (0.5, 0.55), walls={"x0": epw.Robin(beta)}, tol=1e-2)
    across = np.pi * np.hypot([3, 5, 0, 1, 5], np.array([3, 0, 4, 4, 1]) / 0.8)
    exact = np.append(across / np.sqrt(1 - beta**2), along_the_box(lambda _: beta, 0, 0.53))
    assert_exactly(found, exact, 1e-3)


def test_too_many_modes_that_cling_get_a_warning():
    with pytest.warns(epw.AccuracyWarning, match="cling to the wall 'x0' are missing"):
        epw.resonances(BOX, (1.5, 1.6), walls={"x0": epw.Robin(-1000j)}, tol=1e-2)


def test_a_heavy_wall_s_low_mode_is_found_and_its_room_has_none_at_rest():
    def beta(kappa):
        return 1j / (1e4 * kappa)

    found = epw.resonances(BOX, (0, 0.5), walls={"x0": epw.Robin(beta)}, tol=1e-3)
    assert_exactly(found, np.array([along_the_box(beta, 0, 0.0058)]), 1e-3)


def test_the_mode_of_a_neck_is_found_under_the_samples(monkeypatch):
    """They are raised, since a neck that is thin enough to need this takes a minute."""
    monkeypatch.setattr("epw.trefftz.reduced.search._LOWEST", 10)
    monkeypatch.setattr("epw.trefftz.reduced.search._LOWEST_SHARE", 0.6)
    neck = Box((1, 0, 0), (3, 0.15, 1))
    rooms = union_of_boxes([Box((0, 0, 0), (1, 1, 1)), neck, Box((3, 0, 0), (4, 1, 1))])
    walls = epw.Robin(lambda kappa: -1e-4j * kappa)
    found = epw.resonances(rooms, (0, 1), walls=walls, tol=3e-2)
    # The neck's air is a mass between two springs, and each of its ends adds about 0.25.
    assert found.kappas == pytest.approx([0, np.sqrt(2 * 0.15 / 2.5)], rel=0.05)


@pytest.mark.filterwarnings("ignore:resonances between")
def test_the_errors_of_samples_near_zero_make_no_resonances():
    """A nearly soft wall has a row of poles on the imaginary axis, so the search goes deep."""
    found = epw.resonances(BOX, (0, 0.6), walls={"x0": epw.Robin(1000)}, tol=1e-2)
    oscillating = found.kappas[found.kappas.real > 1e-3]
    assert oscillating == pytest.approx([along_the_box(lambda _: 1000, 0, 0.52)], rel=1e-3)
    assert (np.abs(found.kappas) < 1e-5).sum() == 1
