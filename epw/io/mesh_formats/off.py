"""Geomview's OFF, which has no names for walls.

Not by trimesh, which cuts concave faces into fans.
"""

import re

import numpy as np

from epw.cells.surface import UNNAMED, Surface
from epw.io.mesh_formats.contents import Contents
from epw.io.mesh_formats.stream import Stream

_KEYWORD = rb"(?i)\A\s*(ST)?C?N?OFF"  # its letters announce more numbers on each vertex's line


def read(content: bytes) -> Contents:
    text = re.sub(_KEYWORD, b"", re.sub(rb"#.*", b"", content))
    lines = [Stream(line, "") for line in text.splitlines() if line.strip()]
    if not re.match(rb"\s*\d+[ \t]+\d+\s", text):
        raise ValueError("it does not start with OFF and its counts, in text")
    vertex_count, face_count = lines.pop(0).take("i", 2)
    if len(lines) < vertex_count + face_count:
        raise ValueError("it is cut off")
    if len(lines) > vertex_count + face_count:
        raise ValueError("it holds more than the vertices and faces that it announces")
    vertices = np.reshape([line.take("d", 3) for line in lines[:vertex_count]], (-1, 3))
    faces = [line.take_list("i", "i") for line in lines[vertex_count:]]
    notes = []
    if any(line.rest() for line in lines[vertex_count:]):
        notes.append("Ignored the faces' colours, which name no walls.")
    return Contents(Surface(vertices, faces, [UNNAMED] * len(faces)), [()] * len(faces), notes)
