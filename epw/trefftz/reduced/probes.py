"""Where a reduced model looks at the field, where its loads stand, and at which κ it solves."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.layout import Layout
from epw.cells.parts import parts_of, points_in
from epw.geometry import convex
from epw.trefftz.reduced.linings import Linings

_POINTS_A_LOAD, _FEWEST_POINTS = 16, 300  # so that a window's rows outnumber its columns threefold
_LEAST_IN_A_PART = 0.1  # of the points: a resonator counts, however small it is
_AROUND = 12  # points that measure the field around a place
_START = 0.3  # not 0, or a load would stand where the error is watched
_INTO_THE_AIR = 8  # slacks: enough to tell the two sides of a sheet apart
_CHOICE = 8  # points that are tried for each load, of which the half nearest to walls is dropped
_LOADS_A_ROOT, _MOST_LOADS = 1.7, 64  # for n resonances, 1.7√n loads cost least
_SAMPLES_A_BAND = 7  # even if it has no resonance
_SAMPLES_A_RESONANCE = 1.6  # times the number of loads
_SAMPLES_AN_E_FOLD = 2.5  # of κ, since the field has a pole at 0
_LOAD_DEPTH = 1  # e-folds of a mode that clings to a wall: it is felt there, and easy to solve for
_PROBE_DEPTH = 0.3  # the same, so that no probe is next to a load


class Probes(NamedTuple):
    points: Array
    parts: Array  # of each point
    loads: Array  # positions of sources
    unlike: int  # the first so many: all before walls to which modes cling, and one in each part

    def around(self, places: Array, parts: Array, radius: float = 0) -> Array:
        """The matrix that takes the mean of the points near each place, in its own part."""
        distances = np.linalg.norm(places[:, None] - self.points, axis=-1)
        distances += (distances.max() + radius) * (parts[:, None] != self.parts)
        radii = np.partition(distances, _AROUND, axis=1)[:, _AROUND - 1, None]
        is_near = distances <= np.maximum(radii, radius)
        return is_near / is_near.sum(axis=1, keepdims=True)


def parts_at(layout: Layout, places: Array) -> Array:
    partition = layout.partition()
    return parts_of(partition)[convex.locate([c.planes for c in partition.cells], places)[0]]


def points_on(layout: Layout, walls: Sequence[str], count: int, depth: float = 0) -> Array:
    """Drawn evenly over these walls, and moved so far into the air, or just into it."""
    pieces, rng = [layout.pieces[k] for k in layout.triangle_pieces], np.random.default_rng(0)
    corners = layout.triangles
    areas = np.linalg.norm(np.cross(*np.diff(corners, axis=1).swapaxes(0, 1)), axis=1)
    areas *= [piece.wall in walls for piece in pieces]
    chosen = rng.choice(len(areas), count, p=areas / areas.sum())
    points = np.einsum("nc,nci->ni", rng.dirichlet(np.ones(3), count), corners[chosen])
    normals = np.array([pieces[k].plane[:3] for k in chosen])
    return points - max(depth, _INTO_THE_AIR * layout.slack) * normals


def resonances_below(layout: Layout, kappas: Array | float) -> Array:
    """Weyl's law, for rigid walls."""
    k = np.maximum(np.real(kappas), 0)
    volume, area = abs(layout.volume), layout.facet_areas.sum()
    return volume * k**3 / (6 * np.pi**2) + area * k**2 / (16 * np.pi) + k * layout.diameter / np.pi


def load_count(layout: Layout, low: float, high: float) -> int:
    count = resonances_below(layout, high) - resonances_below(layout, low)
    return int(min(_LOADS_A_ROOT * np.sqrt(count), _MOST_LOADS))


def clinging_loads(linings: Linings) -> Array:
    """How many more loads stand before each lining."""
    return np.ceil(_LOADS_A_ROOT * np.sqrt(linings.clinging_counts.max(axis=0))).astype(int)


def samples_up_to(layout: Layout, linings: Linings, loads: int) -> Array:
    """How many samples the band takes, from the first of its sorted wavenumbers to each."""
    k = linings.kappas.real
    counts = _SAMPLES_A_BAND * (k - k[0]) / np.ptp(k) + _SAMPLES_AN_E_FOLD * np.log(k / k[0])
    modes, clinging = resonances_below(layout, k), linings.clinging_counts
    modes += np.diff(clinging, axis=0, prepend=clinging[:1]).clip(0).sum(axis=1).cumsum()
    return counts + _SAMPLES_A_RESONANCE * (modes - modes[0]) / loads


def _clear_of_walls(layout: Layout, points: Array, count: int) -> Array:
    """A choice for so many loads."""
    points = points[:: max(len(points) // (_CHOICE * count), 1)]
    clearances = np.array([layout.wall_distances(point).min() for point in points])
    return points[clearances >= np.median(clearances)]


def _spread(points: Array, count: int, sources: Array) -> Array:
    """So many of the points, each far from the sources and from those before it."""
    found = [*sources]
    for _ in range(count):
        others = np.reshape(found or points.mean(axis=0), (-1, 3))
        found.append(points[np.linalg.norm(points[:, None] - others, axis=-1).min(axis=1).argmax()])
    return np.array(found[len(sources) :])


def _in_the_open(layout: Layout, loads: int, sources: Array) -> Iterator[tuple[Array, Array]]:
    """The probes and loads of each part, which gets its share of the loads, and at least one."""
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
    for part in np.unique(owners):
        own, count = points[owners == part], max(round(loads * of_parts[part] / volumes.sum()), 1)
        yield own, _spread(_clear_of_walls(layout, own, count), count, sources)


def _at_linings(layout: Layout, linings: Linings, sources: Array) -> Iterator[tuple[Array, Array]]:
    """The probes and loads of each lining to which modes cling."""
    rates = linings.clinging_rates.max(axis=0)
    for names, rate, count in zip(linings.names, rates, clinging_loads(linings), strict=True):
        if not count:
            continue
        points = points_on(layout, names, _POINTS_A_LOAD * count, _PROBE_DEPTH / rate)
        choice = points_on(layout, names, _CHOICE * count, _LOAD_DEPTH / rate)
        choice = choice[layout.is_in_the_air(choice)]
        if len(choice) >= count:  # otherwise the air is so thin that the modes fill it
            yield points[layout.is_in_the_air(points)], _spread(choice, count, sources)


def probes_in(layout: Layout, loads: int, linings: Linings, sources: Array) -> Probes:
    """With so many loads in the open air. A mode that none of them drives would be overlooked."""
    parts, walls = [*_in_the_open(layout, loads, sources)], [*_at_linings(layout, linings, sources)]
    ranks = np.concatenate([np.arange(len(own)) for _, own in parts])
    placed = np.vstack([own for _, own in parts])[ranks.argsort(kind="stable")]
    placed = np.vstack([*(own for _, own in walls), placed])
    points = np.vstack([own for own, _ in parts + walls])
    points = points[np.linalg.norm(points[:, None] - [*placed, *sources], axis=-1).min(axis=1) > 0]
    return Probes(points, parts_at(layout, points), placed, len(placed) - len(ranks) + len(parts))
