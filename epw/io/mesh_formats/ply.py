"""Stanford PLY, which has no names for walls.

Not by trimesh, which cuts concave faces into fans, and fails on binary faces of mixed sizes.
"""

import re
from typing import Any

import numpy as np

from epw.cells.surface import UNNAMED, Surface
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


def read(content: bytes) -> Surface:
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
    faces = found.get(("face", "vertex_indices")) or found.get(("face", "vertex_index"), [])
    vertices = np.array([found["vertex", axis] for axis in "xyz"], float).T
    return Surface(vertices, [tuple(map(int, face)) for face in faces], [UNNAMED] * len(faces))
