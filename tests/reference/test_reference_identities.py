"""The identities hold to the digits asked for, and their tail bounds are bounds."""

import dataclasses

import mpmath
import numpy as np
import pytest

from epw import reference as ref

mp = mpmath.MPContext()
mp.dps = 200


@pytest.mark.parametrize(
    ("name", "arguments", "digits"),
    [
        ("legendre_expansion", (0, 2), 50),
        ("legendre_expansion", (30, -1), 50),
        ("legendre_expansion", (40, "0.5+3j"), 100),  # e^(−120) from terms near e^120
        ("jacobi_anger", ((1, 2, 3, 40), (0.5, 0.6, 0.6), 20), 150),
        ("jacobi_anger", ((0, 0, 0, 100), (1, 0, 0), 1), 20),
        ("jacobi_anger", ((0, 1, 2, 3), (0, 0, -1), 2), 30),
        ("jacobi_anger", ((0, 1, 2, 3), (0, 0, 1), 2), 30),
        ("jacobi_anger", ((1, 2, 3, 0), (3, 0, -4), 2), 30),
        ("jacobi_anger", ((1, 2, 3, 4), (0, 0, 0), 2), 30),
        ("modal_expansion", ((1, 2, 3, 5), (0.2, -0.3, 0.1), 6), 50),
        ("modal_expansion", ((0, 0, 0, 15), (1, 0, 0), 0.001), 10),
        ("modal_expansion", ((np.pi, 2, 3, 0), (0, 0, -1), 1), 20),
        ("modal_expansion", ((1, 2, 3, 4), (0, 0, 0), 2), 30),
        ("addition_theorem", (0, 2, (1, 2, 3)), 50),
        ("addition_theorem", (30, 1, (1, -2, -3)), 150),
        ("addition_theorem", (30, 1e6, (0, 1, 0)), 50),  # 180 digits cancel
        ("addition_theorem", (31, 2, (0, 1, 1e-200)), 50),
        ("addition_theorem", (9, "5/4", (0, 0, -2)), 50),
    ],
)
def test_both_sides_agree(name, arguments, digits):
    identity = getattr(ref, name)(*arguments, digits=digits)
    left, right = mp.convert(identity.left), mp.convert(identity.right)
    assert abs(left - right) < abs(left) / 10**digits
    assert identity.error < mp.mpf(10) ** -digits
    assert 0 <= identity.tail_bound < abs(left) / 10**digits


@pytest.mark.parametrize(("r", "w"), [(0.01, 50), (3, 1), (5, 2j)])
def test_the_tail_bound_holds_and_is_not_idle(r, w):
    identity = ref.legendre_expansion(r, w, digits=20)
    ell = np.arange(identity.terms, identity.terms + 60)  # the rest is under 2^(−60) of these
    factors = zip(2 * ell + 1, ref.spherical_bessel(ell, r), ref.legendre(ell, 0, w), strict=True)
    omitted = sum(abs(mp.fprod((int(n), j, p))) for n, j, p in factors)
    # The bound on P_ℓ gives away about √(πℓ).
    assert omitted < identity.tail_bound < 30 * omitted


def test_the_tail_bound_of_a_plane_wave_covers_its_worst_point():
    identity = ref.jacobi_anger((0, 0, 0, 1), (0, 0, 1), 2, digits=20)
    same = ref.legendre_expansion(2, "5/4", digits=20)
    omitted = abs(mp.convert(identity.left) - identity.right)
    assert identity.terms == same.terms
    assert identity.tail_bound / 30 < omitted < identity.tail_bound


def test_addition_theorem_at_a_zero():
    identity = ref.addition_theorem(3, 2, (0, 1, 0))
    assert (identity.left, identity.right, identity.terms, identity.error) == (0, 0, 7, 0)


@pytest.mark.parametrize("scale", [2.0**-400, 0.5, -(2.0**400), 2.0**-400 * 1j])
def test_error_is_relative_to_the_left_side_at_any_scale(scale):
    """An absolute error would pass any series for a wave that has decayed."""
    left = mpmath.mpmathify(scale)
    assert ref.Identity(left, 1.25 * left, 1, 0).error == 0.25


def test_error_sees_beyond_the_global_precision():
    one, more = mpmath.mpf(1), mpmath.mp.make_mpf((1 + mp.ldexp(1, -300))._mpf_)
    assert ref.Identity(one, more, 1, 0).error == 2.0**-300
    assert ref.Identity(0 * one, 3 * one, 1, 0).error == 3
    with pytest.raises(dataclasses.FrozenInstanceError):
        ref.Identity(one, one, 1, 0).left = 2
