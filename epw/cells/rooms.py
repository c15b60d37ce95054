"""Which region of a model is the air, and where a room leaks."""

from collections.abc import Sequence

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw.cells.facets import Piece
from epw.cells.regions import Regions
from epw.geometry.convex import locate
from epw.geometry.outlines import components
from epw.geometry.tiling import width

_RIVAL = 0.1  # of the largest region's volume: a smaller one beside it is a cupboard or masonry
_FURNITURE = 0.25  # of the model's box: a closed region in less may be a thing in a leaking room
_NARROW = 0.02  # of the model's size: a wider opening is no gap, but a missing wall
_LISTED = 8


class SeveralRoomsError(ValueError):
    pass


class NotInsideError(ValueError):
    def __init__(self, point: Array) -> None:
        super().__init__(f"the point inside={check.shown(point)} is outside the cavity")


class LeakError(ValueError):
    """It carries the model's polygons, and those of the openings, to be drawn."""

    def __init__(
        self, message: str, walls: Sequence[Array] = (), openings: Sequence[Array] = ()
    ) -> None:
        super().__init__(message)
        self.walls, self.openings = walls, openings


def place(point: Array) -> str:
    """With digits enough to find it again, also in a surveyor's coordinates."""
    size = int(np.log10(np.abs(point).max() + 1e-300))
    return "({})".format(", ".join(f"{x + 0:.{max(6, size + 4)}g}" for x in point.round(9 - size)))


def _is_walled(regions: Regions, blocks: list[int]) -> bool:
    """Whether most of their boundary is, as a room's is and that of the air over a plain is not."""
    is_boundary = np.isin(regions.pairs, blocks).sum(axis=1) == 1
    areas, is_open = regions.areas[is_boundary], regions.is_open[is_boundary]
    return bool(areas[is_open].sum() < areas[~is_open].sum())


def _pocket(regions: Regions, start: int | None) -> tuple[list[int], int]:
    """The blocks behind the narrowest point of the widest way out, and the face there.

    That is from the block `start`, or else from wherever most walled volume lies behind one.
    """
    members: dict[int, list[int]] = {k: [k] for k in range(len(regions.labels))}
    leaders, is_out = [*members], regions.is_outside.tolist()
    best, most = ([], -1), 0.0  # type: tuple[list[int], int], float
    faces = np.flatnonzero(regions.is_open & (regions.labels[regions.pairs] < 0).all(axis=1))
    for face in faces[np.argsort(-regions.widths[faces])].tolist():
        a, b = sorted(
            (leaders[k] for k in regions.pairs[face]),
            key=lambda k: (not is_out[k], -len(members[k])),
        )
        if a == b or is_out[b]:
            continue
        if is_out[a]:
            volume = (
                regions.volumes[members[b]].sum() if start is None else float(leaders[start] == b)
            )
            if volume > most and (start is not None or _is_walled(regions, members[b])):
                best, most = (members[b], face), volume
        for k in members[b]:
            leaders[k] = a
        members[a] = members[a] + members.pop(b)
    return best


def _leak(regions: Regions, pieces: Sequence[Piece], pocket: list[int], face: int) -> LeakError:
    message, walls = "the surface is open, not closed", [piece.corners for piece in pieces]
    if not pocket:
        return LeakError(f"{message}: it encloses no air", walls)
    across = width(regions.faces[face].corners, regions.normals[face])
    message += (
        f": air leaks through an opening {across:.3g} wide near {place(regions.middles[face])}"
    )
    if across < _NARROW * np.linalg.norm(np.ptp(regions.extent, axis=0)):
        message += (
            f". If that is not meant, close it with gap={2 * across:.1g} (--gap {2 * across:.1g})"
        )
    is_rim = regions.is_open & (np.isin(regions.pairs, pocket).sum(axis=1) == 1)
    is_rim &= (regions.labels[regions.pairs] < 0).all(axis=1)
    return LeakError(message, walls, [regions.faces[k].corners for k in np.flatnonzero(is_rim)])


def _holding(regions: Regions, pieces: Sequence[Piece], inside: Array) -> int:
    block = int(locate([hull.planes for hull in regions.hulls], inside[None])[0][0])
    if (label := regions.labels[block]) >= 0:
        return int(label)
    pocket, face = _pocket(regions, block)
    if not pocket or (
        regions.volumes[pocket].sum() < regions.volumes[regions.labels >= 0].sum()
        and regions.widths[face] > _NARROW * np.linalg.norm(np.ptp(regions.extent, axis=0))
    ):
        raise NotInsideError(inside)  # or in a mere recess of the outside
    raise _leak(regions, pieces, pocket, face)


