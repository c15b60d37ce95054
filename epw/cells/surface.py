"""Polygons with named walls, and the closed surface that they may make up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._arrays import length
from epw._checks import Array
from epw.geometry.outlines import components, welded
from epw.geometry.polygons import Face, Polygons, triangles

UNNAMED = "default"
_SAME_VERTEX = 1e-7  # of the diagonal: float32 rounding
_TOUCHING = 1e-5  # of the diagonal, for cracks and warps: files often hold six digits only


class Surface(NamedTuple):
    """Faces may be concave, and turn either way."""

    vertices: Array
    faces: list[Face]
    walls: list[str]  # the name of each face's wall


def merged(vertices: Array) -> Array:
    """For each vertex, one that stands for all at the same place."""
    return welded(vertices, _SAME_VERTEX * float(length(np.ptp(vertices, axis=0))))


def _renumbered(surface: Surface, numbers: Array) -> tuple[Surface, list[tuple[str, str]]]:
    """With these numbers for the vertices, and without faces that collapse.

    Of faces with the same corners the last is kept. The names of such pairs are returned too.
    """
    new, kept, covered = numbers.tolist(), dict[frozenset[int], tuple[Face, str]](), {}
    for face, wall in zip(surface.faces, surface.walls, strict=True):
        face = tuple(new[a] for k, a in enumerate(face) if new[a] != new[face[k - 1]])
        if len(corners := frozenset(face)) > 2:
            if corners in kept and kept[corners][1] != wall:
                covered[wall, kept[corners][1]] = True
            kept[corners] = face, wall
    if not kept:
        raise ValueError("it holds no faces")
    faces, walls = map(list, zip(*kept.values(), strict=True))
    return Surface(surface.vertices, faces, walls), [*covered]


def plane_faces(surface: Surface, slack: float) -> Surface:
    """With warped faces cut into triangles, and without faces that are only a line."""
    polygons = Polygons(surface.vertices, surface.faces)
    normals, warped = polygons.vector_areas(), polygons.warps() > slack
    has_area = polygons.areas() > 1e-14 * polygons.perimeters() ** 2
    if has_area.all() and not warped.any():
        return surface
    faces, walls = [], []
    for index in np.flatnonzero(has_area).tolist():
        face = surface.faces[index]
        pieces = triangles(surface.vertices, face, normals[index]) if warped[index] else [face]
        faces += pieces
        walls += [surface.walls[index]] * len(pieces)
    if not faces:
        raise ValueError("it holds no faces")
    return Surface(surface.vertices, faces, walls)


def _loose_sides(surface: Surface) -> tuple[Array, Array]:
    polygons = Polygons(surface.vertices, surface.faces)
    loose = polygons.edges()[1] % 2 == 1
    return polygons.starts[loose], polygons.ends[loose]


def _without_cracks(surface: Surface, slack: float) -> Surface:
    """Loose corners that nearly meet become one."""
    corners, numbers = np.unique(_loose_sides(surface)), np.arange(len(surface.vertices))
    if not len(corners):
        return surface
    numbers[corners] = corners[welded(surface.vertices[corners], slack)]
    return _renumbered(surface, numbers)[0]


def _without_t_junctions(surface: Surface, slack: float) -> Surface:
    """A loose corner that lies on a loose side becomes a corner of that side's face too."""
    from scipy.spatial import KDTree

    vertices, (starts, ends) = surface.vertices, _loose_sides(surface)
    if not len(starts):
        return surface
    corners, sides = np.unique([starts, ends]), vertices[ends] - vertices[starts]
    tree, on_side = KDTree(vertices[corners]), {}
    nearby = tree.query_ball_point(vertices[starts] + sides / 2, length(sides) / 2)
    for start, end, side, near in zip(starts, ends, sides, nearby, strict=True):
        if near := [corner for corner in corners[near].tolist() if corner not in (start, end)]:
            offsets = vertices[near] - vertices[start]
            along = offsets @ side / (side @ side)
            on = length(offsets - along[:, None] * side) <= slack
            on_side[start, end] = [near[k] for k in along.argsort() if on[k]]
    faces = [
        tuple(
            c
            for side in zip(face, face[1:] + face[:1], strict=True)
            for c in (side[0], *on_side.get(side, ()))
        )
        for face in surface.faces
    ]
    return Surface(vertices, faces, surface.walls)


