"""Stanford PLY, which has no names for walls.

Not by trimesh, which cuts concave faces into fans, and fails on binary faces of mixed sizes.
"""

import re
from typing import Any

import numpy as np

from epw.cells.surface import UNNAMED, Surface
from epw.geometry.polygons import Face
from epw.io.mesh_formats.contents import Contents, counted, listed
from epw.io.mesh_formats.stream import Stream

_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPES = {
    "b": "char int8",
    "B": "uchar uint8",
    "h": "short int16",
    "H": "ushort uint16",
    "i": "int int32",
    "I": "uint uint32",
    "q": "int64",
    "Q": "uint64",
    "e": "float16",
    "f": "float float32",
    "d": "double float64",
}
_CODES = {name: code for code, names in _TYPES.items() for name in names.split()}
_OF_FACES = ("face", "tristrips")
_CORNERS = ("vertex_indices", "vertex_index")
_NEW_STRIP = -1
Element = tuple[str, int, dict[str, list[str]]]  # name, count, and each property's type codes


def _header(text: str) -> tuple[str, list[Element]]:
    order, elements = "", list[Element]()
    for line in text.splitlines():
        try:
            match line.split():
                case "format", name, *_:
                    order = _ORDERS[name]
                case "element", name, count:
                    elements.append((name, int(count), {}))
                case "property", *types, name:
                    elements[-1][2][name] = [_CODES[word] for word in types if word != "list"]
        except (LookupError, ValueError):
            raise ValueError(f"its header's line {line[:80]!r} is not understood") from None
    return order, elements


def _triangles(strip: Face) -> list[Face]:
    """Strips are joined by a mark, or by repeating a corner."""
    triples = zip(strip, strip[1:], strip[2:], strict=False)
    return [triple for triple in triples if _NEW_STRIP not in triple and len(set(triple)) == 3]


def _notes(elements: list[Element]) -> list[str]:
    notes = []
    for name, count, properties in elements:
        if name in _OF_FACES:
            if others := listed(other for other in properties if other not in _CORNERS):
                notes.append(f"Ignored the faces' properties {others}, which name no walls.")
        elif count and name != "vertex":
            notes.append(f"Left out {counted(count, 'element')} of the kind {name!r}.")
    return notes


def read(content: bytes) -> Contents:
    end = re.search(rb"(?m)^\s*end_header[ \t]*\r?\n", content)
    if not end or b"ply" not in content[: end.start()].lower():
        raise ValueError("it is cut off, or in another format")
    order, elements = _header(content[: end.start()].decode(errors="replace"))
    stream, found = Stream(content[end.end() :], order), dict[tuple[str, str], list[Any]]()
    for element, count, properties in elements:
        columns = [found.setdefault((element, name), []) for name in properties]
        for _ in range(count if properties else 0):
            for column, codes in zip(columns, properties.values(), strict=True):
                column.append(stream.take_list(*codes) if codes[1:] else stream.take(codes[0])[0])
    if not all(("vertex", axis) in found for axis in "xyz"):
        raise ValueError("its vertices have no x, y and z")
    for element, count, properties in elements:
        if count and element in _OF_FACES and properties.keys().isdisjoint(_CORNERS):
            raise ValueError(f"its element {element!r} has no property {_CORNERS[0]!r}")
    faces, strips = (
        [tuple(map(int, row)) for name in _CORNERS for row in found.get((element, name), [])]
        for element in _OF_FACES
    )
    faces += [triangle for strip in strips for triangle in _triangles(strip)]
    vertices = np.array([found["vertex", axis] for axis in "xyz"], float).T
    surface = Surface(vertices, faces, [UNNAMED] * len(faces))
    doubts = ["Ignored what follows the elements that the header announces."] * bool(stream.rest())
    return Contents(surface, [()] * len(faces), _notes(elements), doubts)
