"""The parts of the air: rooms, ducts and resonators, which only narrow passages join."""

import numpy as np

from epw._checks import Array
from epw.cells.partition import Partition
from epw.geometry.flat import area

# A passage is narrow if its area is under this share of volume^(2/3) on its smaller side. A door
# has 0.2, and the mouth of a tube six times as long as it is wide 0.3.
_NARROW = 0.3
_MANY, _NARROW_AMONG_MANY = 12, 0.05  # so that the cells of a wide slab do not all count as parts


def parts_of(partition: Partition) -> Array:
    """The number of each cell's part. The widest passage is closed over first, again and again."""
    volumes = np.array([cell.volume for cell in partition.cells])
    labels, shared = np.arange(len(volumes)), np.zeros((len(volumes), len(volumes)))
    for face in partition.interfaces:
        shared[face.cell, face.other] += area(face.corners)
    shared += shared.T
    for count in range(len(volumes), 1, -1):
        widths = shared / np.minimum.outer(volumes, volumes) ** (2 / 3)
        kept, gone = np.unravel_index(widths.argmax(), widths.shape)
        if widths[kept, gone] < (_NARROW_AMONG_MANY if count > _MANY else _NARROW):
            break
        labels[labels == gone], volumes[kept] = kept, volumes[kept] + volumes[gone]
        shared[kept] = shared[:, kept] = shared[kept] + shared[gone]
        shared[gone] = shared[:, gone] = shared[kept, kept] = 0
    return np.unique(labels, return_inverse=True)[1]
