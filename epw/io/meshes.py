"""Mesh files: the closed surface in one, and the convex domain that it bounds."""

import functools
import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import length
from epw._files import PathLike
from epw._warnings import quiet, warn
from epw.cells.cavity import Cavity
from epw.cells.exterior import Exterior
from epw.cells.rooms import LeakError, SeveralRoomsError
from epw.cells.scene import Scene, add_notes, has_few_edges, layout_of
from epw.cells.surface import Surface, closed_surface
from epw.geometry.polygons import Polygons
from epw.geometry.polyhedron import MAX_DENT, Polyhedron, dent
from epw.io.mesh_formats import volumes
from epw.io.models import Model, read_contents, read_model, require_read

_FOR_ROOMS = "For a room of any shape, use epw.read_cavity and epw.solve"
_SAVE_ALL = ". Gmsh saves only the physical groups, unless Mesh.SaveAll = 1"
_COARSE_DENT = 0.05  # a coarse mesh of a convex body can be dented this much
_MAX_AREA_CHANGE = 0.05  # a notch in a thin plate is shallow, but changes the area


@quiet
def read_surface(path: PathLike) -> Surface:
    """The closed surface in a mesh file, or the boundary of its volume mesh, with named walls."""
    contents = read_contents(path)
    try:
        require_read(contents)
        surface = volumes.boundary(contents) if contents.cells else contents.surface
        return closed_surface(*surface)
    except ValueError as error:
        is_grouped = Path(path).suffix.lower() == ".msh" and any(contents.names)
        partial = is_grouped and "is open" in str(error)
        raise ValueError(f"{path}: {error}{_SAVE_ALL * partial}") from None


def _convex_body(surface: Surface) -> Polyhedron:
    polygons = Polygons(surface.vertices, surface.faces)
    starts, ends = surface.vertices[polygons.starts], surface.vertices[polygons.ends]
    hull = Polyhedron(surface.vertices[np.unique(polygons.starts)])
    diagonal = float(length(np.ptp(hull.vertices, axis=0)))
    probes = np.unique(np.vstack([starts, (starts + ends) / 2, polygons.middles()]), axis=0)
    if depth := dent(hull, probes, MAX_DENT * diagonal) / diagonal:
        raise ValueError(
            f"the body is not convex: it is dented by {depth:.1%} of its diagonal, and "
            f"{MAX_DENT:.1%} is allowed. {_FOR_ROOMS}"
            + ". If it stands for a smooth convex body, use a finer mesh"
            * bool(depth < _COARSE_DENT)
        )
    ratio = polygons.areas().sum() / Polygons(hull.vertices, hull.triangles.tolist()).areas().sum()
    if abs(ratio - 1) > _MAX_AREA_CHANGE:
        raise ValueError(
            f"the body is not convex: its area differs from its hull's by {abs(ratio - 1):.0%}. "
            + _FOR_ROOMS
        )
    return hull


def read_mesh(path: PathLike) -> Polyhedron:
    """The convex body in an STL, OBJ, PLY, OFF or Gmsh file. STL needs the extra `mesh`.

    The file holds a closed surface, or a volume mesh whose boundary is taken. Split vertices,
    T-junctions and concave faces do no harm. The result is the convex hull, so the surface may be
    dented by 0.5% of its diagonal at most. An open or a non-convex one raises ValueError.

    >>> corners = "v 0 0 0\\nv 1 0 0\\nv 0 1 0\\nv 0 0 1\\n"
    >>> _ = (folder / "corner.obj").write_text(corners + "f 1 2 3\\nf 1 2 4\\nf 1 3 4\\nf 2 3 4")
    >>> read_mesh(folder / "corner.obj").center
    array([0.25, 0.25, 0.25])
    """
    surface = read_surface(path)
    try:
        return _convex_body(surface)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _cavity(model: Model, scale: float, inside: ArrayLike | None, gap: float) -> Cavity:
    vertices, faces, walls = model.surface
    build = functools.partial(Cavity, scale * vertices, faces, walls, gap=gap)
    polygons = Polygons(vertices, faces)
    if inside is not None or model.inside is None or (polygons.edges()[1] != 2).any():
        return build(inside=inside)
    # With no wall between its volumes, a volume mesh says itself which region is air.
    told = build(inside=scale * model.inside)
    area = scale**2 * polygons.areas().sum()
    if has_few_edges(told) and math.isclose(layout_of(told).facet_areas.sum(), area, rel_tol=1e-6):
        return told
    try:
        return build()  # some walls are not that region's, so there may be separate rooms
    except SeveralRoomsError:
        return told


def _tell(scene: Scene, model: Model, path: PathLike) -> None:
    add_notes(scene, model.notes)
    for doubt in model.doubts:
        warn(f"{path}: {doubt}")


def read_cavity(
    path: PathLike,
    *,
    scale: float = 1,
    inside: ArrayLike | None = None,
    gap: float = 0,
    without: Iterable[str] | str = (),
) -> Cavity:
    """The cavity in an STL, OBJ, PLY, OFF or Gmsh file, with lengths times `scale`.

    Walls are named by Gmsh's physical groups, OBJ's materials (or else its groups and objects), or
    STL's solids. `cavity.notes` tells of all that was dropped or mended.

    inside, gap
        As for `Cavity`, in the scaled units.
    without
        Names of walls, objects or Gmsh volumes to leave out. A volume that is left out is solid.

    >>> corners = "v 0 0 0\\nv 3000 0 0\\nv 0 2000 0\\nv 0 0 1000\\n"
    >>> faces = "usemtl wood\\nf 1 2 3\\nusemtl brick\\nf 1 2 4\\nf 1 3 4\\nf 2 3 4"
    >>> _ = (folder / "attic.obj").write_text(corners + faces)
    >>> read_cavity(folder / "attic.obj", scale=0.001)
    <Cavity of 3 x 2 x 1, volume 1, walls wood, brick>
    """
    scale, model = check.positive(scale, "scale"), read_model(path, without)
    try:
        cavity = _cavity(model, scale, inside, gap)
    except ValueError as error:
        is_partial = isinstance(error, LeakError) and Path(path).suffix.lower() == ".msh"
        error.args = (f"{path}: {error}{_SAVE_ALL * is_partial}",)
        raise
    _tell(cavity, model, path)
    return cavity


def read_exterior(
    path: PathLike,
    *,
    scale: float = 1,
    ground: float | None = None,
    gap: float = 0,
    without: Iterable[str] | str = (),
) -> Exterior:
    """The open air about the bodies in a mesh file. The arguments are those of `read_cavity`.

    `ground` is as for `Exterior`, in the scaled units. A volume mesh is a solid body.

    >>> _ = (folder / "sail.obj").write_text("v 0 0 0\\nv 2 0 0\\nv 0 0 3\\no sail\\nf 1 2 3")
    >>> read_exterior(folder / "sail.obj", ground=-1)
    <Exterior of 2 x 0 x 3, ground at -1, walls sail>
    """
    scale, model = check.positive(scale, "scale"), read_model(path, without)
    vertices, faces, walls = model.surface
    try:
        space = Exterior(scale * vertices, faces, walls, ground=ground, gap=gap)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    _tell(space, model, path)
    return space
