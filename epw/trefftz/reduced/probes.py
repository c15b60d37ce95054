"""Where a reduced model looks at the field, where its loads stand, and at which κ it solves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.layout import Layout
from epw.cells.parts import parts_of, points_in
from epw.geometry import convex

_POINTS_A_LOAD, _FEWEST_POINTS = 16, 300  # so that a window's rows outnumber its columns threefold
_LEAST_IN_A_PART = 0.1  # of the points: a resonator counts, however small it is
_AROUND = 12  # points that measure the field around a place
_START = 0.3  # not 0, or a load would stand where the error is watched
_INTO_THE_AIR = 8  # slacks: enough to tell the two sides of a sheet apart
_CHOICE = 8  # points that are tried for each load, of which the half nearest to walls is dropped
_LOADS_A_ROOT, _MOST_LOADS = 1.7, 64  # for n resonances, 1.7√n loads cost least
_EVEN, _A_RESONANCE, _AN_E_FOLD = 7, 1.6, 2.5  # samples: over a band; for each load; towards κ = 0


class Probes(NamedTuple):
    points: Array
    parts: Array  # of each point
    loads: Array  # positions of sources

    def around(self, places: Array, parts: Array) -> Array:
        """The matrix that takes the mean of the points near each place, in its own part."""
        distances = np.linalg.norm(places[:, None] - self.points, axis=-1)
        distances += distances.max() * (parts[:, None] != self.parts)
        is_near = distances <= np.partition(distances, _AROUND, axis=1)[:, _AROUND - 1, None]
        return is_near / is_near.sum(axis=1, keepdims=True)


def parts_at(layout: Layout, places: Array) -> Array:
    partition = layout.partition()
    return parts_of(partition)[convex.locate([c.planes for c in partition.cells], places)[0]]


def points_on(layout: Layout, walls: Sequence[str], count: int) -> Array:
    """Drawn evenly over these walls, and moved just into the air."""
    pieces, rng = [layout.pieces[k] for k in layout.triangle_pieces], np.random.default_rng(0)
    corners = layout.triangles
    areas = np.linalg.norm(np.cross(*np.diff(corners, axis=1).swapaxes(0, 1)), axis=1)
    areas *= [piece.wall in walls for piece in pieces]
    chosen = rng.choice(len(areas), count, p=areas / areas.sum())
    points = np.einsum("nc,nci->ni", rng.dirichlet(np.ones(3), count), corners[chosen])
    return points - _INTO_THE_AIR * layout.slack * np.array([pieces[k].plane[:3] for k in chosen])


def resonances_below(layout: Layout, kappas: Array | float) -> Array:
    """Weyl's law, for rigid walls."""
    k = np.maximum(np.real(kappas), 0)
    volume, area = abs(layout.volume), layout.facet_areas.sum()
    return volume * k**3 / (6 * np.pi**2) + area * k**2 / (16 * np.pi) + k * layout.diameter / np.pi


def load_count(layout: Layout, low: float, high: float) -> int:
    count = resonances_below(layout, high) - resonances_below(layout, low)
    return int(min(_LOADS_A_ROOT * np.sqrt(count), _MOST_LOADS))


def samples_up_to(layout: Layout, kappas: Array, loads: int) -> Array:
    """How many samples the band takes, from the first of these sorted wavenumbers to each."""
    k = kappas.real
    counts = _EVEN * (k - k[0]) / np.ptp(k) + _AN_E_FOLD * np.log(k / k[0])
    modes = resonances_below(layout, k)
    return counts + _A_RESONANCE * (modes - modes[0]) / loads


def _spread(layout: Layout, points: Array, count: int, sources: Array) -> Array:
    """So many of the points: clear of walls and sources, and each far from those before it."""
    points = points[:: max(len(points) // (_CHOICE * count), 1)]
    clearances = np.array([layout.wall_distances(point).min() for point in points])
    points, found = points[clearances >= np.median(clearances)], [*sources]
    for _ in range(count):
        others = np.reshape(found or points.mean(axis=0), (-1, 3))
        found.append(points[np.linalg.norm(points[:, None] - others, axis=-1).min(axis=1).argmax()])
    return np.array(found[len(sources) :])


def probes_in(layout: Layout, loads: int, sources: Array) -> Probes:
    """Each part of the air gets its share of the loads, and at least one."""
    partition = layout.partition()
    parts, volumes = parts_of(partition), np.array([cell.volume for cell in partition.cells])
    of_parts = np.bincount(parts, volumes)
    shares = np.maximum(of_parts / volumes.sum(), _LEAST_IN_A_PART / np.sqrt(len(of_parts)))
    total = max(_POINTS_A_LOAD * (loads + len(sources)), _FEWEST_POINTS)
    counts = np.ceil(total * (shares / of_parts)[parts] * volumes).astype(int)
    points = np.vstack(
        [points_in(*own, _START) for own in zip(partition.cells, counts, strict=True)]
    )
    is_air = layout.is_in_the_air(points)
    points, owners = points[is_air], parts.repeat(counts)[is_air]
    places = [
        _spread(
            layout, points[owners == k], max(round(loads * of_parts[k] / volumes.sum()), 1), sources
        )
        for k in np.unique(owners)
    ]
    ranks = np.concatenate([np.arange(len(own)) for own in places])
    placed = np.vstack(places)[ranks.argsort(kind="stable")]
    is_apart = np.linalg.norm(points[:, None] - [*placed, *sources], axis=-1).min(axis=1) > 0
    return Probes(points[is_apart], owners[is_apart], placed)
