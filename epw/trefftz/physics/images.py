"""Choosing the known fields: which mirror images there are, and which cells take each."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.creases import FLAT
from epw.cells.facets import Piece
from epw.cells.frame import GROUND
from epw.cells.layout import Layout
from epw.geometry import convex
from epw.geometry.convex import Cell
from epw.trefftz.physics.known import Known, Piston
from epw.trefftz.physics.reflection import line, reflection
from epw.trefftz.physics.walls import Law

_LINE_DENSITY = (2.0, 1.4, 0.9)  # of nodes on a line of images, in one, two and three walls
_SQUARE = 1e-3  # the cosine between walls whose reflections commute
_PARALLEL = 0.95  # the cosine beyond which a second wall is hidden, or part of a curved one
# Beyond so many radii of a cell, or so many radians, an image is as easy as the rest of the field.
_REACH_IN_RADII, _REACH_IN_RADIANS = 0.8, 10
_INSIDE = 1e-3  # of the way to a cell's centre: a step off its boundary, to see whether it is lit
_HIDDEN = 0.3  # of a cell's radius: so near a source behind a wall, the total field is the smoother
_OWN_FIELD = 0.47  # the mean of 2∫G dS over a square, in widths
_RESONANT = 0.3  # a patch whose answer to its own field is this near 1 is left to the waves


class _Mirror(NamedTuple):
    plane: Array
    law: Law
    distance: float
    faced_by: Array  # whether each cell lies in front of it
    wall: str


def _in_front(cells: list[Cell], plane: Array, slack: float) -> Array:
    return np.array([(cell.vertices @ plane[:3]).max() <= plane[3] + 2 * slack for cell in cells])


def _mirrors(
    layout: Layout, cells: list[Cell], laws: Mapping[str, Law], point: Array, reach: float
) -> list[_Mirror]:
    """The walls within reach on which the point has its foot, but for facets of a curved one."""
    distances, mirrors = layout.wall_distances(point), list[_Mirror]()
    depths = -convex.heights(point, layout.piece_planes)[layout.triangle_pieces]
    curved = {*layout.creases.facets[layout.is_slight].ravel().tolist()}
    is_over = (depths > 0) & (distances <= depths + layout.slack) & (distances < reach)
    for k in sorted(np.flatnonzero(is_over), key=distances.__getitem__):
        _, plane, wall, facet = layout.pieces[layout.triangle_pieces[k]]
        is_new = all(mirror.plane[:3] @ plane[:3] < _PARALLEL for mirror in mirrors)
        if is_new and (facet not in curved or layout.facet_areas[facet] > depths[k] ** 2):
            faced_by = _in_front(cells, plane, layout.slack)
            mirrors.append(_Mirror(plane, laws[wall], float(depths[k]), faced_by, wall))
    return mirrors


def _corners(mirrors: list[_Mirror]) -> list[tuple[_Mirror, ...]]:
    """No wall, each wall, and each two or three at right angles."""
    found: list[tuple[_Mirror, ...]] = [()]
    for mirror in mirrors:
        square = {
            id(other) for other in mirrors if abs(other.plane[:3] @ mirror.plane[:3]) < _SQUARE
        }
        found += [(*chosen, mirror) for chosen in found if square.issuperset(map(id, chosen))]
    return found


def _sights(layout: Layout, cells: list[Cell], point: Array, reaches: Array) -> Array:
    """1 for each cell that sees a point within its reach, −1 if a wall is in the way, or else 0."""
    gaps = np.array([convex.heights(point, cell.planes).max() for cell in cells])
    found = (gaps <= 4 * layout.slack).astype(int)
    near = np.flatnonzero(~found.astype(bool) & (gaps < reaches))
    eyes = [(1 - _INSIDE) * cells[k].nearest(point) + _INSIDE * cells[k].center for k in near]
    sights = np.reshape(eyes, (-1, 3)) - point
    found[near] = np.where(convex.ray_lengths(layout.solid, point, sights) >= 1, 1, -1)
    return found


def _takers(layout: Layout, cells: list[Cell], point: Array, size: float = 0) -> Array:
    """The cells that are near a point and see it. Behind a wall, its field is no help."""
    if len(cells) == 1:
        return np.ones(1, bool)
    return _sights(layout, cells, point, np.array([cell.radius + size for cell in cells])) > 0


def _seams(layout: Layout, laws: Mapping[str, Law]) -> list[tuple[int, Law]]:
    """Each facet that meets another condition in its own plane, with that condition."""
    pairs = layout.creases.facets[np.abs(layout.creases.angles - np.pi) <= FLAT].tolist()
    sides = [
        (facet, laws[layout.facet_walls[other]])
        for pair in pairs
        for facet, other in (pair, pair[::-1])
    ]
    return [(facet, law) for facet, law in sides if law != laws[layout.facet_walls[facet]]]


def driven_patches(layout: Layout, laws: Mapping[str, Law]) -> list[Piece]:
    """The pieces with a constant slope that stop in the middle of a wall."""
    facets = {facet for facet, _ in _seams(layout, laws)}
    pieces = [(piece, laws[piece.wall]) for piece in layout.pieces if piece.facet in facets]
    return [p for p, law in pieces if law.is_driven and not law.is_soft and not callable(law.data)]


def in_front_of(layout: Layout, piece: Piece) -> Array:
    """The middle of a piece, moved just into the air."""
    return piece.corners.mean(axis=0) - 8 * layout.slack * piece.plane[:3]


def _rate_around(layout: Layout, laws: Mapping[str, Law], facet: int) -> complex:
    """iκβ of the wall in which a facet lies."""
    return next(law for other, law in _seams(layout, laws) if other == facet).rate


class _Images(NamedTuple):
    """Copies of a source or of a piston, and the cells that take them."""

    places: Array  # a position, or a polygon's corners, for each
    weights: Array
    takers: Array


def _source_images(
    layout: Layout, cells: list[Cell], laws: Mapping[str, Law], source: Array, reach: float
) -> Iterator[_Images]:
    """In open space all cells have the source in the free field, and hidden ones give it back."""
    near, frame = _takers(layout, cells, source), layout.frame
    walls = _mirrors(layout, cells, laws, source, reach) if reach else []
    is_shared = sum(mirror.law.rate.real > 0 for mirror in walls) > 1
    for mirrors in _corners([mirror for mirror in walls if mirror.wall != GROUND]):
        places, weights = source[None], np.ones(1)
        is_close = all(mirror.distance < reach / 2 for mirror in mirrors)
        for mirror in mirrors:
            density = _LINE_DENSITY[len(mirrors) - 1] * is_close
            steps, shares = reflection(mirror.law, mirror.distance, 2 * reach, density, is_shared)
            moves = (2 * mirror.distance + steps)[:, None] * mirror.plane[:3]
            places = (places[:, None] + moves).reshape(-1, 3)
            weights = np.outer(weights, shares).ravel()
        takers = np.all([near, *(mirror.faced_by for mirror in mirrors)], axis=0)
        if frame and not mirrors:
            reaches = _HIDDEN * np.array([cell.radius for cell in cells])
            weights, takers = -weights, _sights(layout, cells, source, reaches) < 0
        yield _Images(places, weights, takers)
        if frame and frame.ground is not None and (places[:, 2] >= frame.ground).all():
            yield _Images(frame.mirrored(places), weights, takers)


def _piston_images(
    layout: Layout,
    cells: list[Cell],
    laws: Mapping[str, Law],
    piece: Piece,
    kappa: complex,
    reach: float,
) -> Iterator[_Images]:
    """2g ∫ G dS has the slope g on the piece, and none on the rest of its plane."""
    law, normal = laws[piece.wall], piece.plane[:3]
    middle = in_front_of(layout, piece)
    size = float(np.linalg.norm(piece.corners - middle, axis=1).max())
    rate = _rate_around(layout, laws, piece.facet)
    # A small patch whose admittance is not its wall's also answers its own mean field.
    width = np.sqrt(layout.facet_areas[piece.facet])
    answer = _OWN_FIELD * width * (law.rate - rate) * (abs(kappa) * width < 1)
    slope = law.data / (1 - answer) if abs(1 - answer) > _RESONANT else law.data
    places, weights = piece.corners[None, ::-1], np.full(1, 2 * slope)
    if rate:
        steps, shares = line(rate, size / 2, 2 * reach, _LINE_DENSITY[1], keep=True)
        places, weights = places + steps[:, None, None] * normal, slope * (shares + (steps == 0))
    beside = [
        mirror
        for mirror in _mirrors(layout, cells, laws, middle, reach + size)
        if abs(mirror.plane[:3] @ normal) < _SQUARE
        and -max(reach / 4, size)
        < convex.heights(piece.corners, mirror.plane).max()
        <= layout.slack
    ]
    near = _takers(layout, cells, middle, size) & _in_front(cells, piece.plane, layout.slack)
    for mirrors in _corners(beside):
        copies, sign = places, (-1) ** sum(mirror.law.is_soft for mirror in mirrors)
        for plane, *_ in mirrors:
            copies = (copies - 2 * convex.heights(copies, plane)[..., None] * plane[:3])[:, ::-1]
        yield _Images(
            copies, sign * weights, np.all([near, *(m.faced_by for m in mirrors)], axis=0)
        )


def known_fields(
    layout: Layout,
    cells: list[Cell],
    laws: Mapping[str, Law],
    kappa: complex,
    sources: Array,
    with_images: bool,
) -> tuple[Known, Array]:
    """All known fields, and whether each cell (rows) takes each of them (columns)."""
    reach = with_images * min(
        _REACH_IN_RADII * max(cell.radius for cell in cells), _REACH_IN_RADIANS / abs(kappa)
    )
    points, columns, pistons = list[_Images](), list[int](), list[_Images]()
    for column, source in enumerate(sources):
        for images in _source_images(layout, cells, laws, source, reach):
            points.append(images)
            columns += [column if len(sources) > 1 else -1] * len(images.weights)
    for piece in driven_patches(layout, laws):
        pistons += _piston_images(layout, cells, laws, piece, kappa, reach)
    known = Known(
        np.vstack([np.empty((0, 3)), *(images.places for images in points)]),
        np.concatenate([np.empty(0, complex), *(images.weights for images in points)]),
        np.array(columns, int),
        tuple(Piston(corners) for images in pistons for corners in images.places),
        np.concatenate([np.empty(0, complex), *(images.weights for images in pistons)]),
    )
    takers = [images.takers for images in points + pistons for _ in images.weights]
    rows = np.array(takers, int).reshape(-1, len(cells)).T
    return known, np.pad(rows, ((0, int(bool(layout.frame))), (0, 0)))  # the outer cell takes none
