"""The series for a sphere, against mpmath's own Bessel functions and the laws that it obeys."""

import mpmath
import pytest

from epw import reference


@pytest.fixture(autouse=True)
def _digits():
    with mpmath.workdps(50):
        yield


@pytest.mark.parametrize("beta", [0, 0.25 - 0.5j])
def test_the_total_field_meets_the_sphere_s_condition(beta):
    step, ray = mpmath.mpf(2) ** -50, [mpmath.mpf(x) / 7 for x in (2, 3, 6)]
    radii = [1 + k * step for k in (1, 2)]
    inner, outer = (
        mpmath.expj(3.5 * r * ray[2])
        + reference.sphere_scattered([r * x for x in ray], 3.5, beta, digits=40)
        for r in radii
    )
    assert abs((outer - inner) / step + 3.5j * beta * inner) < 1e-12  # a one-sided difference


def test_a_soft_sphere_has_the_series_of_mpmath_s_functions():
    def term(ell):
        ratio = mpmath.besselj(ell + 0.5, 6) / mpmath.hankel1(ell + 0.5, 6)
        return 1j * (2 * ell + 1) * ratio * mpmath.legendre(ell, mpmath.mpf(-3) / 5) / 6

    found = reference.sphere_far_field((0, 4, -3), 6, mpmath.inf, digits=30)
    assert abs(found - mpmath.fsum(map(term, range(45)))) < 1e-29


def test_the_far_field_is_the_limit_of_the_field():
    r = 10**20
    near = reference.sphere_scattered((3 * r, 0, 4 * r), 2, 1, digits=25) * 5 * r
    assert abs(near / mpmath.expj(10 * r) / reference.sphere_far_field((3, 0, 4), 2, 1) - 1) < 1e-14


@pytest.mark.parametrize("arguments", [((0.5, 0, 0), 1), ((2, 0, 0), 0), ((2, 0, 0), 1, -1)])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(ValueError, match="must be"):
        reference.sphere_scattered(*arguments)
