"""Convex domains from mesh files."""

import contextlib
import io
import tempfile
from pathlib import Path

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._extras import optional
from epw._files import PathLike
from epw._machine import spans
from epw.geometry.polyhedron import Polyhedron
from epw.io.reading import as_text, read_bytes
from epw.special.harmonics import length

FORMATS = (".stl", ".obj", ".ply", ".msh")
MAX_DENT = 0.005  # of the bounding box's diagonal
_MAX_AREA_CHANGE = 0.05  # a notch in a thin plate is shallow, but changes the area
_SAME_VERTEX = 1e-7  # of the diagonal: float32 rounding
_FACES = {
    "tetra": ["012", "013", "023", "123"],
    "hexahedron": ["0123", "4567", "0154", "1265", "2376", "3047"],
    "wedge": ["012", "345", "0143", "1254", "2035"],
    "pyramid": ["0123", "014", "124", "234", "304"],
}
_SURFACES = {"triangle": ["012"], "quad": ["0123"]}


def _distinct(faces: Array) -> tuple[Array, Array]:
    """Each face once, whatever the order of its corners, and how often it occurs."""
    _, first, counts = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
    return faces[first], counts


def _merged(vertices: Array) -> Array:
    """For each vertex, the first one at the same place."""
    from scipy.sparse import coo_array, csgraph
    from scipy.spatial import KDTree

    distinct, first, which = np.unique(vertices, axis=0, return_index=True, return_inverse=True)
    radius = _SAME_VERTEX * length(np.ptp(vertices, axis=0))
    pairs = KDTree(distinct).query_pairs(radius, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(distinct),) * 2)
    groups = csgraph.connected_components(graph, directed=False)[1]
    return first[np.unique(groups, return_index=True)[1]][groups][which.ravel()]


def _surface(vertices: Array, blocks: list[tuple[str, Array]]) -> Array:
    """The triangles of a surface mesh, or of the boundary of a volume mesh."""
    is_volume = any(kind in _FACES for kind, _ in blocks)
    merged, by_corners = _merged(vertices), {3: [np.empty((0, 3), int)], 4: [np.empty((0, 4), int)]}
    for kind, cells in blocks:
        for face in (_FACES if is_volume else _SURFACES).get(kind, []):
            by_corners[len(face)].append(merged[cells[:, [*map(int, face)]]])
    kept = []
    for parts in by_corners.values():
        faces, counts = _distinct(np.vstack(parts))
        kept.append(faces[counts == 1] if is_volume else faces)
    triangles = np.vstack([kept[0], kept[1][:, :3], kept[1][:, [0, 2, 3]]])
    return triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]


def _parse(content: bytes, suffix: str) -> tuple[Array, list[tuple[str, Array]]]:
    """The vertices, and the cells of each kind."""
    if (text := as_text(content)) and b"binary_" not in content[:1000]:
        content = text.read().encode()
    if suffix != ".msh":
        source = io.BytesIO(content)
        mesh = optional("trimesh", "mesh").load(
            source, suffix[1:], force="mesh", process=False, skip_materials=True
        )
        return np.asarray(mesh.vertices), [("triangle", np.reshape(mesh.faces, (-1, 3)))]
    meshio = optional("meshio", "mesh")
    # meshio needs a real file, and prints remarks about tags that we do not use.
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        Path(folder, "mesh.msh").write_bytes(content)
        mesh = meshio.gmsh.read(Path(folder, "mesh.msh"))
    return mesh.points, [(block.type.rstrip("0123456789"), block.data) for block in mesh.cells]


def _area(corners: Array) -> float:
    return length(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])).sum() / 2


def _dent(hull: Polyhedron, points: Array, allowed: float) -> float:
    """The depth of the points under the hull, if it is more than allowed; otherwise 0."""
    offsets = points - hull.center
    bounds = -hull._excess(offsets)  # by one face only, so it can be too large
    suspects = offsets[np.argsort(-bounds)[: np.count_nonzero(bounds > allowed)]]
    for span in spans(len(suspects), 2**22 / len(hull.triangles)):
        depths = hull.radius * hull._heights - suspects[span] @ hull._normals.T
        if (deepest := depths.min(axis=1).max()) > allowed:
            return deepest
    return 0.0


def _convex_body(vertices: Array, triangles: Array) -> Polyhedron:
    if not len(triangles):
        raise ValueError("it holds no faces")
    edges = np.vstack([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]])
    if loose := np.count_nonzero(_distinct(edges)[1] % 2):
        raise ValueError(
            f"the surface is open, not closed: {loose} edges have a face on one side only"
        )
    hull, corners = Polyhedron(vertices[np.unique(triangles)]), vertices[triangles]
    diagonal = float(length(np.ptp(hull.vertices, axis=0)))
    probes = np.vstack([corners.reshape(-1, 3), corners.mean(axis=1), vertices[edges].mean(axis=1)])
    if dent := _dent(hull, np.unique(probes, axis=0), MAX_DENT * diagonal):
        raise ValueError(
            f"the body is not convex: it is dented by {dent / diagonal:.1%} of its diagonal, and "
            f"{MAX_DENT:.1%} is allowed"
        )
    if (
        change := abs(_area(corners) / _area(hull.vertices[hull.triangles]) - 1)
    ) > _MAX_AREA_CHANGE:
        raise ValueError(
            f"the body is not convex: its area differs from its hull's by {change:.0%}"
        )
    return hull


def read_mesh(path: PathLike) -> Polyhedron:
    """The convex body in an STL, OBJ, PLY or Gmsh file. It needs the extra `mesh`.

    The file holds a closed surface, or a volume mesh whose boundary is taken. Split vertices are
    merged. The result is the convex hull, so the surface may be dented by 0.5% of its diagonal
    at most. An open or a non-convex one raises ValueError.

    >>> corners = "v 0 0 0\\nv 1 0 0\\nv 0 1 0\\nv 0 0 1\\n"
    >>> _ = (folder / "corner.obj").write_text(corners + "f 1 2 3\\nf 1 2 4\\nf 1 3 4\\nf 2 3 4")
    >>> read_mesh(folder / "corner.obj").center
    array([0.25, 0.25, 0.25])
    """
    suffix = check.option(Path(path).suffix.lower(), f"the suffix of the mesh {path}", FORMATS)
    optional("meshio" if suffix == ".msh" else "trimesh", "mesh")
    content = read_bytes(path)
    try:
        vertices, blocks = _parse(content, suffix)
        vertices = check.points(vertices, "vertices")
        triangles = _surface(vertices, blocks) if len(vertices) else vertices
    except Exception as error:  # the two libraries raise all kinds on a damaged file
        # trimesh takes a cut-off binary file for text, and then misses a guesser of encodings.
        cause = "" if isinstance(error, ImportError) else str(error)
        cause = cause or "it is cut off, or in another format"
        raise ValueError(f"{path} cannot be read as a {suffix} mesh: {cause}") from None
    try:
        return _convex_body(vertices, triangles)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
