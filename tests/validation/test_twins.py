"""Property-based tests: each fast function against its twin, and identities that need no twin."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epw
from epw import special
from epw.validation.comparison import Comparison
from epw.validation.inputs import OUTLINES, polygon
from epw.validation.subjects import SUBJECTS

EPS = np.finfo(float).eps


def between(low, high, *corners):
    # Tiny numbers are among the corners: as exact fractions, many would slow the reference.
    return st.sampled_from([low, high, *corners]) | st.floats(low, high).map(lambda x: round(x, 12))


kappas = st.sampled_from([1e-3, 1000.0]) | st.floats(-3, 3).map(lambda power: 10**power)
polars, turns = between(0.0, math.pi, 1e-9, math.pi / 2), between(0.0, 2 * math.pi)
angles, zetas = st.tuples(polars, turns, turns), between(0.0, 200.0, 1e-9)
nodes = st.tuples(polars, turns, turns, zetas)
mild_nodes = st.tuples(polars, turns, turns, between(0.0, 50.0, 1e-9))
weights = between(-0.9, 3.0, 0.5, 1.0)
complex_directions = nodes.map(lambda y: tuple(epw.direction(y, 10).tolist()))
real_directions = angles.map(lambda a: tuple(epw.direction((*a, 0), 1).real.tolist()))
points = st.tuples(real_directions, between(0.0, 1.0, 1e-9)).map(
    lambda p: tuple(p[1] * x for x in p[0])
)
heights = between(-1.0, 1.0, 0.0, 0.5, -0.5, 1 - 2**-40)
beside_the_cuts = st.builds(
    complex, heights | between(-3.0, 3.0, 0.0), between(-3.0, 3.0, 0.0, -0.0, 1e-30, -1e-30)
)


@st.composite
def modes(draw, most=80):
    ell = draw(st.integers(0, most))
    return {"ell": ell, "m": draw(st.sampled_from([-ell, 0, ell]) | st.integers(-ell, ell))}


def arguments(*first, **rest):
    """Dictionaries in the order of the call."""
    return st.tuples(*first, *rest.values()).map(
        lambda drawn: (
            (drawn[0] if first else {}) | dict(zip(rest, drawn[len(first) :], strict=True))
        )
    )


@st.composite
def entries(draw):
    ell = draw(st.integers(0, 60))
    index = st.sampled_from([0, ell, 2 * ell]) | st.integers(0, 2 * ell)
    return {"ell": ell, "angles": draw(angles), "row": draw(index), "column": draw(index)}


def of_any_kind(scalar):
    return st.builds(
        lambda kind, own: {"kind": kind if own["ell"] else "L"} | own,
        st.sampled_from("LMN"),
        scalar,
    )


degrees, few = st.integers(0, 80), st.integers(0, 10)
laws = st.one_of(
    arguments(zeta=zetas.filter(bool), kappa=kappas, max_degree=few, weight_exponent=weights),
    arguments(zeta=zetas, kappa=kappas, max_degree=degrees, approximate=st.just(True)),
)
waves = arguments(modes(), points=points, kappa=kappas)
INPUTS = {
    "spherical_bessel": arguments(ell=degrees, x=between(-100.0, 100.0, 0.0, 1e-200) | kappas),
    "ferrers": arguments(modes(), x=heights),
    "legendre": arguments(modes(), w=beside_the_cuts),
    "spherical_harmonic": arguments(modes(), d=real_directions | complex_directions),
    "wigner_d": entries(),
    "wigner_D": entries(),
    "beta": arguments(ell=degrees, kappa=kappas),
    "alpha": arguments(ell=degrees, kappa=kappas, weight_exponent=weights)
    | arguments(ell=degrees, kappa=kappas, approximate=st.just(True)),
    "tau": arguments(ell=degrees, kappa=kappas, weight_exponent=weights),
    "tau_bounds": arguments(kappa=kappas, max_degree=few, weight_exponent=weights),
    "spherical_wave": waves,
    "spherical_wave_gradient": arguments(modes(20), points=points, kappa=kappas),
    "vector_beta": of_any_kind(arguments(ell=degrees, kappa=kappas)),
    "vector_spherical_wave": of_any_kind(waves),
    "vector_modal_coefficient": of_any_kind(arguments(modes(30), nodes=nodes, kappa=kappas)),
    "direction": arguments(nodes=nodes, kappa=kappas),
    "plane_wave": arguments(nodes=nodes, points=points, kappa=kappas),
    "point_source": arguments(position=st.just((1.5, -1, 0.25)), points=points, kappa=kappas),
    "face_integrals": arguments(
        nodes=mild_nodes,
        other=mild_nodes,
        kappa=between(1e-3, 30.0),
        polygon=st.builds(polygon, st.sampled_from(OUTLINES), st.sampled_from([0, 0.5, -1])),
    ),
    "modal_coefficient": arguments(modes(30), nodes=nodes, kappa=kappas),
    "herglotz_density": arguments(modes(30), nodes=nodes, kappa=kappas, weight_exponent=weights),
    "reproducing_kernel": arguments(
        nodes=nodes, other=nodes, kappa=kappas, max_degree=st.integers(0, 5)
    ),
    "christoffel": laws,
    "zeta_density": laws,
    "zeta_cdf": laws,
    "sufficient_size": arguments(
        kappa=between(1e-3, 1.0),
        max_degree=st.integers(0, 5),
        accuracy=between(1e-4, 1.0),
        failure=between(1e-9, 0.5),
        weight_exponent=between(0.0, 1.0, 0.5),
    ),
}


@pytest.mark.parametrize("name", SUBJECTS)
@given(data=st.data())
def test_twins_agree(name, data):
    comparison = Comparison(SUBJECTS[name], data.draw(INPUTS[name]))
    assert comparison.value().excess <= 1
    assert not SUBJECTS[name].has_log or comparison.logarithm().excess <= 1


@pytest.mark.parametrize(("theta3", "m"), [(1.5707, -40), (4.7125, 40)])
def test_no_digits_are_lost_where_the_two_sines_cancel(theta3, m):
    arguments = {"ell": 40, "m": m, "nodes": (1.571, 2, theta3, 50), "kappa": 1e-3}
    sample = Comparison(SUBJECTS["modal_coefficient"], arguments).logarithm()
    assert sample.excess <= 1
    assert sample.condition is None


def test_every_twin_is_a_subject():
    shared = set(epw.reference.__all__) & {*epw.__all__, *special.__all__}
    assert {name.removeprefix("log_") for name in shared} <= set(SUBJECTS)


@given(nodes, kappas)
def test_directions_lie_on_the_quadric(y, kappa):
    d = epw.direction(y, kappa)
    assert abs(d @ d - 1) <= 8 * EPS * np.vdot(d, d).real


@given(degrees, angles)
def test_wigner_matrices_are_unitary(ell, theta):
    matrix = special.wigner_D(ell, theta)
    assert np.abs(matrix @ matrix.conj().T - np.eye(2 * ell + 1)).max() <= 1e-14 * (10 + ell)


@given(degrees, angles)
def test_wigner_matrices_rotate_harmonics(ell, theta):
    m, rotated = np.arange(-ell, ell + 1), epw.direction((*theta, 0), 1).real
    harmonics = np.exp(special.log_spherical_harmonic(ell, m, rotated))
    expected = special.spherical_harmonic(ell, m, (0, 0, 1))
    assert np.abs(special.wigner_D(ell, theta).conj() @ harmonics - expected).max() <= 1e-14 * (
        10 + ell
    ) * abs(expected[ell])


@given(st.integers(1, 60), st.floats(0.1, 200))
def test_bessel_recurrence(ell, x):
    below, this, above = special.spherical_bessel([ell - 1, ell, ell + 1], x)
    assert abs(below + above - (2 * ell + 1) / x * this) <= 1e-14 * (10 + ell) * (
        abs(below) + abs(this) + abs(above)
    )


@given(modes(40).filter(lambda mode: 0 < mode["m"] < mode["ell"]), beside_the_cuts)
def test_legendre_recurrence_in_the_order(mode, w):
    """The fast path recurs in the degree, so this one is independent of it."""
    (ell, m), upper = mode.values(), w + 0j
    root = np.sqrt(upper - 1) * np.sqrt(upper + 1)
    below, this, above = np.exp(special.log_legendre(ell, [m - 1, m, m + 1], w))
    terms = np.array([root * above, 2 * m * w * this, -(ell + m) * (ell - m + 1) * root * below])
    assert (
        abs(terms.sum())
        <= 1e-14 * (10 + ell) * (np.abs(terms).sum() + ell * abs(root * this)) + 1e-290
    )


@given(modes(12), real_directions, st.floats(0.5, 20))
def test_spherical_waves_have_the_mean_value_property(mode, center, kappa):
    """The Helmholtz equation without derivatives: the mean over a sphere is j₀(κr) u(centre)."""
    rule = epw.validation.claims.common.sphere_rule(40)
    values = np.exp(
        epw.log_spherical_wave(
            *mode.values(), np.vstack([center, center + 0.25 * rule.points]), kappa
        )
    )
    expected = np.sinc(0.25 * kappa / np.pi) * values[0]
    assert abs(rule.weights @ values[1:] / (4 * np.pi) - expected) <= 1e-12 * np.abs(values).max()