def _box(regions: Regions, label: int) -> Array:
    own = regions.boxes[regions.labels == label]
    return np.array([own[:, 0].min(axis=0), own[:, 1].max(axis=0)])


def _listing(regions: Regions, labels: Sequence[int], volumes: Array) -> str:
    largest = [(regions.volumes * (regions.labels == k)).argmax() for k in labels[:_LISTED]]
    rooms = [
        f"volume {volumes[regions.labels[k]]:.6g} around {place(regions.centers[k])}"
        for k in largest
    ]
    return "; ".join([*rooms, *["…"] * (len(labels) > _LISTED)])


def air_of(
    regions: Regions, pieces: Sequence[Piece], inside: Array | None, slack: float
) -> tuple[Array, list[str]]:
    """The labels of the air, and notes.

    Without `inside` it is the largest region, if all others lie within it or are small. Closed
    rooms that stand free of each other are all air.
    """
    is_closed = regions.labels >= 0
    volumes = np.bincount(regions.labels[is_closed], regions.volumes[is_closed], 1)
    least = (
        slack * np.ptp(regions.extent, axis=0).max() ** 2 * 1e-4
    )  # under it, a region is a sliver
    labels = [k for k in np.argsort(-volumes).tolist() if volumes[k] > least]
    if inside is not None:
        air = [_holding(regions, pieces, inside)]
    elif not labels:
        raise _leak(regions, pieces, *_pocket(regions, None))
    else:
        air = _unasked(regions, pieces, labels, volumes, slack)
    notes, others = [], [k for k in labels if k not in air]
    if len(air) > 1:
        rooms = _listing(regions, air, volumes)
        notes.append(
            f"The air is in {len(air)} separate rooms, and inside can choose one: {rooms}."
        )
    if others:
        notes.append(
            f"Took {len(others)} closed region{'s' * (len(others) > 1)} as solid, with the volume "
            f"{volumes[others].sum():.6g}. The largest has the "
            f"{_listing(regions, others[:1], volumes)}; if that is the air, give it as inside."
        )
    return np.array(air), notes


def doubts_on_choice(regions: Regions, air: Array) -> list[str]:
    """The largest region may be the masonry about a room.

    The room is then wider than the masonry, by volume over area; or it is large and touches nothing
    else, whereas large furniture stands on the floor.
    """
    count = len(regions.labels) + 1  # the last is for the open space, whose label is −1
    labels = regions.labels % count
    is_between = np.ptp(labels[regions.pairs], axis=1) > 0
    sides, areas = labels[regions.pairs[is_between]], regions.areas[is_between].repeat(2)
    volumes = np.bincount(labels, regions.volumes, count)
    widths = volumes / np.bincount(sides.ravel(), areas, count)
    pairs = np.unique(np.vstack([sides, sides[:, ::-1]]), axis=0)
    neighbours = np.bincount(pairs[:, 0], minlength=count)
    for own, other in pairs[np.isin(pairs[:, 0], air) & (pairs[:, 1] < count - 1)].tolist():
        is_afloat = neighbours[other] == 1 and volumes[other] > _RIVAL * volumes[own]
        if other not in air and (widths[other] > widths[own] or is_afloat):
            return [
                f"the air was taken to be the {_listing(regions, [own], volumes)}, but that may be "
                f"the masonry of a room with the {_listing(regions, [other], volumes)}. Choose by "
                "a point in the air, with inside=(x, y, z) (--inside X,Y,Z)"
            ]
    return []


def _unasked(
    regions: Regions, pieces: Sequence[Piece], labels: list[int], volumes: Array, slack: float
) -> list[int]:
    main, box = labels[0], _box(regions, labels[0])
    if np.ptp(box, axis=0).prod() < _FURNITURE * np.ptp(regions.extent, axis=0).prod():
        pocket, face = _pocket(regions, None)
        if regions.volumes[pocket].sum() > volumes[main]:
            raise _leak(regions, pieces, pocket, face)
    beside = [k for k in labels[1:] if ((_box(regions, k) - box) * [[-1], [1]] > 4 * slack).any()]
    sides = regions.labels[regions.pairs]
    first, second = sides[(sides >= 0).all(axis=1)].T
    bodies = components(first, second, len(regions.labels))
    rivals = [k for k in beside if volumes[k] > _RIVAL * volumes[main]]
    if (bodies[rivals] == bodies[main]).any():
        listed = _listing(regions, [main, *rivals], volumes)
        raise SeveralRoomsError(
            f"the model has {len(rivals) + 1} rooms; choose one by a point in it, with "
            f"inside=(x, y, z) (--inside X,Y,Z): {listed}"
        )
    largest = {bodies[k]: k for k in reversed([main, *beside])}  # of each body that stands free
    return sorted(largest.values(), key=labels.index)
