"""Arguments whose last bits matter, and lie so far down that two runs could agree without them."""

from fractions import Fraction

import mpmath
import pytest

from epw import reference as ref
from epw.reference import _precision

mp = mpmath.MPContext()
mp.dps = 700
DIGITS = 30
ORIGIN, UP = (0, 0, 0), (0, 0, 1)


def exact(x):
    return mp.mpf(x.numerator) / x.denominator


def error(value, expected):
    return abs(mp.convert(value) / expected - 1)


def bessel_one(x):
    return mp.sin(x) / x**2 - mp.cos(x) / x


def beta_zero(k):
    return 1 / mp.sqrt(mp.sinc(k) ** 2 - (mp.cos(k) + mp.sinc(k)) / k * bessel_one(k))


def sinking(t):
    """exp(−κ√(z²−1)) at κ = 1 and ζ = t."""
    return mp.exp(-mp.sqrt(t + t * t / 4))


def dipole(t):
    """a₁¹ at the node (1, t, 0, 0), for κ = 2."""
    return -mp.convert(ref.alpha(1, 2)) * mp.sqrt(3 / (8 * mp.pi)) * mp.sin(1) * mp.expj(t)


# The function, its arguments with a long number x among them, the entry to take, and its formula.
LONG = {
    "wigner_d_entry": ("wigner_d_entry", lambda x: (1, 0, 0, x), None, mp.cos),
    "wigner_d": ("wigner_d", lambda x: (1, x), (1, 1), mp.cos),
    "second angle": ("wigner_D", lambda x: (3, (0, x, 0)), (6, 6), lambda t: mp.expj(3 * t)),
    "third angle": ("wigner_D", lambda x: (3, (0, 0, x)), (0, 0), lambda t: mp.expj(-3 * t)),
    "tilt": ("direction", lambda x: ((x, 0, 0, 0), 1), 0, mp.sin),
    "turn": ("direction", lambda x: ((1, x, 0, 0), 1), 1, lambda t: mp.sin(1) * mp.sin(t)),
    "spin": ("direction", lambda x: ((1, 0, x, 1), 2), 1, lambda t: 0.75j * mp.sin(t)),
    "bessel": ("spherical_bessel", lambda x: (1, x), None, bessel_one),
    "beta": ("beta", lambda x: (0, x), None, beta_zero),
    "radius": (
        "spherical_wave",
        lambda x: (0, 0, (0, x, 0), 1),
        None,
        lambda t: beta_zero(mp.one) * mp.sinc(t) / mp.sqrt(4 * mp.pi),
    ),
    "wavenumber": ("plane_wave", lambda x: ((0, 0, 0, 0), UP, x), None, mp.expj),
    "far point": (
        "plane_wave",
        lambda x: ((1, 0, 0, 0), (-x, 0, 0), 1),
        None,
        lambda t: mp.expj(-t * mp.sin(1)),
    ),
    "decay": ("plane_wave", lambda x: ((0, 0, 0, x), (1, 0, 0), 1), None, sinking),
    "tilted decay": (
        "plane_wave",
        lambda x: ((1, 0, 0, x), UP, 1),
        None,
        lambda t: mp.expj((1 + t / 2) * mp.cos(1)) * sinking(t) ** -mp.sin(1),
    ),
    "source": (
        "point_source",
        lambda x: (ORIGIN, (x, x, 0), 1),
        None,
        lambda t: mp.expj(mp.sqrt(2) * t) / (4 * mp.pi * mp.sqrt(2) * t),
    ),
    "density": ("herglotz_density", lambda x: (1, 1, (1, x, 0, 0), 2), None, dipole),
    "zeta": (
        "zeta_density",
        lambda x: (x, 1, 0),
        None,
        lambda t: mp.sqrt(t) * mp.exp(-t) / mp.gamma(1.5),
    ),
    "asymptote": (
        "tau_asymptote",
        lambda x: (2, x),
        None,
        lambda t: mp.sqrt(2 * mp.pi) ** 3 * mp.exp(t) / t,
    ),
}


@pytest.mark.parametrize("x", [Fraction(2**400 + 1), 2**400 + Fraction(1, 3)], ids=["odd", "third"])
@pytest.mark.parametrize(("name", "arguments", "entry", "formula"), LONG.values(), ids=LONG)
def test_the_last_bits_of_a_huge_argument_count(name, arguments, entry, formula, x):
    value = getattr(ref, name)(*arguments(x), digits=DIGITS)
    assert error(value if entry is None else value[entry], formula(exact(x))) < 10**-DIGITS


