"""The point source."""

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen, length
from epw._checks import Array
from epw.waves.field import Field


class PointSource(Field):
    """The fundamental solution e^(iκr)/(4πr), with r = |x − position| > 0.

    Call it for values; `gradient` gives gradients. κ may be complex, with Im κ ≥ 0.

    >>> print(f"{PointSource((2, 0, 0), kappa=5)((1, 0, 0)):.6f}")
    0.022573-0.076309j
    """

    position: Array

    def __init__(self, position: ArrayLike, kappa: complex) -> None:
        self.position = frozen(check.point(position, "position"))
        self.kappa = check.wavenumber(kappa)

    def __repr__(self) -> str:
        return f"PointSource({tuple(self.position.tolist())}, kappa={self.kappa})"

    def _values(self, points: Array) -> Array:
        distance = length(points - self.position)
        check.require(distance > 0, "points", points, "away from the source's own position")
        return np.exp(1j * self.kappa * distance) / (4 * np.pi * distance)

    def _gradients(self, points: Array) -> Array:
        offsets = points - self.position
        distance = length(offsets)
        slope = self._values(points) * (1j * self.kappa - 1 / distance)
        return slope[:, None] * (offsets / distance[:, None])
