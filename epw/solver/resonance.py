"""How wrong a fit may be inside, when it is right on the boundary.

At an eigenvalue of the domain, a field with no trace at all can be added to any fit. So a few
known fields are fitted beside the data, on the same factorisation, and compared inside.
"""

import numpy as np

from epw._arrays import length
from epw._checks import Array
from epw.geometry.domain import Domain, shape_of
from epw.waves.field import Field

# Off resonance the error inside stays within a few times that on the boundary.
RESONANT_GAIN = 8
# General directions: no mode of a symmetric body is blind to them.
WAVE = np.array([0.5320, 0.3145, 0.7862]) / np.linalg.norm([0.5320, 0.3145, 0.7862])
SOURCES = np.array([[-1.68, 1.97, 1.52], [1.31, -0.62, 0.89], [0.39, 0.93, -0.77]])  # in radii
_INTERIOR_POINTS = 200


class Probes(Field):
    """A plane wave and three point sources, each closer and so harder to fit than the last."""

    def __init__(self, domain: Domain, kappa: float) -> None:
        self.domain, self.kappa = domain, kappa

    def _values(self, points: Array) -> Array:
        offsets = points - self.domain.center
        distances = length(offsets[:, None] - self.domain.radius * SOURCES)
        values = np.exp(1j * self.kappa * np.column_stack([(offsets * WAVE).sum(1), distances]))
        values[:, 1:] /= distances
        return values

    def _gradients(self, points: Array) -> Array:
        rays = (points - self.domain.center)[:, None] - self.domain.radius * SOURCES
        distances = length(rays)[..., None]
        slopes = np.insert(
            (1j * self.kappa - 1 / distances) * rays / distances, 0, 1j * self.kappa * WAVE, axis=1
        )
        return self._values(points)[..., None] * slopes

    def _gain(self, gain: float, data: Field, probe: int, peaks: Array) -> tuple[float, bool]:
        """That of the data, from that of one probe; and whether it is too large to pass over."""
        return gain, gain > RESONANT_GAIN

    def errors_inside(
        self, data: Field, fitted: Field, misfits: Array, peaks: Array
    ) -> tuple[float, float]:
        """The estimated error inside of the fit `data`; and again, or 0 off resonance.

        `fitted` are the probes' fits. `misfits` are the errors on the boundary, and `peaks` the
        largest traces, of the data and then of the probes. The probe that was about as hard as the
        data gives the gain from the boundary to the inside.
        """
        points = shape_of(self.domain).interior_points(_INTERIOR_POINTS)
        exact, over = self(points), (0, 2)[: 1 + len(self.value_shape)]
        inside = np.abs(fitted(points) - exact).max(axis=over) / np.abs(exact).max(axis=over)
        misfit, misfits = misfits[: -len(inside)].max(), misfits[-len(inside) :]
        floor = 10 * np.finfo(float).eps
        misfits, misfit = np.maximum(misfits, floor), max(misfit, floor)
        probe = int(np.abs(np.log(misfits / misfit)).argmin())
        gain, is_large = self._gain(inside[probe] / misfits[probe], data, probe, peaks)
        # An easy probe that fails inside shows a mode that the boundary cannot see at all.
        resonant = (inside > RESONANT_GAIN * misfits) & (misfits <= 10 * misfit)
        estimate = min(max(gain * misfit, *inside[resonant], 0), max(1, inside.max()))
        return float(estimate), float(estimate) * bool(is_large or resonant.any())
