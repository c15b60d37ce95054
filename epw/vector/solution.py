"""A fitted vector field."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epw._checks import Array
from epw._warnings import in_words, quiet, warn
from epw.geometry.domain import shape_of
from epw.solver.plan import FEWEST_POINTS
from epw.solver.solution import Solution, sum_in
from epw.vector.equations import OF_VALUES, curl_of
from epw.vector.plane import VectorCombination

_USUAL_LOSS = 100  # a derivative's error over the field's: the degree of the waves, with a margin
_NEGLIGIBLE = 1e-8  # an error of a derivative: the usual loss on the default tolerance
_SERIOUS = 0.1  # an error of a derivative that is worth a warning, whatever the field's is


class VectorSolution(VectorCombination, Solution):  # type: ignore[misc]
    """What `maxwell.fit` and `elastic.fit` return: an `epw.Solution` whose values are vectors.

    At points (..., 3), a call and `curl` give (..., 3), and `gradient` gives (..., 3, 3), with
    ∂u_i/∂x_j at [..., i, j]. For k targets, their axis comes before those. An elastic field also
    has `traction(points, normals)`. Errors are taken component by component.

    The errors are those of the values. A derivative warns if its own is far larger, as a curl's
    can be in a body that is much smaller than the wavelength.

    >>> import epw
    >>> found = epw.maxwell.fit(epw.maxwell.Dipole((0, 3, 0), (1, 0, 0), 2), 2, tol=1e-6)
    >>> isinstance(found, VectorSolution), found.curl((0, 0, 0)).shape, found.error < 1e-6
    (True, (3,), True)
    """

    def __init__(self, waves: Any, *parts: Any, **facts: Any) -> None:
        Solution.__init__(self, waves, *parts, **facts)
        self.equation = waves.equation

    def gradient(self, points: ArrayLike) -> Array:
        """The gradients at points (..., 3), with shape (..., 3, 3), or (..., k, 3, 3)."""
        self._warn_if_weak("gradient")
        return super().gradient(points)

    def curl(self, points: ArrayLike) -> Array:
        """The curls at points (..., 3), in the shape of the values."""
        self._warn_if_weak("curl")
        return super().curl(points)

    def trace(self, boundary: str, points: ArrayLike, normals: ArrayLike) -> Array:
        """What `fit` matches for this `boundary`, in the shape of the values."""
        found = super().trace(boundary, points, normals)
        if boundary not in (*OF_VALUES, self.boundary):
            self._warn_if_weak(boundary)
        return found

    @cached_property
    @quiet
    def _derivative_errors(self) -> dict[str, float]:
        """Of each derivative, over its largest value: the field's error, times its steepness."""
        rule, equation = shape_of(self.domain).check_rule(FEWEST_POINTS), self.equation
        values = self._values(rule.points).reshape(len(rule), -1, 3)
        gradients = self._gradients(rule.points).reshape(*values.shape, 3)
        trace = equation.boundaries[1]  # the one that holds slopes
        derivatives = {
            "gradient": gradients.reshape(*values.shape[:2], 9),
            "curl": curl_of(gradients),
            trace: equation.trace(trace, values, gradients, rule.normals[:, None]),
        }
        # It is 3·volume/area: a ball's radius, and about the thickness of a plate.
        heights = ((rule.points - self.domain.center) * rule.normals).sum(axis=1)
        width = np.average(heights, weights=rule.weights)
        degree = np.sqrt(len(self.waves) / equation.kinds)
        rates = dict.fromkeys(derivatives, degree / width)
        if self.boundary == "impedance":  # the data hold the curl, but beside κE
            rates["curl"] = self.kappa
        if self.boundary == "traction":  # the data hold the strain, but not a rigid rotation
            rates = dict.fromkeys(derivatives, 1 / self.domain.radius)
        errors = self.interior_error * np.abs(values).max(axis=(0, 2))
        return {
            name: float(np.nan_to_num(errors * rates[name] / np.abs(own).max(axis=(0, 2))).max())
            for name, own in derivatives.items()
        }

    def _warn_if_weak(self, name: str) -> None:
        error = self._derivative_errors[name]
        if error > np.clip(_USUAL_LOSS * self.interior_error, _NEGLIGIBLE, _SERIOUS):
            advice = "Ask for a smaller tol"
            if self.boundary in OF_VALUES:
                advice += f", or at a low kappa give {self.equation.boundaries[1]} data"
            warn(
                f"the error of the {name} may be {in_words(error)} of its size, where that of the "
                f"values is {in_words(self.interior_error)}. {advice}"
            )

    def on_grid(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
        """The values at all (x[i], y[j], z[k]), far faster than by a call; NaN outside."""
        parts = self._scalar_sums(self.waves.polarizations)
        return np.sum([sum_in(self.domain, *part, x, y, z) for part in parts], axis=0)
