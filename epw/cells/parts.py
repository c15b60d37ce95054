"""The parts of the air: rooms, ducts and resonators, which only narrow passages join."""

import heapq
from collections import defaultdict

import numpy as np

from epw._checks import Array
from epw.cells.partition import Partition
from epw.geometry.convex import Cell
from epw.geometry.flat import area

# A passage is narrow if its area is under this share of volume^(2/3) on its smaller side. A door
# has 0.2, and the mouth of a tube six times as long as it is wide 0.3.
_NARROW = 0.3
_MANY, _NARROW_AMONG_MANY = 12, 0.05  # so that the cells of a wide slab do not all count as parts
# The steps of a sequence that fills a cube of four dimensions evenly.
STEPS = 1.1673039782614187 ** -np.arange(1, 5)


def parts_of(partition: Partition) -> Array:
    """The number of each cell's part. The widest passage is closed over first, again and again."""
    volumes = np.array([cell.volume for cell in partition.cells])
    shared: list[dict[int, float]] = [defaultdict(float) for _ in volumes]
    for face in partition.interfaces:
        shared[face.cell][face.other] += (size := area(face.corners))
        shared[face.other][face.cell] += size

    def passage(a: int, b: int) -> tuple[float, int, int]:
        return -shared[a][b] / min(volumes[a], volumes[b]) ** (2 / 3), a, b

    labels, count = np.arange(len(volumes)), len(volumes)
    heapq.heapify(heap := [passage(a, b) for a, own in enumerate(shared) for b in own if a < b])
    while heap and -heap[0][0] >= (_NARROW_AMONG_MANY if count > _MANY else _NARROW):
        width, a, b = heapq.heappop(heap)
        if b not in shared[a]:
            continue
        if width != passage(a, b)[0]:  # one of them has grown since
            heapq.heappush(heap, passage(a, b))
            continue
        kept, gone = (a, b) if volumes[a] > volumes[b] else (b, a)
        labels[labels == gone], volumes[kept], count = kept, volumes[a] + volumes[b], count - 1
        del shared[kept][gone], shared[gone][kept]
        for other, size in shared[gone].items():
            del shared[other][gone]
            shared[kept][other] = shared[other][kept] = shared[kept][other] + size
            heapq.heappush(heap, passage(kept, other))
        shared[gone].clear()
    return np.unique(labels, return_inverse=True)[1]


def rooms_of(partition: Partition) -> Array:
    """A number for each cell, which is the same for cells that any passage joins."""
    from scipy.sparse import coo_array, csgraph

    pairs = np.array([(face.cell, face.other) for face in partition.interfaces], int).reshape(-1, 2)
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(partition.cells),) * 2)
    return csgraph.connected_components(links, directed=False)[1]


def points_in(cell: Cell, count: int, start: float = 0) -> Array:
    """Evenly spread; another `start` gives others. In a dented cell, a few may be in the solid."""
    corners, volumes = cell.cones[0], cell.cones[1].clip(0)
    shares = (start + np.arange(1, count + 1)[:, None] * STEPS) % 1
    cones = np.searchsorted(volumes.cumsum()[:-1], shares[:, 0] * volumes.sum())
    weights = np.diff(np.sort(shares[:, 1:]), prepend=0, append=1)
    return np.einsum("nc,nci->ni", weights, corners[cones])
