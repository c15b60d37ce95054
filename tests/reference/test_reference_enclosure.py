"""The enclosures of inf and sup of |τ_ℓ|, against Arb and the rest of the reference."""

import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
from flint import arb, arb_poly, fmpq

from epw import reference as ref
from epw.reference import _enclosure
from epw.reference._enclosure import Intervals, first_squares, tail_squares, tau_enclosure

mp = mpmath.MPContext()
mp.dps = 400
HALF, ONE = Fraction(1, 2), Fraction(1)


def ends(interval):
    return [mp.make_mpf(end) for end in interval._mpi_]


def exactly(x):
    return arb(mp.convert(x).man_exp)


def arb_moduli(kappa, s, count):
    """|τ_ℓ| for ℓ < count, from the coefficients of P_ℓ(2z² − 1) and Arb's Bessel functions."""
    x = 2 * arb_poly([1, 1 / (2 * kappa)]) ** 2 - 1
    moments = [(s + n + 1).gamma() for n in range(2 * count)]
    j = [(arb.pi() / (2 * kappa)).sqrt() * kappa.bessel_j(n - 0.5) for n in range(count + 2)]
    last, here = arb_poly([]), arb_poly([1])
    for ell in range(count):
        integral = sum(c * moment for c, moment in zip(here.coeffs(), moments, strict=False))
        norm = (1 + ell / kappa**2) * j[ell + 1] ** 2 - (j[ell] + j[ell + 1] / kappa) * j[ell + 2]
        yield 4 * arb.pi() * (2 * arb.pi() * integral * norm).sqrt()
        last, here = here, ((2 * ell + 1) * x * here - ell * last) * (1 / arb(ell + 1))


@pytest.mark.parametrize("s", [HALF, ONE], ids=str)
@pytest.mark.parametrize("kappa", ["1e-40", "0.001", 0.3, "2/3", 1, 1.5, np.pi, 4.49, 6, 16])
def test_against_arb(kappa, s, monkeypatch):
    """The extremes lie below degree 3κ² + 20, but for the limits T at s = 1 and 0 at s = ½."""
    count = int(3 * Fraction(kappa) ** 2) + 20
    monkeypatch.setattr(flint.ctx, "prec", 400 + 2 * count)  # Bonnet's recurrence widens the balls
    k = arb(fmpq(*Fraction(kappa).as_integer_ratio()))
    limit = 4 * arb.pi() ** 1.5 * k.exp() / k if s == 1 else arb(0)
    values = [*arb_moduli(k, arb(float(s)), count), limit]
    enclosures = tau_enclosure(kappa, weight_exponent=s)
    for pick, enclosure in zip((min, max), enclosures, strict=True):
        low, high = map(exactly, enclosure)
        assert low <= pick(values, key=arb.mid) <= high
        assert high - low <= low / 10**30


def test_the_table_for_kappa_6():
    """The digits are Arb's."""
    found = [tau_enclosure(6, weight_exponent=s, digits=25) for s in (1, 0.5)]
    assert [{mpmath.nstr(end, 25) for end in pair} for pairs in found for pair in pairs] == [
        {"5.244174208696206520151887"},
        {"1497.615897022422998929648"},
        {"0.0"},
        {"329.2963806374858184925457"},
    ]


@pytest.mark.parametrize("s", [HALF, ONE], ids=str)
@pytest.mark.parametrize("bits", [12, 30, 100])
def test_intervals_hold_the_definition_at_any_precision(bits, s):
    """With few bits, a remainder left out or an end rounded inwards would show."""
    for kappa in (Fraction(1, 1000), Fraction(7, 3)):
        squares = first_squares(Intervals(bits), kappa, s, 12)
        for square, tau in zip(squares, ref.tau(range(12), kappa, weight_exponent=s), strict=True):
            low, high = ends(square)
            assert low < abs(mp.convert(tau)) ** 2 < high


@pytest.mark.parametrize("ratio", [0.5, -0.5, 0.25])
def test_a_series_holds_its_remainder(ratio):
    """The sum is 1/(1 − ratio). It is cut at 2⁻²⁰, but rounded far more finely."""
    ctx = Intervals(20)

    def factor(k):
        ctx.prec = 200
        return ctx.mpf(ratio)

    low, high = ends(ctx.series(factor))
    assert low <= 1 / (1 - mp.mpf(ratio)) <= high
    assert high - low <= 2**-19


