"""How wrong a fit to samples may be away from its points.

Cross-validation sees the points only. To judge the rest, the samples are taken as a sum of
white noise and of fields from sources at several distances. The strength of each of these kinds
is fitted to the samples' spectrum. Known fields of each kind then go through the same fit, and
their errors over the whole domain add up to the estimate. So it takes in amplified noise, modes
that vanish at the points, and parts of the domain that are far from them.
"""

import numpy as np

from epw._arrays import length
from epw._checks import Array
from epw._warnings import quiet
from epw.geometry.domain import Domain, fibonacci, shape_of
from epw.solver.ridge import Ridge, times

_GAPS = np.array([100, 2, 0.8, 0.35, 0.16])  # from the boundary to the sources, in radii
_EACH = 12  # fields of each kind
_POINTS = 1500  # at which their errors are taken
_ROUNDS = 500
_DOUBT = 0.5  # standard errors; from `python -m benchmarks arrays`
_ROUNDING = 1e-16


class Sources:
    """Point sources all around the domain, side by side."""

    def __init__(self, domain: Domain, kappa: float) -> None:
        turn = np.linalg.qr([[3, 1, 4], [1, 5, 9], [2, 6, 5]])[0]  # off any array's symmetry
        rays = (fibonacci(_EACH * len(_GAPS)) @ turn).reshape(_EACH, -1, 3).swapaxes(0, 1)
        gaps = domain.radius * _GAPS[:, None, None] * shape_of(domain).normals_towards(rays)
        self._offsets = (shape_of(domain).reach(rays)[..., None] * rays + gaps).reshape(-1, 3)
        self._center, self._kappa = domain.center, kappa

    def __call__(self, points: Array) -> Array:
        offsets, far = (points - self._center)[:, None], length(self._offsets)
        distances = length(offsets - self._offsets)
        # distances − far, without the cancellation that would look like noise
        paths = (offsets * (offsets - 2 * self._offsets)).sum(axis=-1) / (distances + far)
        return np.exp(1j * self._kappa * paths) * (far / distances)


def _throughout(domain: Domain) -> tuple[Array, Array]:
    """Points up to the boundary, crowded towards edges, and the share of the volume of each."""
    rule = domain.boundary_rule(_POINTS)
    ends = rule.points - domain.center
    depths = np.cbrt(np.arange(1, len(ends) + 1) * np.sqrt(2) % 1)
    cones = rule.weights * (ends * rule.normals).sum(axis=1)
    return domain.center + ends * depths[:, None], cones / cones.sum()


def _strengths(seen: Array, spectra: Array, counts: Array) -> Array:
    """The likely s ≥ 0, if seen[i] is a mean of counts[i] squares of variance spectra[i]·s.

    The updates are multiplicative, so they keep s positive and work across thirty orders of
    magnitude. With the square root, each raises the likelihood.
    """
    strengths = np.full(spectra.shape[1], seen.max())
    for _ in range(_ROUNDS):
        variances = spectra @ strengths
        slopes = (counts * seen / variances**2) @ spectra, (counts / variances) @ spectra
        strengths *= np.sqrt(slopes[0] / slopes[1])
    # A kind that is not seen may still hide under the others, up to its standard error.
    return strengths + _DOUBT / np.sqrt(counts @ (spectra / variances[:, None]) ** 2)


@quiet
def interior_errors(ridge: Ridge, sources: Sources, domain: Domain) -> tuple[Array, Array]:
    """For each target, the largest error over the largest value, and their root mean squares."""
    count, rank, spare = len(ridge.peaks), len(ridge.sigma), len(ridge.points) - len(ridge.sigma)
    energies, counts = np.abs(ridge.components) ** 2, np.ones(rank)
    if spare:  # the components beyond the rank are known by their sum only
        energies, counts = np.vstack([energies, ridge.remainders / spare]), np.append(counts, spare)
    totals = counts @ energies
    # A source near a wall but far from the points looks smooth, so kinds go by what is seen.
    shapes = energies[:, count:] / totals[count:]
    order = np.log(shapes + _ROUNDING**2).sum(axis=0).argsort()
    kinds = shapes[:, order].reshape(len(counts), -1, _EACH).mean(axis=2)
    spectra = np.column_stack([kinds, np.ones(len(counts))])

    # A column for each known field, noise last: its components at the points, and its values.
    (points, shares), norms = _throughout(domain), np.sqrt(totals[count:])
    noise = np.random.default_rng(0).normal(0, 0.5**0.5, (rank, 2 * _EACH)).view(complex)
    known = np.hstack([(ridge.components[:, count:] / norms)[:, order], noise])
    exact = np.hstack([(sources(points) / norms)[:, order], np.zeros((len(points), _EACH))])
    responses, results = ridge.responses(points), np.zeros((2, count))
    for index in np.flatnonzero(totals[:count]):
        strengths = _strengths(energies[:, index] + _ROUNDING**2, spectra, counts)
        fits = np.hstack([ridge.components[:, index, None], known]) * ridge.gains[index, :, None]
        own, others = np.hsplit(times(responses, fits), [1])
        squares = np.abs(np.hstack([own, others - exact])) ** 2
        measures = np.array([squares.max(axis=0), shares @ squares])
        # Fourth powers lean towards the worst fields of a kind, as the true one may be among them.
        of_kinds = np.sqrt((measures[:, 1:].reshape(2, -1, _EACH) ** 2).mean(axis=2))
        fitted, errors = measures[:, 0], of_kinds @ strengths
        # The fit's size includes its own error, which must not flatter it.
        at_points = np.array([1, totals[index] / len(ridge.points)])
        results[:, index] = np.sqrt(errors / np.maximum(fitted - errors, at_points))
    return results[0], results[1]
