"""Wavefront OBJ.

Not by trimesh, which cuts concave faces into fans, takes negative indices from the end of the
file, and needs Pillow for texture coordinates.
"""

import re

import numpy as np

from epw.cells.surface import UNNAMED, Surface
from epw.geometry.polygons import Face

_NAMERS = ("usemtl", "g", "o")
_NO_NAME = ("", "none", "(null)", "default", "off")  # what exporters write where there is none


def _walls(names: list[tuple[str, ...]]) -> list[str]:
    """Materials, or else groups or objects: the first kind of name that tells faces apart."""
    kinds = [len({name[kind] for name in names}) for kind in range(len(_NAMERS))]
    order = sorted(range(len(kinds)), key=lambda kind: kinds[kind] < 2)
    return [next((name[kind] for kind in order if name[kind]), UNNAMED) for name in names]


def _corner(word: str, count: int) -> int:
    index = int(word.partition("/")[0])  # it counts from 1, or back from the last vertex so far
    if index == 0 or index < -count:
        raise ValueError
    return index - 1 if index > 0 else count + index


def read(content: bytes) -> Surface:
    vertices: list[list[float]] = []
    faces: list[Face] = []
    current, names = dict.fromkeys(_NAMERS, ""), []
    text = re.sub(r"(?m)^[ \t]*#.*", "", content.decode(errors="replace"))
    # A backslash continues a line. The line ends move to its end, so that the numbering holds.
    text = re.sub(
        r"(?m)^(?:.*\\[ \t]*\n)+.*",
        lambda found: re.sub(r"\\\s*", " ", found[0]) + "\n" * found[0].count("\n"),
        text,
    )
    for number, line in enumerate(text.split("\n"), 1):
        keyword, *words = line.partition("#")[0].split() or [""]
        try:
            if (keyword := keyword.lower()) == "v":
                x, y, z = map(float, words[:3])
                vertices.append([x, y, z])
            elif keyword == "f":
                faces.append(tuple(_corner(word, len(vertices)) for word in words))
                names.append(tuple(current.values()))
        except ValueError:
            form = "three numbers with decimal points" if keyword == "v" else "vertices' numbers"
            raise ValueError(f"line {number} must give {form}: {line.strip()[:80]!r}") from None
        if keyword in current:
            name = " ".join(line.split()[1:])
            current[keyword] = "" if name.lower() in _NO_NAME else name
    return Surface(np.reshape(vertices, (-1, 3)), faces, _walls(names))
