"""Against fields that SymPy differentiates from their definitions."""

import functools
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from scipy.special import spherical_jn
from typer.testing import CliRunner

import epw
from benchmarks.measure import probe_points
from epw import elastic, maxwell
from epw.cli import app

X = sp.Matrix(sp.symbols("x1:4", real=True))
PLACE, VECTOR = (4.5, -0.75, 3.5), (1, 0.5j, -0.25)
BALL = epw.Ball((3, -1, 2), 0.75)
HULL = epw.Polyhedron(BALL.center + np.random.default_rng(1).uniform(-0.45, 0.45, (9, 3)))
DIPOLE, FORCE = maxwell.Dipole(PLACE, VECTOR, 4), elastic.PointForce(PLACE, VECTOR, 1.5, 4)
VERSION_5 = Path(__file__).parents[1] / "io" / "solution-version-5.npz"  # never rewrite it


@functools.cache
def symbolic(kappa, kappa_p):
    def green(k):
        r = (X - sp.Matrix(PLACE)).norm()
        return sp.exp(sp.I * k * r) / (4 * sp.pi * r)

    difference = green(kappa) - (green(kappa_p) if kappa_p else 0)
    u = (green(kappa) * sp.eye(3) + sp.hessian(difference, X) / kappa**2) * sp.Matrix(VECTOR)
    return u.row_join(u.jacobian(X))


def jets(points, kappa_p):
    entries = sp.lambdify(X, [*symbolic(4, kappa_p)], cse=True)(*points.T)
    found = np.transpose(entries).reshape(-1, 3, 4)
    return found[..., 0], found[..., 1:]


def curl(g):
    return np.column_stack(
        [g[:, 2, 1] - g[:, 1, 2], g[:, 0, 2] - g[:, 2, 0], g[:, 1, 0] - g[:, 0, 1]]
    )


def impedance(points, n):
    u, g = jets(points, None)
    return np.cross(curl(g), n) - 4j * np.cross(np.cross(n, u), n)


def traction(points, n):
    g, lame = jets(points, 1.5)[1], (4 / 1.5) ** 2 - 2
    stress = lame * np.trace(g, axis1=1, axis2=2)[:, None, None] * np.eye(3) + g + g.mT
    return np.einsum("sij,sj->si", stress, n)


def relative(found, exact):
    return np.abs(found - exact).max() / np.abs(exact).max()


DATA = {
    "electric": (maxwell, (4,), lambda x: jets(x, None)[0]),
    "impedance": (maxwell, (4,), impedance),
    "displacement": (elastic, (1.5, 4), lambda x: jets(x, 1.5)[0]),
    "traction": (elastic, (1.5, 4), traction),
}


@pytest.mark.parametrize("domain", [BALL, HULL], ids=["ball", "hull"])
@pytest.mark.parametrize("boundary", DATA)
def test_each_condition_meets_its_tolerance_inside(boundary, domain):
    (module, kappas, data), points = DATA[boundary], probe_points(domain, 600)
    found = module.fit(data, *kappas, domain, boundary=boundary, tol=1e-7)
    u, g = jets(points, 1.5 if module is elastic else None)
    assert relative(found(points), u) < 3e-7
    assert relative(found.curl(points), curl(g)) < 1e-5  # slopes lose the degree, about 20
    assert np.linalg.norm(found.coefficients) < 1e3 * np.abs(u).max()


@pytest.mark.parametrize(("source", "kappa_p"), [(DIPOLE, None), (FORCE, 1.5)])
def test_sources_are_their_definitions(source, kappa_p):
    rule = HULL.boundary_rule(30)
    u, g = jets(rule.points, kappa_p)
    assert relative(source(rule.points), u) < 1e-13
    assert relative(source.gradient(rule.points), g) < 1e-13
    name, data = ("traction", traction) if kappa_p else ("impedance", impedance)
    exact = data(rule.points, rule.normals)
    assert relative(source.trace(name, rule.points, 3 * rule.normals), exact) < 1e-13


