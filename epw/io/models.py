"""A room's model as its mesh file has it. All that the file names is used, refused or reported."""

import difflib
import shlex
from collections import Counter
from collections.abc import Iterable, Set
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._files import PathLike
from epw._names import spellings
from epw._warnings import quiet
from epw.cells.surface import Surface
from epw.io.mesh_formats import gmsh, obj, off, ply, stl, volumes
from epw.io.mesh_formats.contents import Contents, Names, counted, left_out, listed
from epw.io.reading import as_text, read_bytes

_READERS = {
    ".stl": stl.read,
    ".obj": obj.read,
    ".ply": ply.read,
    ".off": off.read,
    ".msh": gmsh.read,
}
_OF_CAD = (".step", ".stp", ".iges", ".igs", ".brep")
_SUGGESTIONS = 3


class Model(NamedTuple):
    surface: Surface  # every polygon that is a wall, in the file's order; not closed or mended
    notes: list[str]  # a sentence on each thing that was left out or ignored
    doubts: list[str]  # the notes that must also be issued as warnings
    inside: Array | None  # a point in the air, if the file says where that is


def read_contents(path: PathLike) -> Contents:
    if Path(path).suffix.lower() in _OF_CAD:
        files = shlex.quote(str(path)), shlex.quote(str(Path(path).with_suffix(".msh")))
        raise ValueError(
            f"{path} is a CAD model, not a mesh. Gmsh converts it, often to millimetres, which "
            f"need scale=0.001 (--scale 0.001): gmsh {files[0]} -2 -clcurv 24 -o {files[1]}"
        )
    suffix = check.option(Path(path).suffix.lower(), f"the suffix of the mesh {path}", _READERS)
    content = read_bytes(path)
    is_binary_ply = suffix == ".ply" and b"format binary_" in content[:10_000]
    if not is_binary_ply and (text := as_text(content)):
        content = text.read().replace("−", "-").encode()
    try:
        return _READERS[suffix](content)
    except (ValueError, TypeError, LookupError, OverflowError) as error:
        cause = error if isinstance(error, ValueError) else "it is damaged"
        raise ValueError(f"{path} cannot be read as a {suffix} mesh: {cause}") from None


def require_read(contents: Contents, without: Set[str] = frozenset()) -> None:
    """Refuse geometry that could not be read, unless it is to be left out."""
    for names, refusal in contents.unread:
        if without.isdisjoint(names):
            raise ValueError(refusal)


def _require_known(without: Set[str], known: Set[str]) -> None:
    for name in sorted(without - known):
        nearest = sorted(
            sorted(known),
            key=lambda other: -difflib.SequenceMatcher(None, name.lower(), other.lower()).ratio(),
        )[:_SUGGESTIONS]
        raise ValueError(
            f"it has no wall, object or volume {name!r} to leave out"
            + f"; the nearest are {listed(nearest)}" * bool(nearest)
        )


def _checked(surface: Surface) -> Surface:
    vertices, faces, walls = surface
    used = {corner for face in faces for corner in face}
    if min(used) < 0 or max(used) >= len(vertices):
        raise ValueError(f"a face refers to a vertex that is not among its {len(vertices)}")
    if not np.isfinite(vertices[[*used]]).all():
        raise ValueError("its vertices must be finite, but one is NaN or infinite")
    return Surface(np.nan_to_num(vertices, posinf=0, neginf=0), faces, walls)


def _walls(contents: Contents, without: Set[str]) -> tuple[Surface, list[str]]:
    """The polygons that bear none of these names, and notes on the other faces."""
    faces, walls, short = [], [], list[Names]()
    dropped = Counter(name for names, _ in contents.unread for name in without & {*names})
    for face, wall, names in zip(*contents.surface[1:], contents.names, strict=True):
        if matches := without & {wall, *names}:
            dropped.update(matches)
        elif len(face) < 3:
            short.append(names)
        else:
            faces.append(face)
            walls.append(wall)
    if not faces:
        raise ValueError(
            f"nothing is left without {listed(sorted(without))}" if dropped else "it holds no faces"
        )
    notes = [
        f"Left out {name!r}, with {counted(dropped[name], 'face')}." for name in sorted(without)
    ]
    notes += left_out("face", short, " with under three corners")
    return _checked(Surface(contents.surface.vertices, faces, walls)), notes


def _model(contents: Contents, without: Set[str]) -> Model:
    of_cells = {name for cell in contents.cells for name in cell.volumes}
    borne = of_cells.union(
        contents.surface.walls, *contents.names, *(n for n, _ in contents.unread)
    )
    empty = listed(name for name in contents.declared if name not in borne)
    known, inside = borne.union(contents.declared), None
    without = {found for name in without for found in spellings(name, known) or [name]}
    solid = without & of_cells
    # A name that a volume shares with a surface means the volume: the surface is then its wall.
    dropped = without - solid
    if contents.cells:
        contents = volumes.with_walls(contents, solid, dropped)
    _require_known(without, known.union(contents.surface.walls))
    require_read(contents, without)
    if contents.cells:
        inside = volumes.inner_point(contents.surface.vertices, contents.cells)
    elif solid:
        raise ValueError(f"no air is left without {listed(sorted(solid))}")
    surface, notes = _walls(contents, dropped)
    notes += [f"Found no faces or cells in {empty}."] * bool(empty)
    return Model(surface, [*contents.notes, *notes, *contents.doubts], [*contents.doubts], inside)


@quiet
def read_model(path: PathLike, without: Iterable[str] | str = ()) -> Model:
    """The walls in a mesh file, without the walls, objects, groups or volumes of these names.

    A volume mesh gives the boundary of its air, and the physical surfaces within it. A volume
    that is left out is solid.

    >>> corners = "v 0 0 0\\nv 1 0 0\\nv 0 1 0\\nv 0 0 1\\n"
    >>> _ = (folder / "parts.obj").write_text(corners + "o floor\\nf 1 2 3\\no sail\\nf 1 2 4")
    >>> model = read_model(folder / "parts.obj", without="sail")
    >>> model.surface.walls, model.notes
    (['floor'], ["Left out 'sail', with 1 face."])
    """
    names = {without} if isinstance(without, str) else set(map(str, without))
    contents = read_contents(path)
    try:
        return _model(contents, names)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
