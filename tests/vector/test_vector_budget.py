"""Each approximation of a vector fit, in a case where it rules, against fields in closed form."""

import dataclasses
import re

import numpy as np
import pytest

import epw
from benchmarks.measure import probe_points
from epw import elastic, maxwell

CENTER, RADIUS = np.array([3, -1, 2]), 0.02
BALL = epw.Ball(CENTER, RADIUS)
CORNERS = np.array([*np.ndindex(2, 2, 2)]) - 0.5
BRICK = epw.Polyhedron(CENTER + RADIUS * CORNERS * (1.4, 1, 0.7))
PLACE, MOMENT = CENTER + RADIUS * np.array([1.9, 2.5, -1.6]), np.array([1, 0.5j, -0.3])
WAY, ACROSS = np.array([0.6, 0, 0.8]), np.array([0.8, 1j, -0.6])


def relative(found, exact):
    return np.abs(found - exact).max() / np.abs(exact).max()


def curl_of_dipole(points, kappa):
    """∇G × moment. It is also the field of a magnetic dipole, whose curl is κ² times a `Dipole`."""
    r = np.linalg.norm(points - PLACE, axis=1)[:, None]
    slope = np.exp(1j * kappa * r) * (1j * kappa * r - 1) / (4 * np.pi * r**3)
    return slope * np.cross(points - PLACE, MOMENT)


def assert_warns_of_its_error(derivative, exact, most=5):
    """The warning's figure is at least a third of the true error, and at most `most` times it."""
    with pytest.warns(epw.AccuracyWarning, match="where that of the values") as caught:
        error = relative(derivative(), exact)
    (warning,) = caught
    said, percent = re.search(r"may be ([-\d.e]+)(%?)", str(warning.message)).groups()
    assert error / 3 < float(said) / (100 if percent else 1) < most * error


@pytest.mark.parametrize("domain", [BALL, BRICK], ids=["ball", "brick"])
def test_the_error_of_few_waves_is_the_true_one(domain):
    force = elastic.PointForce(PLACE, MOMENT, 40, 100)
    found, points = elastic.fit(force, 40, 100, domain, size=300), domain.boundary_rule(900).points
    assert 1e-6 < found.error / 2 < relative(found(points), force(points)) < 2 * found.error


@pytest.mark.parametrize("domain", [BALL, BRICK], ids=["ball", "brick"])
def test_the_curl_of_a_slow_dipole_warns_of_its_own_error(domain, tmp_path):
    kappa, points = 0.02 / RADIUS, domain.boundary_rule(300).points
    dipole = maxwell.Dipole(PLACE, MOMENT, kappa)
    found = maxwell.fit(dipole, kappa, domain, tol=1e-5)
    assert relative(found.gradient(points), dipole.gradient(points)) < 100 * found.error
    found.save(tmp_path / "E.npz")
    loaded = epw.load(tmp_path / "E.npz")
    assert_warns_of_its_error(lambda: loaded.curl(points), curl_of_dipole(points, kappa), most=10)


def test_impedance_data_hold_that_curl_down_to_a_far_lower_kappa():
    points = probe_points(BALL, 300)

    def curl(kappa):
        dipole = maxwell.Dipole(PLACE, MOMENT, kappa)
        return maxwell.fit(dipole, kappa, BALL, boundary="impedance", tol=1e-5).curl(points)

    assert relative(curl(2), curl_of_dipole(points, 2)) < 1e-4
    assert_warns_of_its_error(lambda: curl(0.02), curl_of_dipole(points, 0.02), most=100)


def test_the_strain_of_a_small_body_that_moves_as_a_whole_warns():
    kappa, rule = 0.003 / RADIUS, BRICK.boundary_rule(300)

    def shear_wave(points):
        return np.exp(1j * kappa * points @ WAY)[:, None] * ACROSS

    found = elastic.fit(shear_wave, kappa / 2, kappa, BRICK, tol=1e-5)
    gradients = 1j * kappa * shear_wave(rule.points)[:, :, None] * WAY
    tractions = np.einsum("sij,sj->si", gradients + gradients.mT, rule.normals)
    assert_warns_of_its_error(lambda: found.gradient(rule.points), gradients)
    assert_warns_of_its_error(lambda: found.traction(rule.points, rule.normals), tractions)


