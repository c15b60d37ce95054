"""The walls of a volume mesh, some of whose volumes may be solid."""

from collections.abc import Sequence, Set

import numpy as np

from epw._checks import Array
from epw.cells.surface import UNNAMED, Surface
from epw.geometry.polygons import Face
from epw.io.mesh_formats.contents import Cell, Contents, Names, counted, left_out

# Of a tetrahedron, a pyramid, a prism and a hexahedron, by the number of corners.
_SIDES = {
    4: ["012", "013", "023", "123"],
    5: ["0123", "014", "124", "234", "304"],
    6: ["012", "345", "0143", "1254", "2035"],
    8: ["0123", "4567", "0154", "1265", "2376", "3047"],
}
_NONE = -1  # a triangle's fourth corner, or the cell beyond the boundary


def _sides(cells: Sequence[Cell]) -> tuple[Array, Array]:
    """Four corners for each side of each cell, and that cell's index."""
    counts, sides, owners = np.array([len(cell.corners) for cell in cells]), [], []
    for count, patterns in _SIDES.items():
        which = np.flatnonzero(counts == count)
        rows = np.array([(*cells[k].corners, _NONE) for k in which.tolist()], int).reshape(
            -1, count + 1
        )
        sides += [rows[:, [*map(int, pattern), count][:4]] for pattern in patterns]
        owners += [which] * len(patterns)
    return np.vstack(sides), np.concatenate(owners)


def _neighbours(contents: Contents) -> tuple[Array, Array]:
    """The file's faces, and then the other sides of cells, each with the two cells that it parts.

    One that has a single cell has it first.
    """
    sides, owners = _sides(contents.cells)
    faces = np.array([(*face, _NONE)[:4] for face in contents.surface.faces], int).reshape(-1, 4)
    rows = np.vstack([faces, sides])
    _, first, same = np.unique(np.sort(rows), axis=0, return_index=True, return_inverse=True)
    of_sides, pairs = first[same.ravel()[len(faces) :]], np.full((len(rows), 2), _NONE)
    np.maximum.at(pairs[:, 0], of_sides, owners)
    is_other = owners != pairs[of_sides, 0]
    pairs[of_sides[is_other], 1] = owners[is_other]
    first.sort()
    return rows[first], pairs[first]


def _face(row: Array) -> Face:
    return tuple(corner for corner in row.tolist() if corner != _NONE)


def boundary(contents: Contents) -> Surface:
    """The sides that belong to one cell only."""
    (rows, pairs), (vertices, _, walls) = _neighbours(contents), contents.surface
    outer = np.flatnonzero((pairs != _NONE).sum(axis=1) == 1)
    names = [walls[k] if k < len(walls) else UNNAMED for k in outer]
    return Surface(vertices, [_face(rows[k]) for k in outer], names)


def inner_point(vertices: Array, cells: Sequence[Cell]) -> Array:
    """The centre of the largest cell of the largest volume."""
    sides, owners = _sides(cells)
    # Any point of a convex cell is the tip of cones on its sides that fill it.
    tips = vertices[[cell.corners[0] for cell in cells]][owners]
    a, b, c, d = vertices[np.where(sides == _NONE, sides[:, :1], sides).T]
    sizes = np.bincount(owners, np.abs((np.cross(c - a, d - b) * (a - tips)).sum(axis=1)))
    volumes = np.unique([cell.volumes[0] for cell in cells], return_inverse=True)[1]
    largest = np.where(volumes == np.bincount(volumes, sizes).argmax(), sizes, -1).argmax()
    return vertices[[*cells[int(largest)].corners]].mean(axis=0)


def _joined(first: Cell, second: Cell) -> Names:
    """The two physical volumes that meet between these cells, or nothing."""
    names = sorted({first.volumes[0], second.volumes[0]})
    return tuple(names) if len(names) == 2 and (first.is_grouped or second.is_grouped) else ()


def with_walls(contents: Contents, solid: Set[str], dropped: Set[str]) -> Contents:
    """With the air's cells only, and with its boundary and the named surfaces in it as faces.

    Faces of the `dropped` surfaces stay for the caller to count, but a solid keeps its wall.
    """
    cells, names, (rows, pairs) = contents.cells, contents.names, _neighbours(contents)
    # The entry at the end of these two stands for no cell.
    is_air = np.array([*(solid.isdisjoint(cell.volumes) for cell in cells), False])
    volume = np.unique([*(cell.volumes[0] for cell in cells), ""], return_inverse=True)[1]
    air_sides = is_air[pairs].sum(axis=1)
    matters = (air_sides == 1) | ((air_sides == 2) & (np.ptp(volume[pairs], axis=1) > 0))
    matters[: len(names)] = True

    faces, kept, joined = list[Face](), list[Names](), dict[Names, None]()
    buried, loose, inner = list[Names](), 0, 0
    for index in np.flatnonzero(matters).tolist():
        own = names[index] if index < len(names) else ()
        beside = [cells[k] for k in pairs[index] if k != _NONE]
        is_named = bool(own) and dropped.isdisjoint(own)
        if air_sides[index] == 2 and not is_named:
            joined[_joined(*beside)] = None
        if air_sides[index] == 1:
            solids = tuple(name for cell in beside for name in cell.volumes if name in solid)
            if solids and not is_named:
                own = solids[:1]
        elif beside and not air_sides[index]:
            buried.append(own)
            continue
        elif not own:
            inner, loose = inner + bool(beside), loose + (not beside)
            continue
        faces.append(_face(rows[index]))
        kept.append(own)

    notes = [f"Took the volume {name!r} as solid." for name in sorted(solid)]
    notes += left_out("face", buried, " beside solid volumes only")
    if inner:
        notes.append(f"Left out {counted(inner, 'face')} within the air, in no physical surface.")
    doubts = [
        f"The volumes {pair[0]!r} and {pair[1]!r} meet with no wall between them, "
        "so they count as one; if one is solid and the other air, name the solid in `without`."
        for pair in joined
        if pair
    ]
    if loose:
        doubts.append(
            f"Left out {counted(loose, 'face')} on no volume element and in no physical surface; "
            "to make walls of them, put them in one."
        )
    walls = [own[0] if own else UNNAMED for own in kept]
    return contents._replace(
        surface=Surface(contents.surface.vertices, faces, walls),
        names=kept,
        notes=contents.notes + notes,
        doubts=[*contents.doubts, *doubts],
        cells=[cell for cell, air in zip(cells, is_air, strict=False) if air],
    )
