"""Meshes of cavities for NGSolve, graded towards the edges where fields are singular.

Each of `levels` cuts the elements at such an edge into a copy, smaller by `factor`, and the rest.
"""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

import epw
from epw._checks import Array
from epw.cells.scene import layout_of

Corner = tuple[float, ...]
Polygon = list[Corner]  # anticlockwise


def _singular(cavity: epw.Cavity) -> Array:
    """The ends of the edges that are obtuse or re-entrant, or where two walls share a plane."""
    creases = layout_of(cavity).creases
    return creases.ends[creases.angles > 0.52 * np.pi]


def _rectangles(prism: epw.Cavity, *parts: Sequence[int]) -> list[Polygon]:
    lines = []
    for axis, counts in enumerate(parts):
        walls = np.unique(layout_of(prism).surface.vertices[:, axis])
        spans = zip(itertools.pairwise(walls), counts, strict=True)
        lines.append(np.unique(np.hstack([np.linspace(*ends, n + 1) for ends, n in spans])))
    return [
        [(a, c), (b, c), (b, d), (a, d)]
        for (a, b), (c, d) in itertools.product(*map(itertools.pairwise, lines))
        if prism.contains(((a + b) / 2, (c + d) / 2, 0))
    ]


def _graded(polygon: Polygon, corner: Corner, factor: float) -> list[Polygon]:
    if corner not in polygon:
        return [polygon]
    outer = np.roll(polygon, -polygon.index(corner), axis=0)[1:]
    far, near = ([*map(tuple, rim)] for rim in (outer, corner + factor * (outer - corner)))
    ring = [[near[k], far[k], far[k + 1], near[k + 1]] for k in range(len(far) - 1)]
    return [[corner, *near], *ring]


def hexahedra(
    prism: epw.Cavity, xs: Sequence[int], ys: Sequence[int], layers: int, levels: int, factor: float
) -> Any:
    """For a box, or a prism with its walls along the axes.

    `xs` and `ys` count the elements between one wall's plane and the next.
    """
    import ngsolve as ng
    from netgen import meshing

    floor = _rectangles(prism, xs, ys)
    for corner in _singular(prism)[:, 0, :2].tolist() * levels:
        floor = [part for polygon in floor for part in _graded(polygon, tuple(corner), factor)]
    mesh, heights = meshing.Mesh(dim=3), np.linspace(0, layout_of(prism).high[2], layers + 1)
    air, walls = mesh.AddRegion("air", dim=3), mesh.AddRegion("default", dim=2)
    points = {
        corner: [mesh.Add(meshing.MeshPoint(meshing.Pnt(*corner, z))) for z in heights]
        for corner in dict.fromkeys(itertools.chain(*floor))
    }
    sides = {side for polygon in floor for side in itertools.pairwise(polygon + polygon[:1])}
    for polygon in floor:
        rings = [[points[corner][k] for corner in polygon] for k in range(layers + 1)]
        for low, high in itertools.pairwise(rings):
            mesh.Add(meshing.Element3D(air, low + high))
        for ring in (rings[0][::-1], rings[-1]):
            mesh.Add(meshing.Element2D(walls, ring))
    for (a, b), k in itertools.product(sorted(sides), range(layers)):
        if (b, a) not in sides:
            ring = [points[a][k], points[b][k], points[b][k + 1], points[a][k + 1]]
            mesh.Add(meshing.Element2D(walls, ring))
    return ng.Mesh(mesh)


def polygon_face(corners: Array, name: str) -> Any:
    from netgen import occ

    ring = [occ.Pnt(*corner) for corner in (*corners, corners[0])]
    face = occ.Face(occ.Wire([occ.Segment(*ends) for ends in itertools.pairwise(ring)]))
    face.name = name
    return face


def creases_along(edge: Any, creases: Array) -> Array:
    """Whether each crease, given by its ends, holds this edge of a solid."""
    middle = np.mean([[*edge.start], [*edge.end]], axis=0)
    detours = np.linalg.norm(creases - middle, axis=2).sum(axis=1)
    return detours - np.linalg.norm(creases[:, 1] - creases[:, 0], axis=1) < 1e-8


def tetrahedra(cavity: epw.Cavity, width: float, levels: int, factor: float) -> Any:
    """For any cavity. The boundaries have the names of the walls."""
    import ngsolve as ng
    from netgen import occ

    layout = layout_of(cavity)
    parts = [(piece.corners, piece.wall) for piece in layout.pieces]
    solid = occ.Solid(occ.Glue([polygon_face(corners, name) for corners, name in parts]))
    creases = _singular(cavity)
    for edge in solid.edges:
        if creases_along(edge, creases).any():
            edge.hpref = 1
            for vertex in edge.vertices:
                vertex.hpref = 1
    mesh = ng.Mesh(occ.OCCGeometry(solid).GenerateMesh(maxh=width))
    if levels:
        mesh.RefineHP(levels, factor)
    return mesh