@pytest.mark.parametrize("s", [HALF, ONE], ids=str)
@pytest.mark.parametrize(("kappa", "first"), [("1/100", 1), ("1", 2), ("6", 72)])
def test_the_tail_bounds_hold_and_close_in(kappa, first, s):
    for ell in (first, first + 1, 3 * first, 3000):
        lower, upper = map(ends, tail_squares(Intervals(100), Fraction(kappa), s, ell))
        square = abs(mp.convert(ref.tau(ell, kappa, weight_exponent=s, digits=20))) ** 2
        assert lower[1] < square < upper[0]
    # The relative gaps are a few times κ²/ℓ.
    assert upper[0] < 1.03 * square
    assert lower[1] > 0.97 * square if s == 1 else lower == [0, 0]


@pytest.mark.parametrize("digits", [1, 300])
def test_the_extremes_of_digits(digits):
    least, most = tau_enclosure("7/3", weight_exponent=1, digits=digits)
    lowest = ref.tau_bounds("7/3", 11, weight_exponent=1, digits=350)[0]
    limit = ref.tau_asymptote(1, "7/3", weight_exponent=1, digits=350)
    for (low, high), value in ((least, lowest), (most, limit)):
        assert type(low) is type(high) is mpmath.mpf
        assert low < value < high < (1 + mp.mpf(10) ** -digits) * low


@pytest.mark.parametrize(("useless_below", "last"), [(0, 18), (100, 288)])
def test_degrees_are_added_until_the_tail_is_settled(useless_below, last, monkeypatch):
    """The tail starts at 2κ² = 18, where its bounds are proved, or four times as far, and so on."""
    starts = []

    def weakened(ctx, kappa, s, ell):
        starts.append(ell)
        lower, upper = tail_squares(ctx, kappa, s, ell)
        return [ctx.zero if ell < useless_below else lower, upper]

    monkeypatch.setattr(_enclosure, "tail_squares", weakened)
    tau_enclosure(3, weight_exponent=1)
    assert (starts[0], starts[-1]) == (18, last)


def test_too_few_bits_are_made_up(monkeypatch):
    monkeypatch.setattr(_enclosure, "Intervals", lambda bits: Intervals(bits - 95))
    _, (low, high) = tau_enclosure(6)
    assert 0 < mp.convert(high) / low - 1 < 1e-30


def test_kappa_is_taken_exactly_and_broadcasts():
    _, (low, high) = tau_enclosure([["0.1", Fraction(1, 10), 0.1]])
    assert low.shape == high.shape == (1, 3)
    assert low[0, 0] == low[0, 1] == tau_enclosure("1/10")[1][0] > high[0, 2]


@pytest.mark.parametrize(
    ("kappa", "options", "message"),
    [
        (0, {}, "kappa must be a positive"),
        (np.nan, {}, "kappa must be finite"),
        ([1, "100.001"], {}, "kappa must be at most 100 for 30 digits, .* got '100.001'"),
        (51, {"digits": 501}, "kappa must be at most 50 for 501 digits"),
        (1, {"weight_exponent": 0.75}, "weight_exponent must be 0.5 or 1, .* got 0.75"),
        (1, {"digits": 0}, "digits must be an integer from 1"),
    ],
)
def test_bad_arguments(kappa, options, message):
    with pytest.raises(ValueError, match=message):
        tau_enclosure(kappa, **options)


def test_global_precisions_are_neither_used_nor_set(monkeypatch):
    expected = tau_enclosure("4/3")
    for context in (mpmath.mp, mpmath.iv):
        monkeypatch.setattr(context, "prec", 5)
    assert tau_enclosure("4/3") == expected
    assert mpmath.mp.prec == mpmath.iv.prec == 5


def test_threads():
    def enclose(digits):
        return tau_enclosure(2, digits=digits)

    digits, interval = [15, 150, 40, 90] * 2, sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            together = list(pool.map(enclose, digits))
    finally:
        sys.setswitchinterval(interval)
    assert together == [enclose(n) for n in digits]


def test_a_constant_is_enclosed_too():
    (low, high), _ = ref.tau_enclosure(mpmath.pi, weight_exponent=1, digits=60)
    assert low < ref.tau_bounds(mpmath.pi, 5, weight_exponent=1, digits=80)[0] < high
