"""Gmsh's .msh. Physical surfaces name the walls, and physical volumes the cells."""

from collections import Counter
from functools import cache

import numpy as np

from epw._arrays import length
from epw._checks import Array
from epw.cells.surface import UNNAMED, Surface, merged
from epw.geometry.polygons import Face
from epw.io.mesh_formats.contents import Cell, Contents, Names, counted, left_out, listed
from epw.io.mesh_formats.gmsh_sections import AGAIN, Sections

_NO_GROUPS = (
    "No element is in a physical group, as when Gmsh saves version 2 with Mesh.SaveAll = 1; "
    "save it as version 4.1."
)
_BULGE = 2e-3  # of the diagonal: flattening so much moves a ball's resonances by about 0.5%
Member = tuple[Face, int, Names]  # an element's corners, entity and groups


def _nodes(sections: Sections) -> tuple[Array, dict[int, int]]:
    """The vertices, and the one for each node's tag. Nodes at one place share it."""
    nodes = [*sections.nodes()]
    places = dict(nodes)
    vertices = np.reshape([*places.values()], (-1, 3))
    if not places or any(places[tag] != place for tag, place in nodes):
        raise ValueError(f"it has no nodes, or two with one number; {AGAIN}")
    if not np.isfinite(vertices).all():
        raise ValueError("its nodes must be finite, but one is NaN or infinite")
    return vertices, dict(zip(places, merged(vertices).tolist(), strict=True))


def _distinct(members: list[Member]) -> list[Member]:
    """Each element once, since version 2 writes it again for each of its groups.

    The smallest group comes first, because it says most: "door" rather than "all".
    """
    found: dict[Face, Member] = {}
    for member in members:
        first = found.setdefault(key := tuple(sorted(member[0])), member)
        if first is not member:
            found[key] = (*first[:2], tuple(dict.fromkeys(first[2] + member[2])))
    sizes = Counter(name for *_, names in found.values() for name in names)
    ranked = cache(lambda names: tuple(sorted(names, key=lambda name: -sizes[name]))[::-1])
    return [(corners, entity, ranked(names)) for corners, entity, names in found.values()]


def _cells(members: list[Member]) -> list[Cell]:
    # An entity's bare number could be mistaken for a physical volume's, if there are any.
    prefix = "volume " * any(names for *_, names in members)
    return [
        Cell(corners, names or (f"{prefix}{entity}",), bool(names))
        for corners, entity, names in members
    ]


def _bulge(edges: Array) -> float:
    """How far the middle one of three nodes (n, 3, 3) is off the line of the others, at most."""
    chords, spokes = edges[:, 1] - edges[:, 0], edges[:, 2] - edges[:, 0]
    return float(np.nan_to_num(length(np.cross(chords, spokes)) / length(chords)).max())


def read(content: bytes) -> Contents:
    sections = Sections(content)
    titles, (vertices, vertex_of) = sections.names(), _nodes(sections)

    @cache
    def named(dimension: int, groups: tuple[int, ...]) -> Names:
        return tuple(titles.get((dimension, tag), str(tag)) for tag in map(abs, groups) if tag)

    members, curved = [list[Member]() for _ in range(4)], []  # by dimension
    for kind, entity, groups, nodes in sections.elements():
        try:
            corners = tuple([vertex_of[node] for node in nodes[: kind.corners]])
            if kind.dimension > 1 and kind.nodes > kind.corners:  # the next is on the first edge
                curved.append((*corners[:2], vertex_of[nodes[kind.corners]]))
        except KeyError as error:
            raise ValueError(f"it is damaged: the node {error} is missing; {AGAIN}") from None
        members[kind.dimension].append((corners, entity, named(kind.dimension, groups)))
    points, lines, faces, cells = map(_distinct, members)

    notes = left_out("point", [names for *_, names in points])
    notes += left_out("line", [names for *_, names in lines])
    doubts = []
    if curved:
        note = f"Took {counted(len(curved), 'element')} of higher order by the corners, as flat."
        if (bulge := _bulge(vertices[curved])) > _BULGE * length(np.ptp(vertices, axis=0)):
            doubts.append(f"{note} That moves walls by {bulge:.2g} or so; use a finer mesh.")
        else:
            notes.append(note)
    if sections.unread:
        notes.append(f"Ignored the sections {listed(f'${name}' for name in sections.unread)}.")
    names = [own for *_, own in faces]
    walls = [own[0] if own else UNNAMED for own in names]
    shown = set(walls)
    if hidden := listed(name for own in names for name in own if name not in shown):
        notes.append(f"No wall is named {hidden}, since smaller groups cover all its faces.")
    surface = Surface(vertices, [corners for corners, *_ in faces], walls)
    is_grouped = any(own for *_, own in faces + cells)
    if not is_grouped and any(dimension > 1 for dimension, _ in titles):
        doubts.append(_NO_GROUPS)
    return Contents(surface, names, notes, doubts, [*titles.values()], _cells(cells))
