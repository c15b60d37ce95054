"""Meshes for reference fields: small at small features, and graded by each singularity."""

from collections import defaultdict
from typing import Any

import numpy as np

from benchmarks.case import Case
from benchmarks.element_meshes import creases_along, polygon_face
from epw._checks import Array
from epw.cells.scene import layout_of
from epw.trefftz.physics.walls import conditions_by_wall

LAYER_RATIO = 0.2  # near the best ratio of geometric meshes, (√2 − 1)², for any exponent
# Of the element size with the distance from a small feature. 0.6 is ten times less accurate.
GROWTHS = 0.35, 0.6, 0.9
_PHASE = 2.2  # κh: order 5 then resolves a wave to about 1e-5
_ACROSS = 6  # elements along the diagonal, at least
_STRONG, _SMOOTH = 0.9, 1.9  # exponents λ of r^λ that get all layers, and none
_SLIGHT = 0.11  # |λ − 1| at a bend of 18°. r^λ is then nearly linear, and layers do not pay
_WEAK_SHARE = 0.5  # of the layers, for the exponents in between


def _layer_shares(case: Case) -> Array:
    """For each crease, the share of the layers that its singularity needs."""
    layout = layout_of(case.cavity)
    conditions = conditions_by_wall(case.walls, case.cavity.walls)
    laws = [conditions[wall].at(case.kappa) for wall in layout.facet_walls]
    exponents = np.pi / layout.creases.angles
    for index, (first, second) in enumerate(layout.creases.facets):
        if laws[first].is_soft != laws[second].is_soft:
            exponents[index] /= 2
        elif laws[first] == laws[second] and abs(exponents[index] - 1) < _SLIGHT:
            exponents[index] = np.inf
    return np.select([exponents < _STRONG, exponents < _SMOOTH], [1, _WEAK_SHARE])


def _solid(case: Case) -> Any:
    """Each plane wall is one face, since the seams between its pieces would force slivers."""
    from netgen import occ

    facets, faces = defaultdict(list), []
    for piece in layout_of(case.cavity).pieces:
        facets[piece.facet, piece.wall].append(polygon_face(piece.corners, piece.wall))
    for (_, wall), pieces in facets.items():
        for face in (occ.Glue(pieces).UnifySameDomain() if pieces[1:] else pieces[0]).faces:
            face.name = wall
            faces.append(face)
    return occ.Solid(occ.Glue(faces))


def graded_mesh(case: Case, layers: int, growth: float = GROWTHS[0]) -> Any:
    """Solids in the cavity must touch neither its walls nor each other."""
    import ngsolve as ng
    from netgen import meshing, occ

    layout, solid, shares = layout_of(case.cavity), _solid(case), _layer_shares(case)
    for edge in solid.edges:
        if share := shares[creases_along(edge, layout.creases.ends)].max(initial=0):
            edge.hpref = share
            for vertex in edge.vertices:
                vertex.hpref = max(share, vertex.hpref)
    width = min(_PHASE / abs(case.kappa), layout.diameter / _ACROSS)
    sizes = meshing.MeshingParameters(maxh=width, grading=growth)
    if case.source is not None:  # its mirror images are as near to the walls as it is
        sizes.RestrictH(*case.source, layout.wall_distances(np.array(case.source)).min())
    mesh = ng.Mesh(occ.OCCGeometry(solid).GenerateMesh(sizes))
    if shares.any():
        mesh.RefineHP(layers, LAYER_RATIO)
    if not np.isclose(ng.Integrate(1, mesh), case.cavity.volume, rtol=1e-8, atol=0):
        raise ArithmeticError(f"the mesh of {case.name} does not fill its air")
    return mesh


def is_sound(mesh: Any) -> bool:
    """Now and then Netgen's layers hold an element whose faces do not match its neighbours'."""
    import ngsolve as ng

    space = ng.H1(mesh, order=3)
    return all(space.GetFE(cell).ndof == len(space.GetDofNrs(cell)) for cell in mesh.Elements())
