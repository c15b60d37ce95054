"""`sufficient_size`; its twin meets it in `tests/validation/test_twins.py`."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, special

import epw


def test_the_formula_by_quadrature():
    kappa, degree, eta, delta, s = 1.7, 3, 0.05, 0.2, 0.3

    def density(zeta, ell):
        height = 1 + zeta / (2 * kappa)
        return special.eval_legendre(ell, 2 * height**2 - 1) * zeta**s * math.exp(-zeta)

    def integral(ell, end):
        return integrate.quad(density, 0, end, (ell,), epsabs=0, epsrel=1e-11, limit=200)[0]

    whole, ell = np.array([integral(n, 250) for n in range(25)]), np.arange(25)
    median = optimize.brentq(lambda zeta: integral(degree, zeta) - whole[degree] / 2, 0.1, 20)
    f = (2 * ell + 1) * density(median, ell) / whole
    cdf = np.array([integral(n, median) for n in ell]) / whole
    largest = (degree + 1) ** 2 * (f / (cdf + eta**2 / 4)).sum() / f[: degree + 1].sum()
    dimension = ((2 * ell + 1) * cdf / (cdf + eta**2 / 4)).sum()
    size = epw.sufficient_size(kappa, degree, eta, failure=delta, weight_exponent=s)
    assert size == math.ceil(6.52 * largest * math.log(2 * dimension / delta))


@given(st.floats(-3, 3), st.integers(0, 60), st.floats(-30, 0), st.floats(0, 1))
def test_it_grows_with_the_demands_and_keeps_to_its_polynomial_bound(power, degree, digits, s):
    kappa, eta = 10**power, 10**digits
    size = epw.sufficient_size(kappa, degree, eta, weight_exponent=s)
    assert size < epw.sufficient_size(kappa, degree, eta / 10, weight_exponent=s)
    assert size < epw.sufficient_size(kappa, degree, eta, failure=1e-3, weight_exponent=s)
    top = math.ceil(4 * (degree + kappa + 1)) + math.ceil(math.log2(2 / eta)) + 2
    most = 6.52 * 4 * (degree + 1) * top**3 * math.log(2 * top**2 / 0.01)
    assert (degree + 1) ** 2 < size <= most


@pytest.mark.parametrize("function", [epw.sufficient_size, epw.reference.sufficient_size])
@pytest.mark.parametrize(
    "bad",
    [
        {"kappa": 0},
        {"kappa": 2 + 1j},
        {"max_degree": -1},
        {"max_degree": 10**4},
        {"accuracy": 0},
        {"accuracy": 1.1},
        {"accuracy": math.nan},
        {"failure": 0},
        {"failure": 0.6},
        {"weight_exponent": -0.1},
        {"weight_exponent": 1.1},
    ],
    ids=str,
)
def test_what_the_theorem_does_not_cover_is_refused(function, bad):
    with pytest.raises((ValueError, TypeError), match=f"{next(iter(bad))} must be"):
        function(**{"kappa": 2, "max_degree": 3, "accuracy": 0.1} | bad)


def test_a_sum_that_is_too_long_is_refused(monkeypatch):
    monkeypatch.setattr(epw.sampling.sizes, "MAX_DEGREE", 100)
    with pytest.raises(ValueError, match="too large"):
        epw.sufficient_size(1e6, 3, 0.1)
    with pytest.raises(ValueError, match="lower kappa"):
        epw.reference.sufficient_size(1e6, 3, 0.1)
