"""Gmsh's .msh, versions 2, 4.0 and 4.1, text or binary. Physical surfaces are the walls.

meshio reads the nodes and the elements only. Given the whole file, it fails on elements outside
every group (Mesh.SaveAll), keeps one group of several, and takes version 4.0 for 4.1.
"""

import contextlib
import io
import re
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from epw._checks import Array
from epw._extras import optional
from epw.cells.surface import UNNAMED, Surface, merged
from epw.geometry.polygons import Face
from epw.io.mesh_formats.stream import Stream

# The corners come first among an element's nodes, whatever its order.
_CELLS = {
    "tetra": ["012", "013", "023", "123"],
    "hexahedron": ["0123", "4567", "0154", "1265", "2376", "3047"],
    "wedge": ["012", "345", "0143", "1254", "2035"],
    "pyramid": ["0123", "014", "124", "234", "304"],
}
_CORNERS = {"triangle": 3, "quad": 4}
_AGAIN = "export it again from Gmsh as version 4.1 or 2.2"
_PARAMETRIC = f"its nodes are parametric; {_AGAIN}, with Mesh.SaveParametric = 0"


def _section(content: bytes, name: str) -> bytes:
    start = re.search(rb"(?m)^\$%b[ \t\r]*\n" % name.encode(), content)
    end = content.find(b"$End" + name.encode(), start.end()) if start else 0
    if end < 0:
        raise ValueError(f"it is cut off in its section ${name}")
    return content[start.end() : end] if start else b""


def _groups_of_surfaces(entities: Stream, version: bytes, size: str) -> dict[int, tuple[int, ...]]:
    groups = {}
    for dimension, count in enumerate(entities.take(size, 4)[:3]):
        for _ in range(count):
            (tag,) = entities.take("i")
            entities.take("d", 6 if dimension or version == b"4.0" else 3)  # its bounding box
            groups[dimension, tag] = entities.take_list(size, "i")
            if dimension:
                entities.take_list(size, "i")  # its boundary
    return {tag: found for (dimension, tag), found in groups.items() if dimension == 2}


def _mesh(sections: dict[str, bytes]) -> Any:
    meshio = optional("meshio", "mesh")
    # meshio needs a real file, and prints remarks about tags that we do not use.
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        with Path(folder, "mesh.msh").open("wb") as file:
            for name, body in sections.items():
                file.write(b"$%b\n%b$End%b\n" % (name.encode(), body, name.encode()))
        try:
            return meshio.gmsh.read(Path(folder, "mesh.msh"))
        except Exception as error:  # meshio raises all kinds on a damaged file
            damaged = f"its nodes or elements are damaged, or of a rare type; {_AGAIN}"
            raise ValueError(_PARAMETRIC if "parametric" in str(error) else damaged) from None


def _boundary(cells: list[tuple[str, Array]]) -> list[Face]:
    """The faces that belong to one cell only. Version 2 writes a cell once for each group."""
    faces: dict[int, list[Array]] = {3: [], 4: []}
    for kind, sides in _CELLS.items():
        corners = int(max("".join(sides))) + 1
        if blocks := [nodes[:, :corners] for name, nodes in cells if name == kind]:
            distinct = _distinct(np.vstack(blocks))[0]
            for side in sides:
                faces[len(side)].append(distinct[:, [*map(int, side)]])
    found = [_distinct(np.vstack(parts)) for parts in faces.values() if parts]
    return [tuple(face) for rows, counts in found for face in rows[counts == 1].tolist()]


def _distinct(rows: Array) -> tuple[Array, Array]:
    """Each row once, whatever the order of its entries, and how often it occurs."""
    _, first, counts = np.unique(np.sort(rows), axis=0, return_index=True, return_counts=True)
    return rows[first], counts


def _sections(content: bytes) -> tuple[dict[str, bytes], dict[int, tuple[int, ...]] | None]:
    """What meshio is to read, and from version 4 on the groups of each geometric surface."""
    sections = {name: _section(content, name) for name in ("MeshFormat", "Nodes", "Elements")}
    form = re.match(rb"\s*([24](?:\.\d)?)\s+([01])\s+([48])", sections["MeshFormat"])
    if _section(content, "ParametricNodes"):
        raise ValueError(_PARAMETRIC)
    if _section(content, "PartitionedEntities"):
        raise ValueError(f"it is partitioned; {_AGAIN}, without partitions")
    if not form or not all(sections.values()):
        raise ValueError(f"it lacks $MeshFormat, $Nodes or $Elements, or is too old; {_AGAIN}")
    version = b"4.0" if form[1] == b"4" else form[1]
    sections["MeshFormat"] = version + sections["MeshFormat"][form.end(1) :]
    if version < b"4" or not (entities := _section(content, "Entities")):
        return sections, None if version < b"4" else {}
    stream = Stream(entities, "<" if form[2] == b"1" else "")
    return sections, _groups_of_surfaces(stream, version, "Q" if form[3] == b"8" else "I")


def read(content: bytes) -> Surface:
    sections, groups = _sections(content)
    mesh = _mesh(sections)
    if not np.isfinite(mesh.points).all() or any(block.data.min() < 0 for block in mesh.cells):
        raise ValueError("an element has a node that is missing or not finite")
    same = merged(mesh.points)
    cells = [(block.type.rstrip("0123456789"), same[block.data]) for block in mesh.cells]
    tags = mesh.cell_data.get("gmsh:physical" if groups is None else "gmsh:geometrical", [])

    members: list[tuple[Face, int]] = []  # a face once for each of its groups; 0 is none
    for index, (kind, nodes) in enumerate(cells):
        if kind in _CORNERS:
            of_block = tags[index].tolist() if tags and len(tags[index]) else [0] * len(nodes)
            for face, tag in zip(nodes[:, : _CORNERS[kind]].tolist(), of_block, strict=True):
                found = [tag] if groups is None else groups.get(tag) or [0]
                members += [(tuple(face), abs(group)) for group in found]
    # The smallest group says most: "door" rather than "all".
    sizes = Counter(group for _, group in members)
    members.sort(key=lambda member: (member[1] != 0, -sizes[member[1]]))
    group_of = {frozenset(face): group for face, group in members}

    listed = _section(content, "PhysicalNames").decode(errors="replace")
    names = {int(tag): name for tag, name in re.findall(r'(?m)^\s*2\s+(\d+)\s+"(.+)"', listed)}
    faces = _boundary(cells) or [face for face, _ in members]
    of_faces = (group_of.get(frozenset(face), 0) for face in faces)
    return Surface(mesh.points, faces, [names.get(g, str(g) if g else UNNAMED) for g in of_faces])
