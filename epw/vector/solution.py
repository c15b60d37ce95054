"""A fitted vector field."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw._checks import Array
from epw.solver.solution import Solution, sum_in
from epw.vector.plane import VectorCombination


class VectorSolution(VectorCombination, Solution):  # type: ignore[misc]
    """What `maxwell.fit` and `elastic.fit` return: an `epw.Solution` whose values are vectors.

    At points (..., 3), a call and `curl` give (..., 3), and `gradient` gives (..., 3, 3), with
    ∂u_i/∂x_j at [..., i, j]. For k targets, their axis comes before those. An elastic field also
    has `traction(points, normals)`. Errors are taken component by component.

    >>> import epw
    >>> found = epw.maxwell.fit(epw.maxwell.Dipole((0, 3, 0), (1, 0, 0), 2), 2, tol=1e-6)
    >>> isinstance(found, VectorSolution), found.curl((0, 0, 0)).shape, found.error < 1e-6
    (True, (3,), True)
    """

    def __init__(self, waves: Any, *parts: Any, **facts: Any) -> None:
        Solution.__init__(self, waves, *parts, **facts)
        self.equation = waves.equation

    def on_grid(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
        """The values at all (x[i], y[j], z[k]), far faster than by a call; NaN outside."""
        parts = self._scalar_sums(self.waves.polarizations)
        return np.sum([sum_in(self.domain, *part, x, y, z) for part in parts], axis=0)