def test_traction_data_leave_the_rotation_of_a_small_body_in_doubt():
    plate = epw.Polyhedron(CENTER + RADIUS * CORNERS * (1.6, 1.1, 0.08))
    kappa, rule = 0.003 / RADIUS, plate.boundary_rule(300)

    def gradients(points):
        return 1j * kappa * np.exp(1j * kappa * points @ WAY)[:, None, None] * np.outer(ACROSS, WAY)

    def tractions(points, normals):
        return np.einsum("sij,sj->si", gradients(points) + gradients(points).mT, normals)

    with pytest.warns(epw.AccuracyWarning, match="rigid motions"):
        found = elastic.fit(tractions, kappa / 2, kappa, plate, boundary="traction", size=1700)
    exact = tractions(rule.points, rule.normals)
    assert relative(found.traction(rule.points, rule.normals), exact) < 3 * found.error
    assert_warns_of_its_error(lambda: found.gradient(rule.points), gradients(rule.points), most=30)


def test_impedance_data_of_a_slow_magnetic_dipole_count_what_they_miss_of_its_field():
    kappa, points = 1e-3 / RADIUS, probe_points(BALL, 300)

    def data(x, n):
        tangential = np.cross(np.cross(n, curl_of_dipole(x, kappa)), n)
        curl = kappa**2 * maxwell.Dipole(PLACE, MOMENT, kappa)(x)
        return np.cross(curl, n) - 1j * kappa * tangential

    with pytest.warns(epw.AccuracyWarning, match="That resonance is at 0"):
        few = maxwell.fit(data, kappa, BALL, boundary="impedance", size=600)
    exact = curl_of_dipole(points, kappa)
    assert 10 * few.error < relative(few(points), exact) < 3 * few.interior_error
    grown = maxwell.fit(data, kappa, BALL, boundary="impedance", tol=1e-4)
    assert relative(grown(points), exact) < 1e-4


@pytest.mark.parametrize("kappa", [1e-7, 70])
def test_the_curl_of_a_source_is_exact_at_any_kappa(kappa):
    points = probe_points(BALL, 10)
    dipole = maxwell.Dipole(PLACE, MOMENT, kappa)
    for source in (dipole, elastic.PointForce(PLACE, MOMENT, kappa / 2, kappa)):
        assert relative(source.curl(points), curl_of_dipole(points, kappa)) < 1e-13


def test_impedance_traces_of_two_media_warn_and_the_shared_trace_is_continuous():
    """Fresnel's waves at normal incidence, from κ = 2 into κ = 5 at z = 0."""
    square, normal = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], (0, 0, 1)
    below = maxwell.polarized(epw.PlaneWaves([(0, 0, 1), (0, 0, -1)], 2))
    above = maxwell.polarized(epw.PlaneWaves([(0, 0, 1)], 5))
    along_y = [waves((0, 0, 0))[:, 1].conj() for waves in (below, above)]
    shares = np.where(below.directions[:, 2].real > 0, 1, -3 / 7) * along_y[0], 4 / 7 * along_y[1]

    def shared(waves):  # as in docs/vector-waves.md
        electric, own = (waves.on_face(name, normal) for name in ("electric", "impedance"))
        vectors = own.polarizations + 1j * (waves.kappa - 3) * electric.polarizations
        return dataclasses.replace(electric, polarizations=vectors)

    def jump(trace):
        first = maxwell.face_integrals(trace(below), trace(below), square) @ shares[0]
        return relative(
            maxwell.face_integrals(trace(below), trace(above), square) @ shares[1], first
        )

    assert jump(shared) < 1e-13
    with pytest.warns(epw.AccuracyWarning, match="does not join two media"):
        assert jump(lambda waves: waves.on_face("impedance", normal)[:]) > 0.1
