"""The incomplete gamma function at half-integers. SciPy's is 0 from an argument of about 750."""

import numpy as np

from epw._checks import Array
from epw.special.scaled import Scaled


def half_gammas(count: int) -> Scaled:
    """Γ(n + ½) for n < count."""
    return Scaled(np.append(np.sqrt(np.pi), np.arange(count - 1) + 0.5)).cumprod()


def gamma_terms(count: int, x: Array) -> Scaled:
    """erfcx(√x), then x^(k−½)/Γ(k+½) for 0 < k < count, on a new last axis, for x > 0.

    Terms 0 to n sum to e^x Γ(n+½, x)/Γ(n+½). All are positive.
    """
    from scipy.special import erfcx

    x, k = x[..., None], np.arange(count)
    first = np.where(k == 0, erfcx(np.sqrt(x)) * np.sqrt(np.pi), 1 / np.sqrt(x))
    return Scaled(x) ** k / half_gammas(count) * first