def test_a_slow_point_force_is_kelvins_solution():
    """The definition cancels 18 digits here."""
    ray, nu = np.array([2, -1, 2]) / 3, 1 / 3
    found = elastic.PointForce((0, 0, 0), VECTOR, 0.5e-9, 1e-9)(2 * ray)
    kelvin = ((3 - 4 * nu) * np.array(VECTOR) + ray * (ray @ VECTOR)) / (32 * np.pi * (1 - nu))
    assert relative(found, kelvin) < 3e-9  # the term of first order in κr


@pytest.mark.parametrize("nu", [0, 0.49])
def test_any_poisson_ratio_will_do(nu):
    kappas = 5 * np.sqrt((1 - 2 * nu) / (2 - 2 * nu)), 5
    force, points = (
        elastic.PointForce((1.2, 0.96, 1.28), VECTOR, *kappas),
        probe_points(epw.Ball(), 600),
    )
    found = elastic.fit(force, *kappas, boundary="traction", tol=1e-6)
    assert relative(found(points), force(points)) < 3e-6


@pytest.mark.parametrize(
    ("module", "kappas"),
    [(maxwell, [2.743707269992269]), (elastic, [2, 4.493409457909064])],  # (x j₁)′ = 0; j₁ = 0
)
def test_an_eigenvalue_of_the_ball_gets_a_warning(module, kappas):
    source = (maxwell.Dipole if module is maxwell else elastic.PointForce)(PLACE, VECTOR, *kappas)
    with pytest.warns(epw.AccuracyWarning, match="at or near a resonance"):
        assert module.fit(source, *kappas, tol=1e-6).interior_error > 1e-2


def test_a_rubber_ball_under_pressure_is_right_inside():
    """It hardly moves, but a misfit of the traction shears it freely."""
    kappa_p, points = 2 * np.sqrt(0.002 / 1.002), probe_points(epw.Ball(), 100)  # ν = 0.499
    found = elastic.fit(lambda x, n: -n, kappa_p, 2, boundary="traction", tol=1e-4)
    stress = (4 / kappa_p**2 - 2) * spherical_jn(0, kappa_p) + 2 * spherical_jn(1, kappa_p, True)
    r = np.linalg.norm(points, axis=1)[:, None]
    assert (
        relative(found(points), -spherical_jn(1, kappa_p * r) * points / (r * kappa_p * stress))
        < 3e-4
    )


def test_the_rim_of_a_thin_plate_has_points_across_it():
    plate = epw.Polyhedron(BALL.center + np.array([*np.ndindex(2, 2, 2)]) * (0.5, 0.4, 0.01))
    rule = plate.boundary_rule(1500)
    assert len({*rule.points[rule.normals[:, 0] > 0.9, 2].round(9)}) == 4


def test_a_normal_electric_field_has_no_data():
    assert not maxwell.fit(lambda x: x, 2, tol=1e-4).coefficients.any()


def test_a_small_feature_and_a_floor_are_reported():
    def spotted(x):
        is_in = np.linalg.norm(x - BALL.center - (0.45, 0, 0.6), axis=1) < 0.016
        return DIPOLE(x) + 1e-3 * is_in[:, None]

    with pytest.warns(epw.AccuracyWarning, match=r"a feature near \(3.4"):
        maxwell.fit(spotted, 4, BALL, size=900)
    with pytest.warns(epw.AccuracyWarning, match="tol=1e-16 was not met.*Rounding"):
        maxwell.fit(maxwell.Dipole((0, 30, 9), VECTOR, 1), 1, tol=1e-16)


@pytest.mark.parametrize("size", [500, 501])
def test_given_waves_and_several_targets(size):
    waves, points = elastic.waves(1.5, 4, size, domain=HULL), probe_points(HULL, 100)
    found = elastic.fit(waves[[3, 5]], 1.5, 4, HULL, waves=waves, boundary="traction")
    assert found.coefficients.shape == (size, 2)
    assert relative(found(points), waves(points)[:, [3, 5]]) < 1e-10


def test_propagative_waves_stall_with_huge_coefficients():
    dipole = maxwell.Dipole((1.2, 0.96, 1.28), VECTOR, 5)
    plain = maxwell.fit(dipole, 5, waves=maxwell.waves(5, 1600, evanescent=False))
    ours = maxwell.fit(dipole, 5, size=2400)
    assert plain.error > 100 * ours.error
    assert np.linalg.norm(plain.coefficients) > 1e4 * np.linalg.norm(ours.coefficients)


