"""A fitted field."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._files import PathLike
from epw._saving import save_field
from epw._warnings import in_words, quiet, warn
from epw.geometry.domain import Domain, shape_of
from epw.solver.dense import Combination
from epw.waves.grids import checked_axes, convex_mask, sum_on_grid
from epw.waves.plane import PlaneWaves


@quiet
def sum_in(domain: Domain, waves: PlaneWaves, coefficients: Array, *grid: ArrayLike) -> Array:
    """Σ_p coefficients[p, ...] φ_p on the grid of three axes, and NaN outside the domain."""
    (x, y, z), columns = grid, coefficients.reshape(len(waves), -1)
    axes, shape = checked_axes(x, y, z, columns.shape[1]), shape_of(domain)
    out = np.full((*map(len, axes), columns.shape[1]), complex(np.nan, np.nan))
    growth = -(waves.kappa * waves.directions).imag
    peaks = waves.log_scales.real + shape.support(growth) + growth @ (shape.center - waves.center)
    sum_on_grid(waves, columns, peaks, axes, convex_mask(domain, axes), out)
    return out.reshape(*out.shape[:3], *coefficients.shape[1:])


class Solution(Combination):
    """The field Σ_p coefficients[p] · waves[p], as `fit`, `fit_samples` and `load` return it.

    Call it at points (..., 3) for values, and `gradient` for gradients. Both warn outside the
    domain, where evanescent waves grow.

    coefficients
        Shape (P,), or (P, k) for k targets.
    residual, residuals
        ‖Aξ − b‖/‖b‖ on the fitted points: the worst target's, and each one's.
    error, errors
        The largest difference over the largest value, at boundary points that the fit did not
        use. For `fit_samples`, the cross-validated error.
    interior_error
        An estimate of the largest error anywhere in the domain over the largest value, for the
        worst target. It is infinite for a fit to samples whose file does not hold it.
    resonance_error
        The estimated error inside where the data are nearly blind to it, as near an eigenvalue
        of the domain; otherwise 0.
    doubts
        The warnings that the fit gave, if any.
    history
        The size and error of each fit on the way.

    >>> import epw
    >>> source = epw.PointSource((3, 0, 0), kappa=2)
    >>> solution = epw.fit(source, kappa=2, tol=1e-8)
    >>> bool(abs(solution((0, 0, 0.5)) / source((0, 0, 0.5)) - 1) < 1e-8), solution.doubts
    (True, ())
    """

    def __init__(
        self,
        waves: PlaneWaves,
        coefficients: Array,
        domain: Domain,
        *,
        boundary: str,
        residuals: Array,
        errors: Array,
        resonance_error: float = 0.0,
        doubts: Sequence[str] = (),
        history: Sequence[tuple[int, float]] = (),
        interior_error: float | None = None,
    ) -> None:
        self.waves, self.coefficients = waves, frozen(coefficients)
        self.kappa: float = check.real_wavenumber(waves.kappa, "a Solution")
        self.domain, self.boundary = domain, boundary
        self.residuals, self.errors = frozen(residuals), frozen(errors)
        self.resonance_error, self.doubts = resonance_error, tuple(doubts)
        self.history = tuple(history) or ((len(waves), self.error),)
        if interior_error is None:  # an error at scattered points says nothing of the rest
            interior_error = np.inf if boundary == "samples" else max(self.error, resonance_error)
        self.interior_error = interior_error

    @property
    def residual(self) -> float:
        return float(self.residuals.max())

    @property
    def error(self) -> float:
        return float(self.errors.max())

    def __repr__(self) -> str:
        targets = f"{len(self.errors)} targets, " if self.coefficients.ndim > 1 else ""
        return (
            f"<Solution: {len(self.waves)} waves, {targets}kappa={self.kappa:g}, {self.boundary}, "
            f"error {in_words(self.error)}, interior error {in_words(self.interior_error)}, "
            f"residual {in_words(self.residual)}, "
            f"{'DOUBTFUL, ' if self.doubts else ''}on {self.domain!r}>"
        )

    def _at(self, points: ArrayLike, gradient: bool) -> Any:
        points = check.points(points)
        outside = ~np.asarray(self.domain.contains(points))
        if outside.any():
            warn(
                f"{outside.sum()} of {outside.size} points are outside the domain, the first "
                f"{check.shown(points[outside][0])}; evanescent waves grow there, so the values "
                "can be far off"
            )
        return super()._at(points, gradient)

    def on_grid(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
        """The values at all (x[i], y[j], z[k]), far faster than by a call.

        The shape is (len(x), len(y), len(z)), with one more axis for several targets. A number
        counts as a list of one. Outside the domain, the values are NaN.
        """
        return sum_in(self.domain, self.waves, self.coefficients, x, y, z)

    def save(self, path: PathLike) -> None:
        """Write an .npz file for `load`, at exactly this path. A failure keeps the old file."""
        save_field(self, path)


class Step(Protocol):
    """A fit on the way to the one that is kept."""

    @property
    def size(self) -> int: ...

    @property
    def error(self) -> float: ...


def concluded(solution: Solution, steps: Sequence[Step], doubts: list[str]) -> Solution:
    """The solution with its history and its doubts, each of which is issued as a warning."""
    solution.history = tuple((step.size, step.error) for step in steps)
    solution.doubts = tuple(doubts)
    for doubt in doubts:
        warn(doubt)
    return solution