CLOSE = {
    "ferrers": (lambda e: (1, 1, 1 - e), lambda e: -mp.sqrt(e * (2 - e))),
    "legendre": (lambda e: (1, 1, -1 - e), lambda e: -mp.sqrt(e * (2 + e))),
    "spherical_harmonic": (
        lambda e: (1, 1, (e, 0, 1)),
        lambda e: -mp.sqrt(3 / (8 * mp.pi)) * e / mp.hypot(1, e),
    ),
    "point_source": (lambda e: (UP, (0, 0, 1 + e), 1), lambda e: mp.expj(e) / (4 * mp.pi * e)),
    "zeta_cdf": (lambda e: (e, 1, 0), lambda e: mp.gammainc(1.5, 0, e, regularized=True)),
}


@pytest.mark.parametrize("name", CLOSE)
def test_a_tiny_distance_from_a_special_point_counts(name):
    (arguments, formula), gap = CLOSE[name], Fraction(1, 3 * 2**400)
    value = getattr(ref, name)(*arguments(gap), digits=DIGITS)
    assert error(value, formula(exact(gap))) < 10**-DIGITS


def test_a_weight_next_to_its_pole():
    gap = Fraction(1, 3 * 2**220)
    value = ref.alpha(0, 1, weight_exponent=gap - 1, digits=DIGITS)
    assert error(value, mp.sqrt(exact(gap) / (2 * mp.pi))) < 10**-DIGITS  # Γ(x) = 1/x − 0.58


def test_turns_that_nearly_undo_each_other():
    gap = Fraction(1, 3 * 2**400)
    value = ref.direction((gap, 1, -1, 1), 2, digits=DIGITS)[1]
    tilt = exact(gap)
    expected = mp.sin(1) * (1.25 * mp.sin(tilt) + 0.75j * mp.cos(1) * (mp.cos(tilt) - 1))
    assert error(value, expected) < 10**-DIGITS


@pytest.mark.parametrize("digits", [5, 30, 200])
@pytest.mark.parametrize("lost", [0, 7, 20, 37])
def test_runs_go_on_until_the_digits_are_there(lost, digits):
    """Each further bit of precision gains this kernel only a sixteenth of a bit."""

    def kernel(ctx):
        return 1 + ctx.ldexp(1, lost - ctx.goal - ctx.prec // 16 + ctx.goal // 16)

    assert error(_precision.converged(kernel, digits), mp.one) < mp.mpf(10) ** -digits


@pytest.fixture
def ctx():
    """For single runs. The agreement of two would hide a shortage of bits in both."""
    context = _precision.Context()
    context.prec, context.guards = 100, {}
    return context


ONE_RUN = mp.ldexp(1, -98)  # a few roundings at 100 bits


@pytest.mark.parametrize("lost", [5, *range(14, 26), 60, 116, 117, 900])
def test_a_guarded_sum_makes_up_for_what_cancels(ctx, lost):
    def compute():
        return _precision.summed(ctx, [ctx.exp(ctx.ldexp(ctx.one / 3, -lost)), -ctx.one])

    assert error(_precision.guarded(ctx, compute), mp.expm1(mp.ldexp(mp.one / 3, -lost))) < ONE_RUN


def test_a_logarithm_near_zero_is_right_relatively(ctx):
    value = _precision.logarithm(ctx, lambda ctx: 1 + ctx.ldexp(ctx.one / 3, -70))
    assert error(value, mp.log1p(mp.ldexp(mp.one / 3, -70))) < ONE_RUN


@pytest.mark.parametrize("size", [1, *range(15, 33), 45, 300])
@pytest.mark.parametrize("turn", [0, 1])
def test_a_series_makes_up_for_what_cancels(ctx, size, turn):
    x = -size - Fraction(1, 3**200), turn * Fraction(size, 7)
    value = _precision.hypergeometric(ctx, lambda k: (1, k + 1), None, x)
    assert error(value, mp.exp(mp.mpc(*map(exact, x)))) < ONE_RUN


@pytest.mark.parametrize(
    ("name", "arguments", "reach"),
    [
        ("legendre_expansion", (3, 1), 3),
        ("legendre_expansion", (5, "0.75j"), 10),
        ("legendre_expansion", (20, "-5/4"), 40),
        ("jacobi_anger", ((1, 2, 3, 1), (0.5, 0, 0), 2), 2),
        ("modal_expansion", ((1, 2, 3, 1), (0, -0.5, 0), 2), 2),
    ],
)
def test_a_tail_bound_is_the_sum_of_its_majorants_and_little_more(name, arguments, reach):
    """A term is at most reach^ℓ/(2ℓ−1)!!, and the series ends as soon as that allows."""
    identity = getattr(ref, name)(*arguments, digits=15)
    terms = [mp.mpf(reach) ** n / mp.fac2(2 * n - 1) for n in range(identity.terms + 60)]
    assert 1 < identity.tail_bound / mp.fsum(terms[identity.terms :]) < 1.01
    assert mp.fsum(terms[identity.terms - 1 :]) > abs(identity.left) * 1e-18  # 8 bits are spare