def _has_closed_part(surface: Surface) -> bool:
    """Whether something is left when the sheets that have a free rim are taken away."""
    polygons = Polygons(surface.vertices, surface.faces)
    (edge, counts), owners, count = polygons.edges(), polygons.owners, len(surface.faces)
    joined = counts == 2
    sheets = components(owners[joined], count + edge[joined], count + len(edge))[:count]
    kept = np.flatnonzero(~np.isin(sheets, sheets[owners[counts == 1]]))
    rest = [surface.faces[index] for index in kept]
    return bool(rest) and Polygons(surface.vertices, rest).edges()[1].min() > 1


def _require_closed(surface: Surface) -> None:
    polygons = Polygons(surface.vertices, surface.faces)
    edge, counts = polygons.edges()
    if not (counts % 2).any():
        return
    faulty = counts == 1 if (counts == 1).any() else counts % 2 == 1
    ends = surface.vertices[[polygons.starts[faulty][0], polygons.ends[faulty][0]]]
    example = " to ".join("({:.6g}, {:.6g}, {:.6g})".format(*end) for end in ends)
    found = f"{len(np.unique(edge[faulty]))} edges, such as {example},"
    if not _has_closed_part(surface):
        raise ValueError(f"the surface is open, not closed: {found} have a face on one side only")
    fault = "are its free rim" if (counts == 1).any() else "join three faces"
    raise ValueError(
        f"the surface has an inner wall, or another sheet of no thickness: {found} {fault}"
    )


def touching(corners: Array) -> float:
    """The distance within which these corners count as meeting, or as lying in a plane."""
    slack = _TOUCHING * float(length(np.ptp(corners, axis=0)))
    if np.abs(corners).max() < 1e38 and (corners.astype(np.float32) == corners).all():
        return min(max(slack, 2e-7 * np.abs(corners).max()), 100 * slack)  # far from the origin
    return slack


def welded_surface(drawn: Surface) -> tuple[Surface, list[tuple[str, str]]]:
    """With no vertex and no face twice; and which wall covers which."""
    vertices, faces, _ = drawn
    if not any(faces):
        raise ValueError("it holds no faces")
    used = np.unique([corner for face in faces for corner in face])
    if used[0] < 0 or used[-1] >= len(vertices):
        raise ValueError(f"a face refers to a vertex that is not among its {len(vertices)}")
    if not np.isfinite(corners := vertices[used]).all():
        raise ValueError("its vertices must be finite, but one is NaN or infinite")
    numbers = np.arange(len(vertices))
    numbers[used] = used[merged(corners)]
    return _renumbered(drawn, numbers)


def sealed(surface: Surface, slack: float) -> Surface:
    return _without_t_junctions(_without_cracks(surface, slack), slack)


def closed_surface(vertices: Array, faces: Sequence[Face], walls: Sequence[str]) -> Surface:
    """Mend what is only a matter of saving, and refuse a surface that encloses no volume."""
    surface = welded_surface(Surface(vertices, [*faces], [*walls]))[0]
    slack = touching(vertices[np.unique(np.concatenate(surface.faces))])
    surface = sealed(plane_faces(surface, slack), slack)
    _require_closed(surface)
    return surface


def consistent(surface: Surface) -> Surface:
    """With faces turned so that neighbours run along their edge in opposite directions."""
    polygons, count = Polygons(surface.vertices, surface.faces), len(surface.faces)
    (a, b), (c, d) = (polygons.neighbours(turned) for turned in (False, True))
    if not len(c):
        return surface
    # Node k is face k as it is, and node count + k is that face turned over.
    starts, ends = np.append(a, c), np.append(b, d + count)
    links = np.append(starts, starts + count), np.append(ends, (ends + count) % (2 * count))
    as_is, turned = components(*links, 2 * count).reshape(2, -1)
    signs = np.where(as_is <= turned, 1, -1).tolist()
    return surface._replace(faces=[face[::k] for face, k in zip(surface.faces, signs, strict=True)])


def one_shell(surface: Surface, slack: float) -> Surface | None:
    """With normals that point out, if it is one closed surface with two faces at each edge."""
    surface = consistent(sealed(surface, slack))
    polygons = Polygons(surface.vertices, surface.faces)
    first, second = polygons.neighbours(turned=False)
    if (
        2 * len(first) != len(polygons.starts)
        or components(first, second, len(surface.faces)).any()
    ):
        return None
    volume = ((polygons.middles() - polygons.middles()[0]) * polygons.vector_areas()).sum() / 3
    if abs(volume) <= slack * polygons.areas().sum():
        return None
    return surface if volume > 0 else surface._replace(faces=[face[::-1] for face in surface.faces])