@pytest.mark.parametrize(("source", "kappas"), [(DIPOLE, [4]), (FORCE, [1.5, 4])])
def test_solutions_save_load_and_draw(source, kappas, tmp_path):
    found = (maxwell if source is DIPOLE else elastic).fit(source, *kappas, BALL, tol=1e-5)
    found.save(path := tmp_path / "u.npz")
    loaded, points = epw.load(path), probe_points(BALL, 50)
    assert (repr(loaded), loaded.history) == (repr(found), found.history)
    assert relative(loaded.gradient(points), found.gradient(points)) < 1e-13
    grid = loaded.on_grid([3.1, 9], -1.2, 2)[:, 0, 0]
    assert relative(grid[0], source((3.1, -1.2, 2))) < 1e-4
    assert np.isnan(grid[1]).all()
    labels = [
        epw.plot.field(loaded, **options).figure.axes[1].get_ylabel()
        for options in ({"component": "y"}, {"part": "abs", "view": "boundary"})
    ]
    assert labels == ["Re u$_y$", "|u|"]
    assert epw.plot.error(loaded, source).collections[0].get_array().max() < 1e-4
    (tmp_path / "at.csv").write_text("3.1,-1.2,2")
    command = ["eval", str(path), str(tmp_path / "at.csv"), "-o", str(tmp_path / "u.csv")]
    assert CliRunner().invoke(app, command).exit_code == 0
    row = np.loadtxt(tmp_path / "u.csv", delimiter=",", skiprows=1)
    assert relative(row[3::2] + 1j * row[4::2], grid[0]) < 1e-12


def test_version_5_opens_whole():
    found = epw.load(VERSION_5)
    assert (found.boundary, found.waves.is_pressure.sum(), len(found.waves)) == (
        "traction",
        60,
        180,
    )
    assert relative(found(HULL.center), FORCE(HULL.center)) < found.error < 0.1
    with pytest.warns(epw.AccuracyWarning, match="outside the domain"):
        found.traction((0, 0, 0), (0, 0, 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: maxwell.fit(lambda x: x[:, :2], 4), r"must return shape \(\d+, 3\)"),
        (lambda: maxwell.fit(lambda x: x.T, 4), "got shape"),
        (lambda: maxwell.fit(lambda x: x[:, 0], 4), "use epw.fit"),
        (lambda: maxwell.fit(lambda x: x, 4, boundary="impedance"), r"g\(points, normals\)"),
        (lambda: maxwell.fit(DIPOLE, 4, boundary="traction"), "'electric'"),
        (lambda: maxwell.fit(DIPOLE, 4, epw.Ball(PLACE)), "source must be outside"),
        (lambda: maxwell.fit(DIPOLE, 5), "made for epw.maxwell with kappa=4"),
        (lambda: maxwell.fit(FORCE, 4), "made for epw.elastic"),
        (lambda: maxwell.fit(DIPOLE, 4, waves=epw.propagative_waves(4, 9)), "epw.maxwell.waves"),
        (lambda: elastic.fit(epw.PointSource(PLACE, 4), 2, 4), "use epw.fit"),
        (lambda: epw.fit(FORCE, 4), "use epw.maxwell.fit or epw.elastic.fit"),
        (lambda: elastic.fit(FORCE, 4, 1.5), "no material has"),
        (lambda: elastic.fit(FORCE.traction, 2, 4, boundary="traction"), "kappa_p=1.5"),
        (lambda: maxwell.waves(1, 4).on_face("electric", PLACE).curl(PLACE), "values only"),
        (lambda: elastic.waves(3, 3.46, 10), "no material has"),
        (lambda: maxwell.Dipole(PLACE, (1, 0), 4), "shape of moment"),
        (lambda: DIPOLE(PLACE), "away from the source"),
        (lambda: DIPOLE.traction((0, 0, 0), (0, 0, 1)), "only an elastic field"),
        (lambda: epw.vector_beta("M", 0, 1), "at least 1 for the kind 'M'"),
        (lambda: epw.vector_spherical_wave("TE", 1, 0, PLACE, 1), "'L'"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
