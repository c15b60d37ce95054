"""Tikhonov fits to values at points, at every λ from one SVD, with leave-one-out errors."""

from collections.abc import Callable

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw._warnings import quiet
from epw.solver.dense import column_peaks
from epw.solver.least_squares import svd
from epw.solver.pairs import RealColumns, from_real_parts
from epw.waves.plane import PlaneWaves, centered, plain_traces

Probes = Callable[[Array], Array]  # known fields, side by side
LEFT_OUT = 3000  # at most this many points are each left out in turn
BLOCK = 20_000  # the other points are compressed, about this many at a time
_DAMPINGS = np.logspace(0, -14, 57)  # λ/σ_max


def _columns(waves: PlaneWaves, points: Array) -> Array:
    columns = RealColumns(waves, centered(waves, points), plain_traces(len(points)))
    return columns.write(np.empty((len(points), len(waves)), order="F"))


def _compressed(
    waves: PlaneWaves, points: Array, values: Array, probes: Probes
) -> tuple[Array, Array]:
    """The same least-squares problem in few rows: the first ones as they are, the rest as R."""
    from scipy.linalg import qr

    def rows(span: slice) -> Array:
        targets = np.hstack([values[span], probes(points[span])])
        return np.hstack([_columns(waves, points[span]), np.ascontiguousarray(targets).view(float)])

    first = rows(slice(LEFT_OUT))
    rest = first[:0]
    for span in spans(len(points) - len(first), max(BLOCK, 4 * len(waves))):
        stacked = np.vstack([rest, rows(slice(span.start + len(first), span.stop + len(first)))])
        rest = qr(stacked, mode="raw", overwrite_a=True, check_finite=False)[1]
    matrix, targets = np.hsplit(np.vstack([first, rest]), [len(waves)])
    return matrix, np.ascontiguousarray(targets).view(complex)


def times(real: Array, other: Array) -> Array:
    """A real matrix times a complex one, without making the first complex."""
    return (real @ np.ascontiguousarray(other).view(float)).view(complex)


class Ridge:
    """The fits of paired waves to `values` (n, k), each at the λ of least error at new points.

    With A = UΣV*, a target b gets the coefficients V·(gains × U*b). The targets are the values
    over their `peaks`, and then the `probes`, which are decomposed alike but not fitted.

    components, remainders
        U*b and ‖b − UU*b‖², for all targets.
    gains, errors, residuals
        σ/(σ² + λ²), the leave-one-out error, and ‖Aξ − b‖/‖b‖, for each column of the values.
    """

    @quiet
    def __init__(
        self, waves: PlaneWaves, points: Array, values: Array, probes: Probes, noise: float | None
    ) -> None:
        self.waves, self.size, self.points = waves, len(waves), points
        self.peaks, held = column_peaks(values), min(len(points), LEFT_OUT)
        matrix, targets = _compressed(waves, points, values / self.peaks, probes)
        left, self.sigma, self._right = svd(matrix)
        spare = len(left) > len(self.sigma)  # if not, U misses exactly nothing, not rounding
        self.components = times(left.T, targets)
        missed = (targets - times(left, self.components)) * spare
        self.remainders = np.linalg.norm(missed, axis=0) ** 2

        # λ drops the share λ²/(σ² + λ²) of each component. Leaving a point out divides its
        # residual by 1 − h, where h is the point's entry on the diagonal of A·A_λ⁺.
        dropped = 1 / (1 + (self.sigma[:, None] / (self.sigma[0] * _DAMPINGS)) ** 2)
        squares = left[:held] ** 2
        freedom = (1 - squares.sum(axis=1, keepdims=True)) * spare + squares @ dropped
        choices = []
        for index, peak in enumerate(self.peaks):
            target, lost = targets[:, index], dropped * self.components[:, index, None]
            left_out = (missed[:held, index, None] + times(left[:held], lost)) / freedom
            risk = validated = np.nan_to_num(np.linalg.norm(left_out, axis=0), nan=np.inf)
            misfit = self.remainders[index] + np.linalg.norm(lost, axis=0) ** 2
            if noise is not None:  # Mallows's unbiased estimate of the error
                risk = misfit + 2 * (noise / peak) ** 2 * (1 - dropped).sum(axis=0)
            best = risk.argmin()
            error = validated[best] / (np.linalg.norm(target[:held]) or 1)
            residual = np.sqrt(misfit[best]) / (np.linalg.norm(target) or 1)
            choices.append((self.sigma[0] * _DAMPINGS[best], error, residual))
        dampings, self.errors, self.residuals = np.transpose(choices)
        self.gains = self.sigma / (self.sigma**2 + dampings[:, None] ** 2)
        self.error = float(self.errors.max())

    @property
    def share_used(self) -> float:
        """The effective number of unknowns over the number of waves, for the hardest target."""
        return float((self.gains @ self.sigma).max()) / self.size

    def responses(self, points: Array) -> Array:
        """The field of each column of V, at these points."""
        return _columns(self.waves, points) @ self._right.T

    def coefficients(self) -> Array:
        """Shape (P, k)."""
        kept = self.gains.T * self.components[:, : len(self.peaks)]
        return self.peaks * from_real_parts(*np.split(times(self._right.T, kept), 2))
