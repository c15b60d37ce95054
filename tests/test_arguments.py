"""Ordinary arguments of any kind give the float64 answer, and bad ones a clear error."""

import numpy as np
import pytest

import epw
from epw import special

ELL, M = np.array([3, 4]), np.array([-2, 1])
X, KAPPA = np.array([0.25, -0.5]), np.array([2.0, 3.0])
POINTS, NODES = np.array([(0, 0, 1.0), (-1, 0, 0)]), np.array([(1, 2, 3, 4.0), (0.5, 0, 0, 0)])
SOLUTION = epw.fit(epw.PointSource((3, 0, 0), 2), 2, size=50)
CALLS = {
    special.spherical_bessel: (ELL, X),
    special.ferrers: (ELL, M, X),
    special.legendre: (ELL, M, X),
    special.spherical_harmonic: (ELL, M, POINTS),
    special.log_spherical_harmonic: (ELL, M * 0, POINTS),
    (lambda theta: special.wigner_d(2, theta)): (X,),
    (lambda angles: special.wigner_D(2, angles)): (POINTS,),
    epw.beta: (ELL, KAPPA),
    epw.log_alpha: (ELL, KAPPA),
    epw.tau: (ELL, KAPPA),
    epw.coefficient_bound: (ELL, KAPPA),
    epw.spherical_wave: (ELL, M, POINTS, KAPPA),
    epw.spherical_wave_gradient: (ELL, M, POINTS, KAPPA),
    epw.direction: (NODES, KAPPA),
    epw.modal_coefficient: (ELL, M, NODES, KAPPA),
    epw.herglotz_density: (ELL, M, NODES, KAPPA),
    (lambda y: epw.reproducing_kernel(y, NODES[0], 2, 5)): (NODES,),
    (lambda zeta: epw.christoffel(zeta, 2, 5)): (KAPPA,),
    (lambda zeta: epw.zeta_density(zeta, 2, 5)): (KAPPA,),
    (lambda zeta: epw.zeta_cdf(zeta, 2, 5, approximate=True)): (KAPPA,),
    epw.PointSource((3, 0, 0), 2): (POINTS,),
    epw.random_solution(2, 3).gradient: (POINTS,),
    epw.evanescent_waves(2, 5, 3): (POINTS,),
    SOLUTION: (POINTS,),
    SOLUTION.gradient: (POINTS,),
    epw.cube().contains: (POINTS,),
}


def read_only(array):
    copy = array.copy()
    copy.flags.writeable = False
    return copy


KINDS = {
    "list": np.ndarray.tolist,
    "narrow": lambda a: a.astype(np.float32 if a.dtype == float else np.int8),
    "big-endian": lambda a: a.astype(a.dtype.newbyteorder(">")),
    "strided": lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    "read-only": read_only,
}


@pytest.fixture(autouse=True)
def _numpy_raises():
    with np.errstate(all="raise"):
        yield


@pytest.mark.parametrize("function", CALLS)
def test_every_kind_of_array_gives_the_same_answer(function):
    expected = function(*CALLS[function])
    for kind in KINDS.values():
        np.testing.assert_array_equal(function(*map(kind, CALLS[function])), expected, strict=True)


@pytest.mark.parametrize("function", CALLS)
def test_one_entry_and_no_entries(function):
    expected = function(*CALLS[function])
    single = function(*(a[1] for a in CALLS[function]))
    np.testing.assert_allclose(single, expected[1], rtol=1e-14)
    assert np.isscalar(single) == (expected.ndim == 1)
    assert function(*(a[:0] for a in CALLS[function])).shape == (0, *expected.shape[1:])


@pytest.mark.parametrize(
    ("function", "arguments", "limit"),
    [
        (epw.beta, (800, 6), np.inf),
        (epw.alpha, (800, 6), 0),
        (special.spherical_bessel, (300, 5), 0),
        (special.ferrers, (200, 200, 0.5), np.inf),
        (special.legendre, (1000, 0, 3), np.inf),
        (special.spherical_harmonic, (2000, 2000, (0.6, 0, 0.8)), 0),
        (epw.spherical_wave, (2000, 0, (0, 0, 0.5), 5), 0),
        (epw.herglotz_density, (800, 0, (0, 0, 0, 0), 6), 0),
        (epw.christoffel, (1000, 6, 600), 0),
    ],
)
def test_a_value_out_of_range_names_its_log_form(function, arguments, limit):
    with pytest.warns(epw.AccuracyWarning, match=f"use log_{function.__name__} "):
        assert function(*arguments) == limit


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: epw.beta(10**9, 1), "ell must be an integer from 0 to 20000"),
        (lambda: epw.beta(10**400, 1), "ell must fit"),
        (lambda: epw.beta(-1, 1), "got -1"),
        (lambda: epw.beta([1, 2], [1, 2, 3]), "broadcast"),
        (lambda: epw.alpha(1, 1, weight_exponent=-1), "greater than -1"),
        (lambda: epw.direction((0, 0, 0, -1), 1), "zeta"),
        (lambda: epw.spherical_wave(1, 0, (1, 2), 1), r"points must have shape \(..., 3\)"),
        (lambda: special.ferrers(1, 0, 1.5), r"x must be in \[-1, 1\]"),
        (lambda: special.ferrers(1, 0, 0.5j), "x must be real"),
        (lambda: special.spherical_harmonic(1, 0, (1, 1, 0)), "d·d = 1"),
        (lambda: special.spherical_bessel(1, np.nan), "x must be finite"),
        (lambda: special.wigner_d(20000, np.ones(100)), "GB of memory"),
        (lambda: epw.propagative_waves(1, 10**9), "size must be an integer from 1"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
