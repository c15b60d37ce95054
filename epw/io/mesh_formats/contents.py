"""What a reader finds in a mesh file, and how it words what it leaves out."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from epw.cells.surface import Surface
from epw.geometry.polygons import Face

Names = tuple[str, ...]
_MOST_LISTED = 8


class Cell(NamedTuple):
    """An element of a volume mesh."""

    corners: Face  # in Gmsh's order; their number tells the shape
    volumes: Names  # those that it belongs to, the smallest first
    is_grouped: bool  # if not, its volume is only a piece of the geometry


class Contents(NamedTuple):
    surface: Surface
    names: list[Names]  # of each face: all that the file calls it
    notes: list[str]
    doubts: Sequence[str] = ()  # further notes, which deserve a warning
    declared: Sequence[str] = ()  # names, whether or not anything bears them
    cells: Sequence[Cell] = ()
    unread: Sequence[tuple[Names, str]] = ()  # parts that must be left out, each with its refusal


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def listed(names: Iterable[str]) -> str:
    distinct = [*dict.fromkeys(names)]
    more = len(distinct) - _MOST_LISTED
    return ", ".join(map(repr, distinct[:_MOST_LISTED])) + f" and {more:,} more" * (more > 0)


def left_out(thing: str, owners: Sequence[Names], why: str = "") -> list[str]:
    """A note on things that cannot be walls, if there are any, from the names of each."""
    names = listed(name for own in owners for name in own)
    note = f"Left out {counted(len(owners), thing)}{why}" + f", in {names}" * bool(names)
    return [f"{note}."] if owners else []
