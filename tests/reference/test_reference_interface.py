"""Kinds of argument, shapes, errors, precision and threads."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from epw import reference as ref
from epw.reference import _precision

mp = mpmath.MPContext()
mp.dps = 2100
NODE = (1, 2, 3, 4)


@pytest.mark.parametrize(
    ("given", "real", "imag"),
    [
        (3, 3, 0),
        (10**40 + 1, 10**40 + 1, 0),
        (np.uint8(3), 3, 0),
        (0.1, Fraction(0.1), 0),
        (np.float32(0.1), Fraction(13421773, 2**27), 0),
        (np.array(0.1, dtype=np.float32), Fraction(13421773, 2**27), 0),
        (np.complex64(0.5 - 2j), 0.5, -2),
        ("0.1", "1/10", 0),
        (" -1/3 ", "-1/3", 0),
        ("1+2j", 1, 2),
        ("(1e-3 - 2.5e+1j)", "1/1000", -25),
        ("-1e-3j", 0, "-1/1000"),
        ("-1E-3J", 0, "-1/1000"),
        ("1E+2-2.5E-1j", 100, "-1/4"),
        ("1/3-j", "1/3", -1),
        (Fraction(1, 7), "1/7", 0),
        (Decimal("0.1"), "1/10", 0),
        (mp.mpf(1) / 3, "1/3", 0),
        (mpmath.mp.make_mpc((mp.mpc(1, -2) / 3)._mpc_), "1/3", "-2/3"),
    ],
)
def test_arguments_are_taken_exactly(given, real, imag):
    expected = mp.mpc(*(mp.mpf(q.numerator) / q.denominator for q in map(Fraction, (real, imag))))
    assert abs(expected - ref.legendre(1, 0, given)) / abs(expected) < 1e-50  # P₁(w) = w


def test_results_belong_to_the_global_context():
    assert type(ref.beta(1, 2)) is mpmath.mpf
    assert type(ref.tau(0, 2)) is mpmath.mpc
    assert type(ref.wigner_D(1, (1, 2, 3))) is mpmath.matrix
    assert type(ref.legendre_expansion(1, 1).tail_bound) is mpmath.mpf
    assert abs(mp.sin(1) / mp.sqrt(2) - ref.wigner_d(1, 1)[2, 1]) < 1e-50


@pytest.mark.parametrize("digits", [1, 2000])
def test_the_extremes_of_digits(digits):
    bound = mp.mpf(10) ** -digits
    assert abs(mp.sin(1) - ref.spherical_bessel(0, 1, digits=digits)) < bound * mp.sin(1)
    assert abs(mp.pi**-0.75 - ref.alpha(0, 1, digits=digits)) < bound * mp.pi**-0.75


def test_broadcasting():
    points = np.arange(12.0).reshape(4, 3)[::2]
    points.flags.writeable = False
    values = ref.spherical_wave([[1], [2], [3]], 1, points, "1/2")
    assert (values.shape, values.dtype) == ((3, 2), object)
    assert values[2, 1] == ref.spherical_wave(3, 1, (6, 7, 8), 0.5)
    assert ref.direction([NODE, NODE], [[1], [2]]).shape == (2, 2, 3)
    assert ref.wigner_d(1, [0, 1])[1] == ref.wigner_d(1, 1)
    assert ref.beta([], 1).shape == ref.plane_wave(NODE, [], 1).shape == (0,)
    assert ref.direction(np.empty((0, 4)), 1).shape == (0, 3)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: ref.spherical_harmonic(0, 1, (0, 0, 1)), ValueError, r"\|m\| ≤ ℓ"),
        (lambda: ref.spherical_bessel(2.7, 1), ValueError, "ell must be an integer .* got 2.7"),
        (lambda: ref.spherical_bessel(1, 1j), TypeError, "x must be real, got 1j"),
        (lambda: ref.spherical_bessel(1, "one"), TypeError, "x must be real, got 'one'"),
        (lambda: ref.spherical_bessel(1, True), TypeError, "x must be real, got True"),
        (lambda: ref.spherical_bessel(1, None), TypeError, "x must be real, got None"),
        (lambda: ref.spherical_bessel(1, np.nan), ValueError, "x must be finite, got nan"),
        (lambda: ref.spherical_bessel(1, mpmath.inf), ValueError, "x must be finite"),
        (lambda: ref.spherical_bessel(1, "1/0"), ValueError, "x must be finite"),
        (lambda: ref.spherical_bessel(1, "1e999999999"), ValueError, "at most 10000 digits"),
        (lambda: ref.spherical_bessel(1, mp.exp(1e12)), ValueError, "at most 10000 digits"),
        (lambda: ref.spherical_bessel(1, [1, [2]]), ValueError, "rows of equal length"),
        (lambda: ref.spherical_bessel(1, np.ma.masked_all(2)), ValueError, "masked"),
        (lambda: ref.spherical_bessel([1, 2], [1, 2, 3]), ValueError, "broadcast"),
        (lambda: ref.ferrers(1, 0, [0, "1.00000000000000000001"]), ValueError, "-1 to 1, got '1.0"),
        (lambda: ref.spherical_harmonic(1, 0, (1, 1, 0)), ValueError, r"d·d = 1, got \[1, 1, 0\]"),
        (lambda: ref.wigner_d_entry(1, 0, 2, 1), ValueError, "m_prime must .* got 2"),
        (lambda: ref.beta(1, 0), ValueError, "kappa must be a positive .* got 0"),
        (lambda: ref.beta(1, 1, digits=2001), ValueError, "digits must be an integer from 1"),
        (lambda: ref.alpha(1, 1, weight_exponent=-1), ValueError, "greater than -1"),
        (lambda: ref.alpha(1, 1, weight_exponent=1, approximate=True), ValueError, "0.5 when"),
        (lambda: ref.direction((1, 2, 3, -1), 1), ValueError, "zeta, the last entry of nodes"),
        (lambda: ref.plane_wave(NODE, (1, 2), 1), ValueError, r"points must have shape \(..., 3\)"),
        (lambda: ref.point_source((1, 0, 0), (1, 0, 0), 1), ValueError, "away from the source"),
        (lambda: ref.beta_asymptote(0, 1), ValueError, "ell must be an integer from 1"),
        (lambda: ref.addition_theorem(1, 0.5, (1, 0, 0)), ValueError, "z must be at least 1"),
        (lambda: ref.addition_theorem(1, 2, (0, 0, 0)), ValueError, "away from the origin"),
        (lambda: ref.wigner_d(2000, 1), ValueError, "from 0 to 200,"),
        (lambda: ref.zeta_cdf(1, 1, 501), ValueError, "from 0 to 500,"),
        (lambda: ref.legendre_expansion(1e300, 1e300j), ValueError, "at most 2000 terms"),
        (lambda: ref.jacobi_anger(NODE, (1, 0, 0), 1e9), ValueError, "at most 1500 terms"),
        (lambda: ref.modal_expansion((1, 2, 3, 1e3), (1, 0, 0), 1), ValueError, "at most 400"),
    ],
)
def test_bad_arguments(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_an_unconfirmed_value_is_an_error():
    with pytest.raises(ArithmeticError, match="could not be confirmed"):
        _precision.converged(lambda ctx: ctx.mpf(ctx.prec), 20)
    with pytest.raises(ArithmeticError, match="could not be confirmed"):
        _precision.converged(lambda ctx: _precision.guarded(ctx, lambda: (ctx.zero, ctx.one)), 20)


def sample(digits):
    return [
        ref.herglotz_density(5, 2, NODE, 3, digits=digits),
        ref.zeta_cdf(2, 3, 4, weight_exponent="1/3", digits=digits),
        ref.legendre_expansion("1/3", mpmath.mpc(0.1, 0.2), digits=digits).right,
        ref.wigner_D(1, (1, 2, 3), digits=digits)[0, 1],
    ]


def test_the_global_precision_is_neither_used_nor_set(monkeypatch):
    expected = sample(40)
    with mpmath.workprec(53), monkeypatch.context() as patch:
        mpmath.mp.prec = 200
        context = type(mpmath.mp)
        for name in "prec", "dps":
            original = getattr(context, name)

            def guard(ctx, value, original=original):
                assert ctx is not mpmath.mp
                original.fset(ctx, value)

            patch.setattr(context, name, property(original.fget, guard))
        assert sample(40) == expected
    w = mpmath.mpc(0.1, 0.2)
    with mpmath.workprec(5):
        assert ref.legendre(1, 0, w) == w


def test_threads():
    digits = [15, 150, 40, 90] * 3
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            together = list(pool.map(sample, digits))
    finally:
        sys.setswitchinterval(interval)
    assert together == [sample(n) for n in digits]


def test_sympy_loads_on_demand():
    code = (
        "import sys, epw.reference as r; assert 'sympy' not in sys.modules;"
        "assert r.exact.ferrers(1, 0, 1) == 1; assert not hasattr(r, 'inexact')"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
