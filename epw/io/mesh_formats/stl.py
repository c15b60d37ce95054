"""STL, text or binary. Each solid is a wall."""

import io
import re

import numpy as np

from epw._checks import Array
from epw._extras import optional
from epw.cells.surface import UNNAMED, Surface
from epw.io.mesh_formats.contents import Contents, counted

_TITLE, _HEADER, _FACET = 80, 84, 50  # in bytes; the last four of the header count the facets
_PADDING = b"\0\x1a \t\r\n"


def _triangles(solid: bytes) -> Array:
    optional("trimesh", "mesh")
    load = optional("trimesh.exchange.stl", "mesh").load_stl
    try:
        return np.reshape(load(io.BytesIO(solid)).get("vertices", []), (-1, 3, 3))
    except Exception:  # trimesh raises all kinds on a damaged file
        raise ValueError(
            "it is cut off, or a vertex is not three numbers with decimal points"
        ) from None


def _contents(solids: list[tuple[str, Array]], notes: list[str], doubts: list[str]) -> Contents:
    walls = [name or UNNAMED for name, triangles in solids for _ in triangles]
    faces = [tuple(range(first, first + 3)) for first in range(0, 3 * len(walls), 3)]
    vertices = np.concatenate([triangles for _, triangles in solids], dtype=float).reshape(-1, 3)
    names, declared = [(wall,) for wall in walls], [name for name, _ in solids if name]
    return Contents(Surface(vertices, faces, walls), [*names], notes, doubts, declared)


def _end(content: bytes, start: int) -> int:
    """Of the binary solid that starts there. Four letters of a text count more than any file."""
    count = int.from_bytes(content[start + _TITLE : start + _HEADER], "little")
    return start + _HEADER + _FACET * count


def _title(solid: bytes) -> str:
    return solid[:_TITLE].rstrip(_PADDING).decode(errors="replace")


def _binary(content: bytes) -> Contents:
    """Gmsh writes solid after solid, each with its name as its title."""
    end, unpadded, notes = _end(content, 0), len(content.rstrip(_PADDING)), []
    solids = [content[:end]]
    while unpadded - end > _FACET // 2:
        start, end = end, _end(content, end)
        if end > len(content) or not _title(content[start:end]).isprintable():
            count = counted((start - _HEADER * len(solids)) // _FACET, "triangle")
            raise ValueError(f"it is cut off, or holds more than the {count} that it announces")
        solids.append(content[start:end])
    if content[end:]:
        notes.append(f"Ignored {counted(len(content) - end, 'byte')} after the last triangle.")
    colours = {own[k - 2 : k] for own in solids for k in range(len(own), _HEADER, -_FACET)}
    if len(colours) > 1:
        notes.append("Ignored the triangles' colours or attributes, which name no walls.")
    # The title of a single solid tells of the program that wrote it.
    names = [_title(solid) for solid in solids] if len(solids) > 1 else [""]
    return _contents([*zip(names, map(_triangles, solids), strict=True)], notes, [])


def _text(content: bytes) -> Contents:
    """trimesh gets the solids one by one and nameless: it renames twins, and trips over a name
    that holds "solid", "vertex" or "normal"."""
    bodies = re.sub(rb"(?im)^[ \t]*end ?solid.*", b"", content)
    before, *parts = re.split(rb"(?im)^[ \t]*solid\b(.*)", bodies)
    if not parts or b"\0" in content:
        raise ValueError("it is cut off, or in another format")
    if re.search(rb"(?im)^\s*vertex\b", before):
        raise ValueError("it has facets before its first line 'solid'")
    solids = []
    for title, body in zip(parts[::2], parts[1::2], strict=True):
        name = title.decode(errors="replace").strip()
        facets = re.split(rb"(?<!end )\bfacet\b", body.lower())[1:]
        # trimesh would take the corners three by three, whatever facet they belong to.
        if any(facet.count(b"vertex") != 3 for facet in facets):
            raise ValueError(f"it is cut off, or a facet of the solid {name!r} is no triangle")
        solids.append((name, _triangles(b"solid\n" + body + b"\nendsolid\n")))
        if len(solids[-1][1]) < len(facets):
            raise ValueError(f"the facets of the solid {name!r} are not understood")
    is_ended = re.search(rb"end ?solid", content.lower().rpartition(b"endloop")[2])
    return _contents(solids, [], [] if is_ended else ["It may be cut off: 'endsolid' is missing."])


def read(content: bytes) -> Contents:
    return _binary(content) if _end(content, 0) <= len(content) else _text(content)
