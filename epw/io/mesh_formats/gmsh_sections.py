"""The nodes and elements of Gmsh's .msh, versions 2, 4.0 and 4.1, text or binary.

Not by meshio, which fails on parametric nodes, on many types of element and on elements outside
every group, keeps one group of several, and takes version 4.0 for 4.1.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from epw.io.mesh_formats.gmsh_elements import KINDS, Kind
from epw.io.mesh_formats.stream import Stream

AGAIN = "export it again from Gmsh as version 4.1 or 2.2"
_ORDERS = {b"\1\0\0\0": "<", b"\0\0\0\1": ">"}  # a binary file starts with the integer 1
Node = tuple[int, tuple[float, ...]]  # its tag and its place


class Element(NamedTuple):
    kind: Kind
    entity: int  # the piece of the geometry that it meshes
    groups: tuple[int, ...]  # negated where it joins one the other way round; 0 is none
    nodes: tuple[int, ...]


def _kind(number: int) -> Kind:
    if number not in KINDS:
        raise ValueError(
            f"it has elements of type {number}, which are not triangles, quadrangles, "
            "tetrahedra, hexahedra, prisms or pyramids"
        )
    return KINDS[number]


def _split(content: bytes) -> dict[str, bytes]:
    bodies, place, opening = dict[str, bytes](), 0, re.compile(rb"(?m)^[ \t]*\$(\w+)[ \t\r]*\n")
    while start := opening.search(content, place):
        name = start[1].decode()
        if (place := content.find(b"$End" + start[1], start.end())) < 0:
            raise ValueError(f"it is cut off in its section ${name}")
        if name in bodies and name in ("Nodes", "ParametricNodes", "Elements"):
            raise ValueError(f"it has the section ${name} twice; {AGAIN}")
        bodies[name] = bodies.get(name, b"") + content[start.end() : place]
        place += len("$End")
    return bodies


class Sections:
    """Each section leaves `unread` as it is read."""

    def __init__(self, content: bytes) -> None:
        self.unread = _split(content)
        head = self.unread.pop("MeshFormat", b"")
        form = re.match(rb"(?s)\s*([24](?:\.\d+)?)\s+([01])\s+([48])\s*(.{0,4})", head)
        has_nodes = self.unread.keys() & {"Nodes", "ParametricNodes"}
        if "PartitionedEntities" in self.unread:
            raise ValueError(f"it is partitioned; {AGAIN}, without partitions")
        if not (form and has_nodes and "Elements" in self.unread):
            raise ValueError(f"it lacks $MeshFormat, $Nodes or $Elements, or is too old; {AGAIN}")
        self._version = float(form[1])
        self._order = _ORDERS[form[4]] if form[2] == b"1" else ""
        self._size = "Q" if form[3] == b"8" else "I"

    def names(self) -> dict[tuple[int, int], str]:
        """Of the physical groups, by their dimension and number."""
        text = self.unread.pop("PhysicalNames", b"").decode(errors="replace")
        found = re.findall(r'(?m)^[ \t]*(\d)[ \t]+(\d+)[ \t]+"?(.*?)"?[ \t\r]*$', text)
        return {(int(dimension), int(tag)): name for dimension, tag, name in found if name}

    def nodes(self) -> Iterator[Node]:
        name = "Nodes" if "Nodes" in self.unread else "ParametricNodes"
        stream, count = self._open(name)
        for _ in range(count):
            if self._version >= 4:
                yield from self._block_of_nodes(stream)
                continue
            yield stream.take("i")[0], stream.take("d", 3)
            if name == "ParametricNodes":
                dimension, _ = stream.take("i", 2)
                stream.take("d", dimension % 3)  # only curves and surfaces have parameters here
        _require_end(stream, name)

    def elements(self) -> Iterator[Element]:
        groups = self._groups()
        stream, count = self._open("Elements")
        if self._version < 4:
            yield from self._elements_of_version_2(stream, count)
        else:
            for _ in range(count):
                dimension, entity, number, size = self._block(stream)
                kind, own = _kind(number), groups.get((dimension, entity), ())
                for _ in range(size):
                    row = stream.take(self._size if self._version > 4 else "i", 1 + kind.nodes)
                    yield Element(kind, entity, own, row[1:])
        _require_end(stream, "Elements")

    def _open(self, name: str) -> tuple[Stream, int]:
        """A section's numbers, and how many blocks it has, or in version 2 how many items."""
        body = self.unread.pop(name)
        if self._version < 4:
            count, _, body = body.lstrip().partition(b"\n")  # it is text in a binary file too
            return Stream(body, self._order), Stream(count, "").take("i")[0]
        stream = Stream(body, self._order)
        return stream, stream.take(self._size, 4 if self._version > 4 else 2)[0]

    def _block(self, stream: Stream) -> tuple[Any, ...]:
        """A block's dimension, entity, type and size."""
        first, second, *rest = *stream.take("i", 3), *stream.take(self._size)
        return (first, second, *rest) if self._version > 4 else (second, first, *rest)

    def _block_of_nodes(self, stream: Stream) -> Iterator[Node]:
        dimension, _, is_parametric, size = self._block(stream)
        tags = stream.take(self._size, size) if self._version > 4 else ()
        for index in range(size):
            tag = tags[index] if tags else stream.take("i")[0]
            yield tag, stream.take("d", 3 + dimension * is_parametric)[:3]

    def _elements_of_version_2(self, stream: Stream, count: int) -> Iterator[Element]:
        while count > 0:
            if self._order:
                number, size, tag_count = stream.take("i", 3)
            else:
                size, (_, number, tag_count) = 1, stream.take("i", 3)
            kind, count = _kind(number), count - size
            for _ in range(size):
                stream.take("i", 1 if self._order else 0)  # the element's own tag
                group, entity, *_ = *stream.take("i", tag_count), 0, 0
                yield Element(kind, entity, (group,), stream.take("i", kind.nodes))

    def _groups(self) -> dict[tuple[int, int], tuple[int, ...]]:
        """Of each entity, by its dimension and number."""
        if "Entities" not in self.unread or self._version < 4:  # where each element has its group
            return {}
        stream, groups = Stream(self.unread.pop("Entities"), self._order), {}
        for dimension, count in enumerate(stream.take(self._size, 4)):
            for _ in range(count):
                (tag,) = stream.take("i")
                stream.take("d", 6 if dimension or self._version == 4 else 3)  # its bounding box
                groups[dimension, tag] = stream.take_list(self._size, "i")
                if dimension:
                    stream.take_list(self._size, "i")  # its boundary
        return groups


def _require_end(stream: Stream, name: str) -> None:
    if stream.rest():
        raise ValueError(f"its section ${name} holds more than it announces; {AGAIN}")
