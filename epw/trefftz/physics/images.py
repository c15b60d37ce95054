"""Choosing the known fields: which mirror images there are, and which cells take each."""

import functools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.facets import Piece
from epw.cells.layout import FLAT, Layout
from epw.geometry import convex
from epw.geometry.ball import gauss
from epw.geometry.convex import Cell
from epw.trefftz.physics.known import Known, Piston
from epw.trefftz.physics.walls import Law

_LINE_DENSITY = (2.0, 1.4, 0.9)  # of nodes on a line of images, in one, two and three walls
_gauss = functools.cache(gauss)
_SPREAD = np.geomspace(1e-3, 1, 48) - 1e-3
_SQUARE = 1e-3  # the cosine between walls whose reflections commute


class _Mirror(NamedTuple):
    plane: Array
    law: Law
    distance: float
    faced_by: Array  # whether each cell lies in front of it


def _in_front(cells: list[Cell], plane: Array, slack: float) -> Array:
    return np.array([(cell.vertices @ plane[:3]).max() <= plane[3] + 2 * slack for cell in cells])


def _mirrors(
    layout: Layout, cells: list[Cell], laws: Mapping[str, Law], point: Array, reach: float
) -> list[_Mirror]:
    """The walls within reach on which the point has its foot, but for facets of a curved one."""
    distances, mirrors = layout.wall_distances(point), list[_Mirror]()
    depths = -convex.heights(point, layout.piece_planes)[layout.triangle_pieces]
    is_over = (depths > 0) & (distances <= depths + layout.slack) & (distances < reach)
    for k in sorted(np.flatnonzero(is_over), key=distances.__getitem__):
        _, plane, wall, facet = layout.pieces[layout.triangle_pieces[k]]
        # A second wall that faces the same way is hidden, or part of a curved one.
        is_new = all(mirror.plane[:3] @ plane[:3] < 0.95 for mirror in mirrors)
        if is_new and (not layout.is_curved or layout.facet_areas[facet] > depths[k] ** 2):
            faced_by = _in_front(cells, plane, layout.slack)
            mirrors.append(_Mirror(plane, laws[wall], float(depths[k]), faced_by))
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


def _line(
    rate: complex, depth: float, length: float, density: float, keep: bool
) -> tuple[Array, Array]:
    """Steps t beyond the mirror image, from 0, and weights for images there, for rate = iκβ.

    The wall adds the line of images 2·rate·e^(rate·t) dt, which is smooth in log(t + depth). If it
    turns or grows too fast for a Gauss rule, the weights are fitted so that Σ weight·e^(−γt) is the
    factor (γ + rate)/(γ − rate) with which the wall reflects e^(−γz). `keep` leaves the first at 1.
    """
    is_mild = abs(rate) * length < (4 if rate.real > abs(rate.imag) else 9)
    span = np.log1p(min(length, (4 if is_mild else 20) / abs(rate)) / depth)
    # Images in nearly soft walls cancel, and do so only if each wall has one rule in all of them.
    nodes, weights = _gauss(int(density * min(span, 8)) + 2 if is_mild else int(min(span, 8)) + 10)
    steps = depth * np.expm1(span * np.append(0, nodes + 1) / 2)
    if is_mild:
        return steps, np.append(
            1, rate * np.exp(rate * steps[1:]) * (steps[1:] + depth) * span * weights
        )
    # Near its pole the factor is a surface wave, which the cell has of its own.
    decays = 1.5 * abs(rate) * (rate.real > abs(rate.imag)) + (12 / depth) * _SPREAD
    rows = np.exp(-np.outer(decays, steps + depth))
    plain = np.eye(len(steps))[0] * (1 if keep or abs(rate) * depth < 1 else -1)
    wanted = (decays + rate) / (decays - rate) * rows[:, 0] - rows @ plain
    # Damped, since the weights of two or three walls multiply.
    free = rows * (np.arange(len(steps)) >= keep)
    return steps, plain + np.linalg.solve(
        free.T @ free + 1e-9 * np.eye(len(steps)), free.T @ wanted
    )


def _reflection(mirror: _Mirror, length: float, density: float) -> tuple[Array, Array]:
    """How far beyond the mirror image each image lies, and its weight."""
    rate, depth = mirror.law.rate, mirror.distance
    if mirror.law.is_soft or (not density and abs(rate) * depth > 3):
        return np.zeros(1), -np.ones(1)
    return (
        _line(rate, depth, length, density, keep=False)
        if rate and density
        else (np.zeros(1), np.ones(1))
    )


def _takers(layout: Layout, cells: list[Cell], point: Array, size: float = 0) -> Array:
    """The cells that are near a point and see it. Behind a wall, its field is no help."""
    if len(cells) == 1:
        return np.ones(1, bool)
    gaps = np.array([convex.heights(point, cell.planes).max() for cell in cells])
    found = gaps <= 4 * layout.slack
    near = np.flatnonzero(~found & (gaps < np.array([cell.radius + size for cell in cells])))
    eyes = [0.999 * cells[k].nearest(point) + 0.001 * cells[k].center for k in near]
    sights = np.reshape(eyes, (-1, 3)) - point
    found[near] = convex.ray_lengths(layout.triangles, point, sights) >= 1
    return found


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
    near = _takers(layout, cells, source)
    for mirrors in _corners(_mirrors(layout, cells, laws, source, reach)):
        places, weights = source[None], np.ones(1)
        is_close = all(mirror.distance < reach / 2 for mirror in mirrors)
        for mirror in mirrors:
            density = _LINE_DENSITY[len(mirrors) - 1] * is_close
            steps, shares = _reflection(mirror, 2 * reach, density)
            moves = (2 * mirror.distance + steps)[:, None] * mirror.plane[:3]
            places = (places[:, None] + moves).reshape(-1, 3)
            weights = np.outer(weights, shares).ravel()
        yield _Images(places, weights, np.all([near, *(m.faced_by for m in mirrors)], axis=0))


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
    # A small patch whose admittance is not its wall's also answers its own mean field, 0.47 g √A.
    width = np.sqrt(layout.facet_areas[piece.facet])
    answer = 0.47 * width * (law.rate - rate) * (abs(kappa) * width < 1)
    slope = law.data / (1 - answer) if abs(1 - answer) > 0.3 else law.data
    places, weights = piece.corners[None, ::-1], np.full(1, 2 * slope)
    if rate:
        steps, shares = _line(rate, size / 2, 2 * reach, _LINE_DENSITY[1], keep=True)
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
    layout: Layout, cells: list[Cell], laws: Mapping[str, Law], kappa: complex, sources: Array
) -> tuple[Known, Array]:
    """All known fields, and whether each cell (rows) takes each of them (columns)."""
    # Beyond this, an image is as easy for the waves as the rest of the field.
    reach = min(0.8 * max(cell.radius for cell in cells), 10 / abs(kappa))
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
    return known, np.array(takers, int).reshape(-1, len(cells)).T
