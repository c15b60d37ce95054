"""Scattering and radiation, against outside values, exact fields and the laws that they obey."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

import epw
from benchmarks.bodies import body, points_about, sky
from benchmarks.boundary_elements import cube
from benchmarks.cavities import relative
from benchmarks.furnished import as_arrays, box
from epw import reference
from epw.geometry.ball import gauss
from epw.geometry.domain import fibonacci

SPHERE = epw.Ball().boundary_rule(800)
BRICK = box((2, -1, 0.5), (2.8, -0.5, 0.9), "brick")
SCREEN = [(np.array([(1, 1, -2), (2, 1.6, -2), (2, 1.6, -1.2), (1, 1, -1.2)]), "screen")]
FEW = settings(max_examples=3, phases=[Phase.generate])  # to shrink a failure would take minutes
PHASES = st.floats(np.log(0.05), np.log(7)).map(np.exp)  # κ·diameter


def test_the_rigid_cube_has_the_values_of_boundary_elements():
    field = epw.solve(cube(), 5, incident=(2, 0, 0))
    found = [*field.scattered([(3, 0, 0), (-3, 0, 0)]), field.far_field((1, 0, 0))]
    assert found == pytest.approx(
        [-0.2312 - 0.2672j, -0.1818 + 0.2431j, 0.2104 + 0.8761j], rel=1e-3
    )
    assert SPHERE.weights @ np.abs(field.far_field(SPHERE.points)) ** 2 == pytest.approx(
        2.202, 1e-3
    )
    assert field((3, 0, 0)) == pytest.approx(found[0] + np.exp(15j), rel=1e-12)


def test_the_soft_cube_has_its_capacitance():
    field = epw.solve(cube(), 1e-4, incident=(0, 1, 0), walls=epw.Dirichlet())
    assert -field.far_field((1, 2, 3)).real == pytest.approx(0.66067815, rel=1e-4)


def test_a_small_rigid_body_has_the_monopole_of_its_volume():
    """It is 200 times weaker than the near field, and a leak at the frame would drown it."""
    field = epw.solve(cube(), 0.005, incident=(1, 0, 0), tol=1e-2)
    mean = SPHERE.weights @ field.far_field(SPHERE.points)
    assert mean == pytest.approx(-(0.005**2), rel=1e-3)


@pytest.mark.parametrize(
    "kappa", [np.pi * np.sqrt(3), 2 + 0.3j], ids=["an eigenvalue", "lossy air"]
)
def test_the_cube_gives_the_field_of_a_source_within_it(kappa):
    source = epw.PointSource((0.1, -0.15, 0.05), kappa)
    field = epw.solve(cube(), kappa, walls=epw.Dirichlet(source), tol=3e-3)
    points = np.vstack([0.9 * fibonacci(100), 30 * fibonacci(20) * (not np.imag(kappa)) + 1.5])
    assert relative(field(points), source(points)) < 3 * field.error < 9e-3
    assert relative(field.gradient(points), source.gradient(points)) < 10 * field.error


@FEW
@given(
    st.sampled_from([0, 2, 3, 5, 7, 8, 10]), PHASES, st.sampled_from([epw.Dirichlet, epw.Neumann])
)
def test_a_source_within_a_body_gives_its_own_field(seed, phase, kind):
    found = body(seed)
    kappa, ground = phase / found.diameter, found.space.ground
    places = [found.core] + (
        [] if ground is None else [found.core * (1, 1, -1) + (0, 0, 2 * ground)]
    )
    sources = [epw.PointSource(place, kappa) for place in places]

    def exact(points, normals=None):
        if normals is None:
            return sum(source(points) for source in sources)
        return sum((source.gradient(points) * normals).sum(axis=1) for source in sources)

    field = epw.solve(found.space, kappa, walls=kind(exact), tol=2e-2)
    points, directions = points_about(found, 300), sky(found.space)
    far = sum(np.exp(-1j * kappa * directions @ place) for place in places) / (4 * np.pi)
    assert relative(field(points), exact(points)) < 3 * field.error
    assert relative(field.far_field(directions), far) < 3 * field.error


@FEW
@given(st.sampled_from([0, 1, 6, 8, 9]), st.floats(2, 7), st.integers(0, 99))
def test_the_optical_theorem_and_reciprocity_hold(seed, phase, draw):
    """The far field is that of the outer functions, so the symmetry builds in neither."""
    found, (a, b) = body(seed), Rotation.random(2, draw).apply((0, 0, 1))
    kappa = phase / found.diameter
    field = epw.solve(found.space, kappa, incident=[a, -b], tol=2e-2)
    powers = SPHERE.weights @ np.abs(field.far_field(SPHERE.points)) ** 2
    forwards = field.far_field([a, -b]).diagonal()
    # The error is relative to F, of which Im F is only a small part at a low κ.
    allowed = field.error * (6 * powers + np.sqrt(4 * np.pi * powers) / kappa)
    assert (np.abs(4 * np.pi / kappa * forwards.imag - powers) < allowed).all()
    there, back = field.far_field([b, -a]).diagonal()
    assert abs(there - back) < 3 * field.error * np.sqrt(powers.max() / (4 * np.pi))


@FEW
@given(st.sampled_from([0.0, 0.2, 2.0]), st.floats(0.5, 4), st.booleans())
def test_a_ground_does_what_the_mirrored_body_does(height, kappa, is_wave):
    (corners, wall), flip = SCREEN[0], np.array([1, 1, -1])
    ground, walls = -2 - height, epw.Robin(0.2)
    shift, drive = (0, 0, 2 * ground), np.array([0.6, 0.3, -0.5] if is_wave else [0, 3, -1])
    both = epw.Exterior(*as_arrays([*SCREEN, (corners * flip + shift, wall)]))
    name, other = ("incident", drive * flip) if is_wave else ("source", drive * flip + shift)
    field = epw.solve(
        epw.Exterior(*as_arrays(SCREEN), ground=ground),
        kappa,
        walls=walls,
        tol=2e-2,
        **{name: drive},
    )
    pair = epw.solve(both, kappa, walls=walls, tol=2e-2, **{name: [drive, other]})
    phase = np.exp(2j * kappa * ground * drive[2] / np.linalg.norm(drive)) if is_wave else 1
    points = (1.5, 1.3, ground) + 3 * sky(field.cavity)
    expected = pair.scattered(points) @ (1, phase)
    assert relative(field.scattered(points), expected) < 3 * (field.error + pair.error)
    assert field(points) - field.scattered(points) == pytest.approx(
        (pair(points) - pair.scattered(points)) @ (1, phase), rel=1e-10
    )


@pytest.mark.parametrize("kappa", [0.3, 12])
def test_a_piston_in_the_ground_gives_rayleigh_s_integral(kappa):
    origin, sides = np.array([3, -1, 2.0]), np.array([(0.4, 0.3, 0), (-0.18, 0.24, 0)])
    corners = origin + np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) @ sides
    field = epw.solve(epw.Exterior(corners, [range(4)], ground=2), kappa, walls=epw.Neumann(1))
    nodes, weights = gauss(24)
    places = origin + np.stack(np.meshgrid(*[(1 + nodes) / 2] * 2), -1).reshape(-1, 2) @ sides
    points = np.array([(3.1, -0.8, 2.15), (4, 1, 2), (-20, 5, 30)])
    r = np.linalg.norm(points[:, None] - places, axis=-1)
    exact = np.exp(1j * kappa * r) / (2 * np.pi * r) @ np.outer(weights, weights).ravel() * 0.15 / 4
    assert field(points) == pytest.approx(exact, rel=3e-3)


@pytest.mark.parametrize("receiver", [(50, 0.5, 1), (5, 0, 1), (1.45, 0.5, 1.05)])
def test_the_error_holds_at_a_quiet_receiver_beyond_the_frame(receiver):
    """Along the ground, this piston is near a null: 27 dB under its level on the axis."""
    space, walls = epw.Exterior.box((1, 1, 1), ground=1), {"ceiling": epw.Neumann(1)}
    field = epw.solve(space, 6, walls=walls, receivers=receiver, tol=1e-2)
    nodes, weights = gauss(40)
    places = np.stack(np.meshgrid(*[(1 + nodes) / 2] * 2, 1), -1).reshape(-1, 3)
    r = np.linalg.norm(receiver - places, axis=-1)
    exact = np.exp(6j * r) / (2 * np.pi * r) @ np.outer(weights, weights).ravel() / 4
    assert abs(field(receiver) / exact - 1) < 3 * field.error < 3e-2


def test_lossy_air_far_from_the_origin_does_not_overflow():
    corners, *rest = as_arrays(BRICK)
    space, inside = epw.Exterior(corners + 4e3, *rest), np.add((2.4, -0.7, 0.7), 4e3)
    source, points = epw.PointSource(inside, 2 + 0.5j), inside + fibonacci(20)
    field = epw.solve(space, source.kappa, walls=epw.Dirichlet(source), tol=2e-2)
    assert relative(field(points), source(points)) < 3 * field.error < 6e-2
    with pytest.raises(ValueError, match="nearer to the origin"):
        epw.solve(space, source.kappa, incident=(1, 0, 0))


def test_a_faceted_sphere_approaches_the_series():
    directions = fibonacci(12)
    exact = reference.sphere_far_field(directions, 1.5, 0.3).astype(complex)
    errors = []
    for count in (12, 48):
        corners = fibonacci(count)
        hull = ConvexHull(corners)
        space = epw.Exterior(corners * (4 * np.pi / 3 / hull.volume) ** (1 / 3), hull.simplices)
        field = epw.solve(space, 1.5, incident=(0, 0, 1), walls=epw.Robin(0.3), tol=0.05)
        errors.append(relative(field.far_field(directions), exact))
    assert errors[1] < min(errors[0] / 2, 0.03)


def test_receivers_in_a_shadow_a_sweep_a_grid_and_a_file_agree(tmp_path):
    space, source = epw.Exterior(*as_arrays(SCREEN), ground=-2), (1.2, 1.7, -1.8)
    points, given = [(1.7, 1.2, -1.9), (40, -50, -2)], {"source": source, "tol": 1e-2}
    response = epw.sweep(space, [4, 20], points, **given)
    field = epw.solve(space, 4, **given | {"tol": 2e-3, "seed": 1})
    assert response.values[0] == pytest.approx(field(points), rel=3e-2)
    field.save(tmp_path / "field.npz")
    axes = np.linspace((-1, 0, -2.5), (4, 3, 0), 6).T
    grid, values = np.stack(np.meshgrid(*axes, indexing="ij"), -1), field.on_grid(*axes)
    assert np.isnan(values[..., 0]).all()
    assert values[..., 1:] == pytest.approx(epw.load(tmp_path / "field.npz")(grid[:, :, 1:]), 1e-9)


def test_a_sheet_that_scatters_nothing_leaves_the_wave_as_it_is():
    field = epw.solve(epw.Exterior(*as_arrays(SCREEN)), 3, incident=(1, 0.6, 0.4), tol=1e-2)
    assert np.abs(field.scattered(3 * fibonacci(9))).max() < 1e-12


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"source": (2.4, -0.7, 0.6)}, "source .* inside a body"),
        ({"source": (2.4, -0.7, -1)}, "source .* under the ground"),
        ({"source": (2, -0.7, 0.6)}, "on the wall 'brick'"),
        ({"receivers": [(9, 9, 9), (2.4, -0.7, 0.6)]}, r"receiver .* inside a body .*1 of 2"),
        ({"receivers": (90, 0, -1)}, "receiver .* under the ground"),
        ({"incident": (0, 0, 0)}, "incident must not be zero"),
        ({"incident": np.eye(3), "source": np.eye(3)[:2] + 9}, "same number of fields"),
    ],
)
def test_bad_input_is_refused_with_its_cause(given, message):
    with pytest.raises(ValueError, match=message):
        epw.solve(epw.Exterior(*as_arrays(BRICK), ground=0), 1, **given)


def test_what_cannot_be_open_space_is_refused():
    with pytest.raises(ValueError, match="closed cavity"):
        epw.solve(epw.Cavity.box((1, 1, 1)), 1, incident=(1, 0, 0))
    with pytest.raises(ValueError, match="under the ground"):
        epw.Exterior.box((1, 1, 1), ground=2)
    with pytest.raises(ValueError, match="'floor' touches no air"):
        epw.solve(epw.Exterior.box((1, 1, 1), ground=0), 1, walls={"floor": epw.Neumann(1)})
    apart = epw.Exterior(*as_arrays(BRICK + box((300, 200, 0), (301, 201, 1), "other")))
    with pytest.raises(ValueError, match=r"wavelengths across, which needs .* GB"):
        epw.solve(apart, 10, incident=(1, 0, 0))


def test_values_that_are_not_in_the_air_get_a_warning():
    field = epw.solve(epw.Exterior(*as_arrays(BRICK), ground=0.5), 1, incident=(1, 0, 0), tol=0.1)
    for call, where in (
        (field, (2.4, -0.7, 0.6)),
        (field, (9, 9, 0)),
        (field.far_field, (0, 1, -1)),
    ):
        with pytest.warns(epw.AccuracyWarning, match="mean nothing"):
            call(where)
