"""Points on faces at which residuals are measured: as dense as the waves resolve, and no denser."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.cells.partition import Interface, Wall
from epw.geometry.ball import gauss
from epw.geometry.flat import cross
from epw.geometry.patches import Cloud, halved, place, quadrilaterals, side_lengths

_PANEL = 2.5  # radians of the highest resolved wavenumber over a panel of two Gauss nodes
_LAYER = 4  # the ratio of neighbouring panels towards a singularity
_CLEAR = 2  # radii of a patch: a peak that is further away is smooth on it
_MOST_HALVINGS = 48  # each way in turn, which is down to 1e-7 of a face


class Samples(NamedTuple):
    """They come in bins, each of which crosses its face the short way."""

    points: Array
    weights: Array
    faces: Array  # the index of each point's face
    bins: Array  # the index of each bin's first point

    def coherence(self, values: Array) -> Array:
        """For each point and column: the share of its bin's mean square that the mean holds."""
        weighted = self.weights[:, None] * values
        squares = np.add.reduceat((weighted * values.conj()).real, self.bins)
        squares *= np.add.reduceat(self.weights, self.bins)[:, None]
        shares = np.abs(np.add.reduceat(weighted, self.bins)) ** 2 / np.where(squares, squares, 1)
        return np.repeat(shares, np.diff(self.bins, append=len(values)), axis=0)


class Patches:
    """Faces in quadrilaterals, each with its longer sides first."""

    def __init__(self, faces: Sequence[Wall | Interface]) -> None:
        corners, self._faces = quadrilaterals([face.corners for face in faces])
        lengths = side_lengths(corners)
        is_turned = lengths[:, 0] < lengths[:, 1]
        self._corners = np.where(is_turned[:, None, None], corners[:, [1, 2, 3, 0]], corners)
        self._lengths = np.sort(lengths)[:, ::-1]
        self.normals = np.array([face.normal for face in faces])
        diagonals = corners[:, 2:] - corners[:, :2]
        areas = np.linalg.norm(cross(diagonals[:, 0], diagonals[:, 1]), axis=1) / 2
        self.vector_area = areas @ self.normals[self._faces]
        longest = np.maximum.reduceat(
            self._lengths[:, 0], self._faces.searchsorted(range(len(faces)))
        )
        self.widths = np.bincount(self._faces, areas) / longest

    def samples(self, bandwidth: float, resolution: Callable[[Array], Array]) -> Samples:
        """With layers towards each side at whose corners the resolution is finer."""
        panels = np.ceil(self._lengths * bandwidth / _PANEL).astype(int).clip(1)
        at_corners = resolution(self._corners.reshape(-1, 3)).reshape(-1, 4)
        at_ends = at_corners[:, [[[0, 3], [1, 2]], [[0, 1], [2, 3]]]].max(axis=-1)
        ratios = at_ends * (self._lengths / panels)[..., None] / _PANEL
        layers = np.round(np.log(ratios.clip(1)) / np.log(_LAYER)).astype(int)
        keys = np.concatenate([panels[..., None], layers], axis=-1).reshape(-1, 6)
        kinds: dict[tuple[int, ...], list[int]] = {}
        for index, key in enumerate(keys.tolist()):
            kinds.setdefault(tuple(key), []).append(index)
        found = []
        for key, which in kinds.items():
            (u, u_weights), (v, v_weights) = _line(*key[:3]), _line(*key[3:])
            points, element = place(self._corners[which], np.repeat(u, len(v)), np.tile(v, len(u)))
            weights = (element * np.outer(u_weights, v_weights).ravel()).ravel()
            faces = np.repeat(self._faces[which], len(u) * len(v))
            is_first = np.arange(len(weights)) % (2 * len(v)) == 0
            found.append((points.reshape(-1, 3), weights, faces, is_first))
        points, weights, faces, is_first = map(np.concatenate, zip(*found, strict=True))
        return Samples(points, weights, faces, np.flatnonzero(is_first))

    def about(self, point: Array, reach: float) -> tuple[Cloud, Array]:
        """A rule for a peak under a point, on what lies within reach of it; and its normals."""
        patches, faces = self._corners, self._faces
        found = [(patches[:0], faces[:0])]
        for _ in range(_MOST_HALVINGS):
            middles = patches.mean(axis=1)
            radii = np.linalg.norm(patches - middles[:, None], axis=-1).max(axis=1)
            distances = np.linalg.norm(middles - point, axis=1)
            is_near, is_small = distances - radii < reach, _CLEAR * radii < distances
            found.append((patches[is_near & is_small], faces[is_near & is_small]))
            is_halved = is_near & ~is_small
            if not is_halved.any():
                break
            patches, faces = halved(patches[is_halved]), faces[is_halved].repeat(2)
        patches, faces = map(np.concatenate, zip(*found, strict=True))
        nodes, weights = gauss(2)
        points, elements = place(patches, nodes.repeat(2), np.tile(nodes, 2))
        weights = (elements * np.outer(weights, weights).ravel()).ravel()
        cloud = Cloud(points.reshape(-1, 3), weights, faces.repeat(4))
        return cloud, self.normals[cloud.patch]


@functools.cache
def _line(panels: int, low: int, high: int) -> tuple[Array, Array]:
    """On [−1, 1], with so many layers at each end. Plain panels narrow there too, as ripples do."""
    panels = max(panels, 2 * (low + high > 0))
    shares = np.linspace(-1, 1, panels + 1)
    ends = (shares + np.sin(np.pi / 2 * shares)) / 2
    first, last = ((1 + ends[1]) / _LAYER ** np.arange(1.0, n + 1) for n in (low, high))
    ends = np.sort(np.concatenate([ends, first - 1, 1 - last]))
    (nodes, weights), halves = gauss(2), np.diff(ends)[:, None] / 2
    return (ends[:-1, None] + halves * (1 + nodes)).ravel(), (halves * weights).ravel()
