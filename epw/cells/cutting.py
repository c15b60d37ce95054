"""Cutting the air into few blocks, none of them wide at a singular edge.

A block is convex. A wall that is curved or uneven may pass through it, and leave it a dented cell.
"""

from collections.abc import Callable, Sequence

import numpy as np

from epw._checks import Array
from epw.cells.creases import Creases
from epw.cells.dissection import Block, Dissection, Scrap
from epw.cells.facets import Piece
from epw.cells.knives import Knives, between_backs
from epw.geometry import convex
from epw.geometry.convex import Cell
from epw.geometry.near import are_enclosed

_MOST_TRIMS = 48  # walls of a block that are tried as its faces; more are a curved one


def _give_lids(space: Dissection, number: int, walls: list[Scrap]) -> None:
    block = space.blocks[number]
    space.blocks[number] = block._replace(lids=block.lids + walls)


def _split(space: Dissection, number: int, plane: Array) -> list[int]:
    """A wall in the plane goes to the block that its air is in."""
    if not (hull := space.blocks[number].hull).is_cut_by(plane, space.slack):
        on, middle = space.take_out(number, plane), hull.vertices.mean(axis=0)
        _give_lids(space, number, [wall for wall in on if convex.heights(middle, wall.plane) < 0])
        space.strays = space.strays + [w for w in on if convex.heights(middle, w.plane) >= 0]
        return [number]
    below, above, on = space.split(number, plane)
    for block, sign in ((below, 1), (above, -1)):
        _give_lids(space, block, [wall for wall in on if sign * wall.plane[:3] @ plane[:3] > 0])
    return [below, above]


def _trimmed(space: Dissection, number: int) -> int:
    """Without the solid behind each wall that has all other walls in front of it."""
    if not (walls := space.blocks[number].inner):
        return number
    polygons, planes = [wall.corners for wall in walls], np.array([wall.plane for wall in walls])
    tried = np.argsort(-convex.areas(polygons), kind="stable")[:_MOST_TRIMS]
    sizes = np.fromiter(map(len, polygons), int)
    levels = convex.heights(np.concatenate(polygons), planes[tried])
    is_on = np.minimum.reduceat(levels, np.cumsum(sizes) - sizes) >= -space.slack
    has_twin = (is_on & (planes[:, :3] @ planes[tried, :3].T < 0)).any(axis=0)  # as a sheet has
    is_outer = (levels.max(axis=0) <= space.slack) & ~has_twin
    done = np.zeros(len(walls), bool)
    for column in np.flatnonzero(is_outer):
        if not done[tried[column]]:
            number, *solid = _split(space, number, walls[tried[column]].plane)
            done |= is_on[:, column]
            for other in solid:
                space.drop(other)
    return number


def _drop_solids(space: Dissection, numbers: list[int], triangles: Array) -> None:
    plain = [number for number in numbers if not space.blocks[number].inner]
    middles = np.reshape([space.blocks[k].hull.vertices.mean(axis=0) for k in plain], (-1, 3))
    for number, is_air in zip(plain, are_enclosed(middles, triangles), strict=True):
        if not is_air:
            space.drop(number)


def _union(first: Block, second: Block, frame: Cell, knives: Knives, slack: float) -> Block | None:
    """The two as one, if they share an open face, and that is convex and needs no cut."""
    planes = []
    for block, other in ((first, second), (second, first)):
        levels = convex.heights(other.hull.vertices, block.hull.planes)
        beyond = levels.max(axis=0) > slack
        if beyond.sum() != 1 or abs(levels[:, beyond].min()) > slack:
            return None
        shared = block.hull.planes[beyond][0]
        if any(np.abs(convex.heights(lid.corners, shared)).max() <= slack for lid in block.lids):
            return None
        planes.append(block.hull.planes[~beyond])
    both = Cell(first.hull.faces + second.hull.faces, np.vstack(planes))
    inner = first.inner + second.inner
    if len(knives.pending(both, knives.all)[0]):
        return None
    hull = frame.below(both.planes, slack)
    is_exact = abs(hull.volume - first.hull.volume - second.hull.volume) <= slack * hull.area
    if not is_exact or between_backs(inner, hull, slack) is not None:
        return None
    return Block(hull, inner, first.lids + second.lids)


def _merge(space: Dissection, frame: Cell, knives: Knives) -> None:
    """A cut runs on beyond the crease that it serves; undo it there. Small blocks go first."""
    waiting = sorted(space.blocks, key=lambda number: -space.blocks[number].hull.volume)
    while waiting:
        if (number := waiting.pop()) not in space.blocks:
            continue
        for other in sorted(space.links[number], key=lambda k: space.blocks[k].hull.volume):
            if union := _union(
                space.blocks[number], space.blocks[other], frame, knives, space.slack
            ):
                links = space.remove(number)[1]
                for near, faces in space.remove(other)[1].items():
                    links[near] = links.get(near, []) + faces
                del links[other]
                waiting.append(space.add(union, links))
                break


def cut(pieces: Sequence[Piece], creases: Creases, triangles: Array, slack: float) -> Dissection:
    """Blocks that hold the air, with an angle of at most 120° at each of these creases."""
    space, knives = Dissection.around(pieces, slack), Knives(creases, slack)
    frame, tasks = space.blocks[0].hull, [(0, knives.all)]
    while tasks:
        number, among = tasks.pop()
        hull, inner, _ = space.blocks[number := _trimmed(space, number)]
        due, parts = knives.pending(hull, among)
        plane = (
            knives.best(hull, due, parts, space.axes)
            if len(due)
            else between_backs(inner, hull, slack)
        )
        if plane is not None:
            tasks += [(block, due) for block in _split(space, number, plane)]
    _drop_solids(space, [*space.blocks], triangles)
    _merge(space, frame, knives)
    return space


def cut_further(
    space: Dissection, triangles: Array, next_cut: Callable[[Cell], Array | None], most: int
) -> Dissection:
    """By the plane that each block is given, until none is or there are `most` blocks."""
    found, waiting = space, [*space.blocks]
    while waiting and len(found.blocks) < most:
        number = waiting.pop(0)  # large blocks first, should the number run out
        hull, inner, _ = found.blocks[number]
        if (plane := next_cut(hull)) is not None and hull.is_cut_by(plane, space.slack):
            found = space.copy() if found is space else found
            halves = [_trimmed(found, half) for half in _split(found, number, plane)]
            if inner:
                _drop_solids(found, halves, triangles)
            waiting += [half for half in halves if half in found.blocks]
    return found
