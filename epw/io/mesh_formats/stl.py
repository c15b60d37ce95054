"""STL, text or binary. Each solid of a text file is a wall."""

import io
import re

import numpy as np

from epw._extras import optional
from epw.cells.surface import UNNAMED, Surface


def _solids(content: bytes) -> list[tuple[str, bytes]]:
    """trimesh gets them one by one and nameless: it renames twins, and trips over a name that
    holds "solid", "vertex" or "normal"."""
    if len(content) == 84 + 50 * int.from_bytes(content[80:84], "little"):
        return [("", content)]
    parts = re.split(rb"(?im)^[ \t]*solid\b(.*)", re.sub(rb"(?im)^[ \t]*endsolid.*", b"", content))
    if len(parts) < 3 or b"\0" in content:
        raise ValueError("it is cut off, or in another format")
    return [
        (name.decode(errors="replace").strip(), b"solid\n" + body + b"\nendsolid\n")
        for name, body in zip(parts[1::2], parts[2::2], strict=True)
    ]


def read(content: bytes) -> Surface:
    optional("trimesh", "mesh")
    load, corners, walls = optional("trimesh.exchange.stl", "mesh").load_stl, [], []
    for name, solid in _solids(content):
        try:
            corners.append(np.reshape(load(io.BytesIO(solid)).get("vertices", []), (-1, 3, 3)))
        except Exception:  # trimesh raises all kinds on a damaged file
            raise ValueError(
                "it is cut off, or a vertex is not three numbers with decimal points"
            ) from None
        walls += [name or UNNAMED] * len(corners[-1])
    faces = [tuple(range(first, first + 3)) for first in range(0, 3 * len(walls), 3)]
    return Surface(np.concatenate(corners, dtype=float).reshape(-1, 3), faces, walls)
