"""Wavefront OBJ.

Not by trimesh, which cuts concave faces into fans, takes negative indices from the end of the
file, and needs Pillow for texture coordinates.
"""

import re
from typing import NamedTuple

import numpy as np

from epw.cells.surface import UNNAMED, Surface
from epw.geometry.polygons import Face
from epw.io.mesh_formats.contents import Contents, Names, left_out, listed

_NAMERS = ("usemtl", "g", "o")
_NO_NAME = ("", "none", "(null)", "default", "off")  # what exporters write where there is none
_FREE_FORM = ("surf", "curv", "bsp", "bzp", "cdc", "cdp")
_FREE_FORM_SETTINGS = (
    *("cstype", "deg", "bmat", "step", "curv2", "parm", "trim", "hole"),
    *("scrv", "sp", "end", "con", "res"),
)
_FOR_DISPLAY = (
    *("vt", "vn", "vp", "s", "mg", "mtllib", "maplib", "usemap", "lod", "bevel"),
    *("c_interp", "d_interp", "shadow_obj", "trace_obj", "ctech", "stech"),
)


class Statement(NamedTuple):
    """One that gives neither a vertex, a face nor a name."""

    keyword: str
    line: int
    names: Names


def _walls(names: list[Names]) -> list[str]:
    """Materials, or else groups or objects: the first kind of name that tells faces apart."""
    kinds = [len({name[kind] for name in names}) for kind in range(len(_NAMERS))]
    order = sorted(range(len(kinds)), key=lambda kind: kinds[kind] < 2)
    return [next((name[kind] for kind in order if name[kind]), UNNAMED) for name in names]


def _corner(word: str, count: int) -> int:
    index = int(word.partition("/")[0])  # it counts from 1, or back from the last vertex so far
    if index == 0 or index < -count:
        raise ValueError
    return index - 1 if index > 0 else count + index


def _lines(content: bytes) -> list[str]:
    text = re.sub(r"(?m)^[ \t]*#.*", "", content.decode(errors="replace"))
    # A backslash continues a line. The line ends move to its end, so that the numbering holds.
    return re.sub(
        r"(?m)^(?:.*\\[ \t]*\n)+.*",
        lambda found: re.sub(r"\\\s*", " ", found[0]) + "\n" * found[0].count("\n"),
        text,
    ).split("\n")


def _all_names(names: Names) -> Names:
    """The words after `g` are several groups by the standard, but one name to many exporters."""
    material, groups, body = names
    return tuple(filter(None, dict.fromkeys([body, groups, *groups.split(), material])))


def _unread(others: list[Statement]) -> list[tuple[Names, str]]:
    # Settings may come before the name of the object that they are for.
    shapes = [other for other in others if other.keyword in _FREE_FORM]
    shapes = shapes or [other for other in others if other.keyword in _FREE_FORM_SETTINGS]
    return [
        (
            names,
            f"{repr(names[0]) if names else 'it'} has free-form geometry ({keyword!r} in line "
            f"{number}), which is not read. Export it as polygons",
        )
        for keyword, number, names in shapes
    ]


def _notes(others: list[Statement]) -> list[str]:
    notes = left_out("point", [other.names for other in others if other.keyword == "p"])
    notes += left_out("line", [other.names for other in others if other.keyword == "l"])
    known = {"p", "l", *_FREE_FORM, *_FREE_FORM_SETTINGS}
    if unknown := [other for other in others if other.keyword not in known]:
        words = listed(other.keyword[:20] for other in unknown)
        notes.append(f"Ignored the unknown statements {words}, from line {unknown[0].line} on.")
    return notes


def read(content: bytes) -> Contents:
    vertices, faces, others = list[list[float]](), list[Face](), list[Statement]()
    current, names, declared = dict.fromkeys(_NAMERS, ""), list[Names](), list[str]()
    for number, line in enumerate(_lines(content), 1):
        keyword, *words = line.partition("#")[0].split() or [""]
        try:
            if (keyword := keyword.lower()) == "v":
                x, y, z = map(float, words[:3])
                vertices.append([x, y, z])
            elif keyword in ("f", "fo"):
                faces.append(tuple(_corner(word, len(vertices)) for word in words))
                names.append(tuple(current.values()))
            elif keyword in current:
                name = " ".join(line.split()[1:])
                current[keyword] = "" if name.lower() in _NO_NAME else name
                declared.append(current[keyword])
            elif keyword and keyword not in _FOR_DISPLAY:
                others.append(Statement(keyword, number, _all_names(tuple(current.values()))))
        except ValueError:
            form = "three numbers with decimal points" if keyword == "v" else "vertices' numbers"
            raise ValueError(f"line {number} must give {form}: {line.strip()[:80]!r}") from None
        if keyword == "call":
            raise ValueError(f"line {number} calls another file. Export the model as one file")
    surface, notes = Surface(np.reshape(vertices, (-1, 3)), faces, _walls(names)), _notes(others)
    pairs = zip(surface.walls, names, strict=True)
    if several := listed(wall for wall, (_, groups, _) in pairs if wall == groups and " " in wall):
        notes.append(f"Took several groups on one line as one wall's name: {several}.")
    return Contents(
        surface,
        [*map(_all_names, names)],
        notes,
        declared=[*filter(None, declared)],
        unread=_unread(others),
    )
