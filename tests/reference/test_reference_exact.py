"""The SymPy expressions against the numbers."""

import mpmath
import pytest
import sympy

from epw import reference as ref

mp = mpmath.MPContext()
mp.dps = 70


def error(value, expression):
    real, imag = (mp.mpf(str(part)) for part in sympy.N(expression, 65, maxn=400).as_real_imag())
    return abs(mp.convert(value) / mp.mpc(real, imag) - 1)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("spherical_bessel", (0, 0)),
        ("spherical_bessel", (7, -0.1)),
        ("ferrers", (0, 0, 1)),
        ("ferrers", (6, 3, "1/3")),
        ("ferrers", (6, -3, "-0.9")),
        ("legendre", (5, 3, -2)),
        ("legendre", (5, -3, 0.5)),
        ("legendre", (4, 1, "-1/3-2j")),
        ("spherical_harmonic", (5, 3, (0.6, 0, 0.8))),
        ("spherical_harmonic", (5, -3, ("2/7", "3/7", "-6/7"))),
        ("spherical_harmonic", (4, 1, (0, 0.75j, 1.25))),
        ("beta", (0, "1/1000")),
        ("beta", (9, 6)),
        ("alpha", (9, "7/2")),
        ("tau", (3, 0.1)),
    ],
)
def test_exact_arguments(name, arguments):
    expression = getattr(ref.exact, name)(*arguments)
    assert not expression.atoms(sympy.Float)
    assert error(getattr(ref, name)(*arguments), expression) < 1e-50


def test_symbols():
    x, s = sympy.symbols("x s")
    at = {x: sympy.Rational(9, 2), s: sympy.Rational(-1, 3)}
    tau = ref.exact.tau(5, x, weight_exponent=s).subs(at)
    assert error(ref.tau(5, "9/2", weight_exponent="-1/3"), tau) < 1e-50
    matrix = ref.exact.wigner_d(3, x).subs(at)
    assert all(error(a, b) < 1e-50 for a, b in zip(ref.wigner_d(3, 4.5), matrix, strict=True))
    assert sympy.expand(ref.exact.ferrers(5, 2, x) - sympy.assoc_legendre(5, 2, x)) == 0


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("beta", (101, 1), "ell must be an integer from 0 to 100"),
        ("beta", (1, -sympy.pi), "kappa must be a positive"),
        ("ferrers", (1, 2, 0), "<= ell"),
        ("ferrers", (1, 0, sympy.sqrt(2)), "x must be from -1 to 1"),
        ("legendre", (1, 0, sympy.oo), "w must be finite"),
        ("spherical_harmonic", (1, 0, (1, 1, 0)), "d·d = 1"),
        ("spherical_harmonic", (1, 0, (1, 0)), "shape"),
        ("wigner_d", (1, 1j), "theta must be real"),
    ],
)
def test_bad_arguments(name, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(ref.exact, name)(*arguments)
