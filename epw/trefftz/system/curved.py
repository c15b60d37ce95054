"""The small faces of a curved wall, on which Gauss rules beat the closed forms."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw._machine import spans
from epw.geometry.patches import Cloud, quadrilaterals, side_lengths, tensor_cloud
from epw.trefftz.physics.flux import SLOPE
from epw.trefftz.system.right_side import RightSide, cloud_for
from epw.trefftz.system.weak_form import Side
from epw.waves.plane import PlaneWaves

MANY_WALLS = 20  # a cell with more has a curved wall
_MOST_POINTS = 40, 3e7  # on a face; and more times the waves squared, for the calls that they spare
_EXACTNESS, _EXACT = 1e-3, 1e-13  # times tol², and at least: what a rule may get wrong
_FEWEST, _MOST_NODES = 2, 100  # each way; a facet's tilt against a wave's slope is of degree 2
_STEEP = 4  # times the median rate: only edge waves are steeper
_ALIVE = -20.0  # log of a peak on a face, under which the wave's square is lost in rounding
_TILE = 256  # points in one product, so that memory goes with the waves alone


class Rule(NamedTuple):
    """On faces of one wall, of which `side` is any."""

    side: Side
    patches: Array
    counts: Array  # nodes each way on each patch, for a product of two waves
    normals: Array  # of each patch
    cloud: Cloud

    def right_side(self, waves: PlaneWaves, data: Sequence[RightSide]) -> Array:
        """Data may be far sharper than the waves, so they get more points where they need them."""
        cloud = cloud_for(data, self.side, self.patches, self.counts, self.normals)
        total = np.zeros(())
        for span in spans(len(cloud.points), 4 * _TILE):
            points, normals = cloud.points[span], self.normals[cloud.patch[span]]
            given = np.hstack(
                [d.data(self.side, normals, points, np.arange(d.columns)) for d in data]
            )
            tests = waves(points) * self.side.test.of_waves(waves, normals)
            total = total + tests.T @ (cloud.weights[span, None] * given)
        return total

    def add(self, waves: PlaneWaves, rows: slice, out: Array) -> None:
        """These rows of the cell's own block, from their diagonal on."""
        half = len(waves) // 2
        form = self.side.form(self.side.face.cell)
        is_real = not waves.kappa.imag
        pairs = np.arange(rows.start // 2, half)
        some = waves[pairs if is_real else np.append(pairs, half + pairs)]
        for span in spans(len(self.cloud.points), _TILE):
            values = np.ascontiguousarray(some(self.cloud.points[span]))
            weights, normals = self.cloud.weights[span, None], self.normals[self.cloud.patch[span]]
            both = np.array([values * SLOPE.of_waves(some, normals), values])
            if is_real:
                both = np.sqrt(2) * both.view(float)
            else:
                first, second = np.split(both, 2, axis=-1)
                both = np.stack([first + second, (first - second) / 1j], -1).reshape(
                    both.shape
                ) / np.sqrt(2)
            slopes, values = both[..., : len(out)] * weights
            tests = np.vstack(
                [
                    form.slopes * slopes + form.trial_slope * values,
                    form.test_slope * slopes + form.values * values,
                ]
            )
            trials = both.reshape(len(tests), -1).T
            out += ((trials @ tests.view(float)).view(complex) if is_real else trials @ tests).T


def rule_error(tol: float) -> float:
    """The symmetric form needs Green's identity, so a cell with rules is damped by as much."""
    return max(_EXACTNESS * tol**2, _EXACT)


def _rates(waves: PlaneWaves, patches: Array) -> Array:
    """The fastest on each patch. Edge waves count only where they live."""
    vectors = waves.kappa * waves.directions
    rates = np.linalg.norm(vectors.real, axis=1)
    steep = np.flatnonzero(
        rates > _STEEP * min(np.median(rates), abs(waves.kappa) + 1 / waves.radius)
    )
    fastest = np.full(len(patches), np.delete(rates, steep).max())
    for span in spans(len(patches) * bool(len(steep)), 2**18 / (len(steep) + 1)):
        logs = waves.log_scales[steep] - (patches[span] - waves.center) @ vectors[steep].imag.T
        fastest[span] = np.maximum(
            fastest[span], (rates[steep] * (logs.max(axis=1) > _ALIVE)).max(axis=1)
        )
    return fastest


def rules_for(
    waves: PlaneWaves, walls: Sequence[Side], tol: float
) -> tuple[list[Rule], Sequence[Side]]:
    """Also the walls that are left for the closed form."""
    if len(walls) <= MANY_WALLS:
        return [], walls
    patches, owners = quadrilaterals([side.face.corners for side in walls])
    changes = _rates(waves, patches)[:, None] * side_lengths(patches) / 2
    # n nodes integrate e^(izt) to about (ez/4n)^2n.
    nodes = np.arange(_FEWEST, _MOST_NODES)
    reach = 4 * nodes / np.e * rule_error(tol) ** (1 / (2 * nodes))
    counts = _FEWEST + reach.searchsorted(2 * changes)
    counts[counts == _MOST_NODES] = 10**6
    most = _MOST_POINTS[0] + _MOST_POINTS[1] / len(waves) ** 2
    is_small, groups = np.bincount(owners, counts.prod(axis=1)) <= most, defaultdict(list)
    for k in np.flatnonzero(is_small).tolist():
        groups[walls[k].face.name].append(k)  # type: ignore[union-attr]
    rules, normals = [], np.array([side.face.normal for side in walls])
    for some in groups.values():
        own = np.isin(owners, some)
        cloud = tensor_cloud(patches[own], counts[own])
        rules.append(Rule(walls[some[0]], patches[own], counts[own], normals[owners[own]], cloud))
    return rules, [walls[k] for k in np.flatnonzero(~is_small).tolist()]
