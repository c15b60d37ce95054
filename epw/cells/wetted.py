"""The parts of a model's walls that the air touches, and what to say of the others."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from epw._checks import Array
from epw.cells.facets import Piece
from epw.cells.regions import Regions
from epw.cells.rooms import place
from epw.geometry import convex
from epw.geometry.near import crossings, distances
from epw.geometry.outlines import sides_of
from epw.geometry.tiling import joined

CRACK = 3  # slacks: openings up to this wide are always closed, and are not worth a note
_SPECK = 16  # slacks: a facet that lacks a square this wide is still whole
_SUNK = 200  # slacks, or 1.4 cm in a living room: a patch that is deeper behind a wall is no slip
_PATCH = 0.9  # of a facet's area: with more, another could as well be the wall under a covering
_NAMED = 6  # walls in one note


def _closings(regions: Regions, pieces: Sequence[Piece], faces: Array, slack: float) -> list[int]:
    """For each face that closes the air with no wall on it, the piece whose name it takes."""
    triangles, owners = convex.fan([piece.corners for piece in pieces])
    normals, found = np.array([piece.plane[:3] for piece in pieces])[owners], []
    for face in faces.tolist():
        # Of walls that are equally near, the one that the face continues.
        turned = (1 - np.abs(normals @ regions.normals[face])) * (regions.widths[face] + slack)
        found.append(
            int(owners[np.nanargmin(distances(regions.middles[face], triangles) + turned)])
        )
    return found


def _listed(areas: dict[str, float]) -> str:
    names = sorted(areas, key=lambda name: -areas[name])
    listed = [f"{name} ({areas[name]:.4g})" for name in names[:_NAMED]]
    return ", ".join([*listed, *[f"and {len(names) - _NAMED} more"] * (len(names) > _NAMED)])


def _notes(regions: Regions, pieces: Sequence[Piece], sides: Array, slack: float) -> list[str]:
    """`sides` is the number of each face's sides that the air touches."""
    hidden, sheets, covers = (defaultdict[str, float](float) for _ in range(3))
    for face, count, area, width in zip(
        regions.faces, sides, regions.areas, regions.widths, strict=True
    ):
        if face.pieces and width > CRACK * slack:
            top, *under = dict.fromkeys(pieces[k].wall for k in face.pieces)
            for name in [top, *under] if not count else ():
                hidden[name] += area
            for name in under if count else ():
                covers[f"{top} covers {name}"] += area
            if count == 2:
                sheets[top] += area
    kinds = (
        ("Dropped faces that touch no air", hidden),
        ("Faces lie on others, and the smaller or else the later one counts", covers),
        ("Sheets have air, and their condition, on both sides", sheets),
    )
    return [f"{what}. By area: {_listed(areas)}." for what, areas in kinds if areas]


def sunk_patches(
    pieces: Sequence[Piece], wet: Sequence[Piece], slack: float
) -> dict[tuple[str, str], str]:
    """For a wall and the one that hides it, the place of a facet just behind a larger one."""

    def facet_areas(some: Sequence[Piece]) -> Array:
        facets = [piece.facet for piece in some]
        return np.bincount(facets, convex.areas([piece.corners for piece in some]))[facets]

    triangles, owners = convex.fan([piece.corners for piece in wet])
    middles = np.array([piece.corners.mean(axis=0) for piece in pieces])
    steps = _SUNK * slack * np.array([piece.plane[:3] for piece in pieces])
    met = crossings(np.stack([middles - steps, middles + steps], axis=1), triangles)
    pairs = [*zip(met.segments.tolist(), owners[met.triangles].tolist(), strict=True)]
    shown = {pieces[k].facet for k, cover in pairs if pieces[k].wall == wet[cover].wall}
    areas, wet_areas = facet_areas(pieces), facet_areas(wet)
    return {
        (pieces[k].wall, wet[cover].wall): place(middles[k])
        for k, cover in pairs
        if pieces[k].facet not in shown and areas[k] < _PATCH * wet_areas[cover]
    }


def _part_of(
    facet: list[Piece], regions: Regions, faces: list[int], slack: float, exact: float
) -> list[Piece]:
    """What these faces cover of a facet: its own pieces if that is all, or else few new ones."""
    polygons, normal = [piece.corners for piece in facet], facet[0].plane[:3]
    missing = abs(convex.areas(polygons).sum() - regions.areas[faces].sum())
    rim = np.linalg.norm(np.diff(sides_of(polygons)[0], axis=1), axis=-1).sum()
    if missing <= min(slack * rim, (_SPECK * slack) ** 2 + exact * rim):
        return facet
    polygons = [
        regions.faces[k].corners[:: 1 if regions.normals[k] @ normal > 0 else -1] for k in faces
    ]
    return [facet[0]._replace(corners=corners) for corners in joined(polygons, normal, 4 * exact)]


def wetted(
    regions: Regions, pieces: Sequence[Piece], is_air: Array, slack: float, exact: float
) -> tuple[list[Piece], list[str]]:
    """With normals out of the air, so that a sheet comes twice; and notes."""
    sides = is_air[regions.pairs]
    owners = np.array([face.pieces[0] if face.pieces else -1 for face in regions.faces])
    closing = np.flatnonzero((owners < 0) & (sides.sum(axis=1) == 1) & (regions.widths > slack))
    owners[closing] = _closings(regions, pieces, closing, slack)
    of_facet, parts = defaultdict(list), defaultdict[tuple[int, bool], list[int]](list)
    for piece in pieces:
        of_facet[piece.facet].append(piece)
    found: list[list[Piece]] = []
    for face, side in np.argwhere(sides & (owners >= 0)[:, None]).tolist():
        piece, (corners, plane, _) = pieces[owners[face]], regions.faces[face]
        if np.abs(convex.heights(corners, piece.plane)).max() <= 4 * exact:
            parts[piece.facet, bool(plane[:3] @ piece.plane[:3] < 0) != bool(side)].append(face)
        else:
            own = Piece(corners, plane, piece.wall, -1)
            found.append([own.turned() if side else own])
    for (facet, is_turned), faces in sorted(parts.items()):
        part = _part_of(of_facet[facet], regions, faces, slack, exact)
        found.append([*map(Piece.turned, part)] if is_turned else part)
    notes = _notes(regions, pieces, sides.sum(axis=1), slack)
    if len(gaps := closing[regions.widths[closing] > CRACK * slack]):
        widest = gaps[regions.widths[gaps].argmax()]
        notes.append(
            f"Closed gaps with an area of {regions.areas[gaps].sum():.3g}. The widest has "
            f"{regions.widths[widest]:.3g}, near {place(regions.middles[widest])}."
        )
    facets = enumerate(filter(None, found))
    return [piece._replace(facet=k) for k, own in facets for piece in own], notes
