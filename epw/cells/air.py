"""From a model as it was drawn to the walls that its air touches, with their normals out of it."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.facets import Piece, pieces_of
from epw.cells.frame import Frame
from epw.cells.model import Model
from epw.cells.regions import Regions
from epw.cells.rooms import LeakError, NotInsideError, air_of, doubts_on_choice
from epw.cells.rounding import snapped
from epw.cells.surface import Surface, consistent, one_shell, plane_faces, sealed
from epw.cells.wetted import CRACK, sunk_patches, wetted
from epw.geometry import convex
from epw.geometry.near import are_enclosed, are_near, crossings
from epw.geometry.outlines import sides_of
from epw.geometry.polygons import Polygons
from epw.geometry.polygons import triangles as triangles_of

# Of the slack: how exactly space is cut. What rounding leaves can be as large as one of these.
_EXACT = np.array([1e-3, 3e-2, 3e-5])


class Air(NamedTuple):
    pieces: list[Piece]
    is_one_room: bool
    notes: list[str]
    doubts: list[str]  # on the choice of the air
    sunk: dict[tuple[str, str], str]  # as `sunk_patches` gives them


def _passes_through_itself(pieces: Sequence[Piece], slack: float) -> bool:
    polygons = [piece.corners for piece in pieces]
    sides = sides_of(polygons)[0]
    sides = sides[(sides[:, 1] - sides[:, 0]) @ (1, 0.37, 0.11) > 0]  # each edge once
    return bool(len(crossings(sides, convex.fan(polygons)[0], 2 * slack).segments))


def _triangles(surface: Surface) -> Array:
    vertices, faces, _ = surface
    polygons = Polygons(vertices, faces)
    normals, parts = polygons.vector_areas(), [[face] for face in faces]
    for k in np.flatnonzero(~polygons.strictly_convex(0)):
        with suppress(ValueError):  # it touches itself, as round a hole
            parts[k] = triangles_of(vertices, faces[k], normals[k])
    return convex.fan([vertices[[*face]] for own in parts for face in own])[0]


def _searched(model: Model, is_outside: bool = False) -> Air:
    surface, inside, gap, crack, slack, _ = model
    # A face that is taken as flat, and is not, would leave a crack to a neighbour that it grazes.
    surface = consistent(plane_faces(sealed(surface, max(crack, slack)), np.inf))
    surface = snapped(surface, slack, is_rounding=False)[0]
    gap, best, least = max(gap, crack, CRACK * slack), None, np.inf
    for exact in slack * _EXACT:
        flat = plane_faces(surface, exact)
        pieces = pieces_of(flat, exact)
        regions = Regions(pieces, _triangles(flat), exact, gap)
        try:
            labels, notes = air_of(regions, pieces, inside, slack)
        except ValueError as error:
            if best is None or isinstance(error, LeakError):  # an opening is never closed unasked
                raise
            continue
        is_air = np.isin(regions.labels, labels)
        is_unwalled = (is_air[regions.pairs].sum(axis=1) == 1) & regions.is_bare
        if (unwalled := regions.areas[is_unwalled & (regions.widths > gap)].sum()) < least:
            walls, more = wetted(regions, pieces, is_air, slack, exact)
            notes = more if is_outside else more + notes
            doubts = doubts_on_choice(regions, labels) if inside is None else []
            sunk = sunk_patches(pieces, walls, slack)
            best, least = Air(walls, len(labels) == 1, notes, doubts, sunk), unwalled
        if not least:
            break
    assert best is not None
    return best


def _plain_shell(model: Model) -> list[Piece]:
    """One closed surface that keeps clear of itself needs no search. Another gives no pieces."""
    if model.gap or not (shell := one_shell(model.surface, model.slack)):
        return []
    pieces = pieces_of(shell, model.slack)
    return [] if _passes_through_itself(pieces, model.slack) else pieces


def air_in(model: Model) -> Air:
    if not (pieces := _plain_shell(model)):
        return _searched(model)
    if model.inside is not None:
        point, triangles = model.inside[None], convex.fan([p.corners for p in pieces])[0]
        if not are_enclosed(point, triangles) | are_near(point, triangles, model.slack):
            raise NotInsideError(model.inside)
    return Air(pieces, True, [], [], {})


def air_about(model: Model, frame: Frame) -> Air:
    """Within the frame, whose faces count as walls here."""
    own, (vertices, faces, walls) = frame.surface, model.surface
    is_aloft = frame.ground is None or frame.low[2] > frame.ground + CRACK * model.slack
    if is_aloft and (pieces := _plain_shell(model)):
        turned = [piece.turned()._replace(facet=piece.facet + len(own.faces)) for piece in pieces]
        return Air(pieces_of(own, model.slack) + turned, False, [], [], {})
    faces = [tuple(len(own.vertices) + corner for corner in face) for face in faces]
    both = Surface(np.vstack([own.vertices, vertices]), own.faces + faces, own.walls + walls)
    corner = (frame.high + frame.margin / 2) @ frame.axes
    return _searched(model._replace(surface=both, inside=corner), is_outside=True)
