"""Wigner matrices in the convention of Definition 4.8, each entry to relative accuracy.

Wigner's sum cancels, and the eigenvectors of Remark 4.9 cost ℓ³ and give small entries to
absolute accuracy only. A recurrence in the order has neither fault.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._machine import require_memory
from epw._warnings import quiet
from epw.special.scaled import Scaled, binomial, ldexp

NEAR_POLE = 0.5  # beyond this |cos θ|, m − m′ cos θ is formed from the half angle


@quiet
def _matrix(ell: int, theta: Array, finish: Callable[[Scaled], Array]) -> Array:
    """The matrices d_ℓ(θ), with `finish` turning entries into plain numbers.

    With c, s = cos, sin(θ/2) and d^(m,k) = c^(k+m) s^(k−m) g_k, and X_k = √((ℓ+k)(ℓ−k+1)),
    X_k g_(k−1) = (m − k cos θ) g_k − (sc)² X_(k+1) g_(k+1). From k = ℓ down to |m| this runs
    towards the peak, so it is stable. The symmetries give the other three quarters.
    """
    size = 2 * ell + 1
    require_memory(40 * theta.size * size**2, f"a Wigner matrix of degree ell={ell}")
    theta, m = theta[..., None], np.arange(-ell, ell + 1)
    cos, c, s = np.cos(theta), np.cos(theta / 2), np.sin(theta / 2)
    pole = np.where(np.abs(cos) > NEAR_POLE, np.sign(cos), 0)
    rest = np.select([pole > 0, pole < 0], [-2 * s * s, 2 * c * c], cos)
    c_powers, s_powers = Scaled(c) ** (ell + m), Scaled(s) ** (ell + m)

    edge = binomial(2 * ell, ell + m).sqrt() * ((-1.0) ** (ell - m) * np.ones_like(theta))
    g, scale, above = edge.mantissa, edge.exponent, np.zeros(edge.mantissa.shape)
    matrix = np.empty((*theta.shape[:-1], size, size), finish(edge).dtype)
    for k in range(ell, -1, -1):
        entries = Scaled(g, scale) * c_powers[..., : 2 * k + 1] * s_powers[..., 2 * k :: -1]
        plain, signed = finish(entries), finish(entries * (1 - 2 * ((k - m) % 2)))
        inner = slice(ell - k, ell + k + 1)
        matrix[..., inner, ell + k], matrix[..., ell - k, inner] = plain, plain[..., ::-1]
        matrix[..., ell + k, inner], matrix[..., inner, ell - k] = signed, signed[..., ::-1]
        m, g, above, scale = m[1:-1], g[..., 1:-1], above[..., 1:-1], scale[..., 1:-1]
        lower = ((m - k * pole) - k * rest) * g
        lower -= (s * c) ** 2 * np.sqrt((ell + k + 1) * (ell - k)) * above
        lower /= np.sqrt((ell + k) * (ell - k + 1))
        shift = np.frexp(np.maximum(np.abs(lower), np.abs(g)))[1]
        g, above, scale = ldexp(lower, -shift), ldexp(g, -shift), scale + shift
    return matrix


def wigner_d(ell: int, theta: ArrayLike) -> Array:
    """The orthogonal matrix d_ℓ(θ), with d_ℓ^(m,m′) at [..., ℓ + m, ℓ + m′], for any real θ.

    It is the transpose of the physicists' matrix: d_1^(1,0) = +sin θ/√2. Entries below the
    double range are 0, without a warning, as rows have norm 1; `log_wigner_d` has them.

    >>> print(f"{wigner_d(100, 1.0)[100 + 30, 100 - 20]:.12f}")
    0.013794612296
    """
    return _matrix(check.degree(ell), check.reals(theta, "theta"), Scaled.rounded)


def log_wigner_d(ell: int, theta: ArrayLike) -> Array:
    """The complex logarithm of each entry of `wigner_d`: log|d|, plus iπ where d < 0.

    >>> print(f"{log_wigner_d(200, 0.01)[0, -1].real:.6f}")
    -2119.328613
    """
    return _matrix(check.degree(ell), check.reals(theta, "theta"), Scaled.complex_log)


@quiet
def wigner_D(ell: int, angles: ArrayLike) -> Any:
    """The unitary matrix D_ℓ^(m,m′) = e^(im′θ₂) d_ℓ^(m,m′)(θ₁) e^(imθ₃), laid out as `wigner_d`.

    `angles` has shape (..., 3) and holds any real (θ₁, θ₂, θ₃).

    >>> D = wigner_D(2, (0.3, 1.0, 2.0))
    >>> np.allclose(D @ D.conj().T, np.eye(5))
    True
    """
    ell, angles = check.degree(ell), check.points(angles, "angles")
    reduced = np.arctan2(np.sin(angles), np.cos(angles))  # m·θ would round a large angle away
    phases = np.exp(1j * reduced[..., None] * np.arange(-ell, ell + 1))
    matrix = wigner_d(ell, angles[..., 0]) * phases[..., 1, None, :]
    matrix *= phases[..., 2, :, None]
    return matrix
