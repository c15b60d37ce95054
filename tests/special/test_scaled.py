import math

import numpy as np
import pytest

from epw.special.scaled import Scaled, binomial, factorial


def test_factorials_keep_their_digits_far_outside_the_range():
    # n roundings of ε/2 each add up to about √n·ε.
    assert (factorial(4000) / factorial(3998)).rounded() == pytest.approx(4000 * 3999, rel=1e-14)
    assert binomial(1000, 500).rounded() == pytest.approx(math.comb(1000, 500), rel=1e-14)


def test_powers_of_an_imaginary_base_stay_on_the_axes():
    assert (Scaled(2j) ** np.array([0, 1001]) / Scaled(1.0, [0, 1001])).rounded().tolist() == [
        1,
        1j,
    ]


def test_a_zero_does_not_set_the_scale_of_a_sum():
    assert (Scaled(0.0, 5000) + Scaled(1.0, -5000)).log() == pytest.approx(-5000 * math.log(2))


def test_exp_and_log_agree_beyond_the_range():
    x = np.array([-30000.25, 0, 12345.5])
    np.testing.assert_allclose(Scaled.exp(x).log(), x, rtol=3e-16, atol=1e-16)
