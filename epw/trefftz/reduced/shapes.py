"""The shape of a resonance, as a sum of the fields that were solved for."""

import functools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw._checks import Array
from epw.cells.scene import Scene, layout_of
from epw.geometry.ball import gauss
from epw.geometry.patches import triangle_rule
from epw.trefftz.field import CavityField, CellField, cell_fields
from epw.trefftz.physics.known import point_sources
from epw.waves.field import Field
from epw.waves.plane import PlaneWaves

_NODES_A_RADIAN, _SPARE_NODES = 0.5, 3  # each way on a tetrahedron, for 4 digits of a mean square
_STILL = 1e-18  # κ·diameter of a wave that is constant but for rounding
_NOWHERE = np.empty((0, 3))

Sample = Sequence[CavityField]  # fields on the same waves, whose columns count on


class Recipe(NamedTuple):
    samples: Sequence[Sample]
    weights: Array  # (samples, columns)


class Shape(Field):
    """A resonance's field. As for `CavityField`, call it, or use `gradient` or `on_grid`."""

    def __init__(self, kappa: complex, terms: Sequence[CavityField]) -> None:
        self.kappa, self.cavity, self._terms = kappa, terms[0].cavity, terms

    def __repr__(self) -> str:
        return f"<the shape of the resonance at kappa={self.kappa:.7g}>"

    def _summed(self, terms: Iterable[Array]) -> Array:
        total = functools.reduce(np.add, terms)
        return total if isinstance(self.kappa, complex) else total.real

    def _values(self, points: Array) -> Array:
        return self._summed(term(points) for term in self._terms)

    def _gradients(self, points: Array) -> Array:
        return self._summed(term.gradient(points) for term in self._terms)

    def on_grid(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
        return self._summed(term.on_grid(x, y, z) for term in self._terms)


def constant_in(scene: Scene, is_in: Array) -> Recipe:
    """1 in these cells of the plain partition, and 0 in the others."""
    layout, known = layout_of(scene), point_sources(_NOWHERE, np.empty(0), np.empty(0, int))
    wave = PlaneWaves((1, 0, 0), _STILL / layout.diameter, center=layout.low)
    parts = [
        CellField(cell.planes, wave, np.full((1, 1), complex(value)), known)
        for cell, value in zip(layout.partition().cells, is_in, strict=True)
    ]
    return Recipe([[CavityField(scene, _NOWHERE, parts, (1,), np.zeros(1))]], np.ones((1, 1)))


def _mixed(sample: Sample, weights: Array) -> list[CellField]:
    """With these weights (columns, k) on its columns."""
    starts, found = np.cumsum([0, *(len(field.errors) for field in sample)]), []
    for parts in zip(*(cell_fields(field)[0] for field in sample), strict=True):
        strengths = [
            part.known.weights[:, None] * weights[start + part.known.columns.clip(0)]
            for part, start in zip(parts, starts, strict=False)
        ]
        positions, count = np.vstack([part.known.positions for part in parts]), weights.shape[1]
        columns = np.tile(np.arange(count), len(positions))
        known = point_sources(positions.repeat(count, 0), np.vstack(strengths).ravel(), columns)
        coefficients = np.hstack([part.coefficients for part in parts]) @ weights
        found.append(parts[0]._replace(coefficients=coefficients, known=known))
    return found


def _terms(recipe: Recipe, weights: Array, shape: tuple[int, ...]) -> list[CavityField]:
    errors = np.zeros(weights.shape[-1])
    return [
        CavityField(sample[0].cavity, _NOWHERE, _mixed(sample, own), shape, errors)
        for sample, own in zip(recipe.samples, weights, strict=True)
    ]


def _volume_rule(scene: Scene, kappa: complex) -> tuple[Array, Array]:
    points, weights = [], []
    for cell in layout_of(scene).partition().cells:
        corners, volumes = cell.cones
        count = int(_NODES_A_RADIAN * abs(kappa) * 2 * cell.radius) + _SPARE_NODES
        bases, areas = (
            a.reshape(len(corners), -1, 1, a[0].size) for a in triangle_rule(corners[:, :3], count)
        )
        nodes, shares = gauss(count)
        apex, heights = corners[0, 3], (1 + nodes[:, None]) / 2
        points.append((apex + heights * (bases - apex)).reshape(-1, 3))
        areas = areas * volumes[:, None, None, None] / areas.sum(axis=1, keepdims=True)
        weights.append((areas * shares[:, None] * heights**2).ravel())
    return np.vstack(points), np.concatenate(weights)


def shapes_of(kappas: Array, recipes: Sequence[Recipe]) -> list[Shape]:
    """For resonances that coincide: orthonormal shapes, which are as nearly real as they can be."""
    first, count = recipes[0], len(recipes)
    weights = np.stack([recipe.weights for recipe in recipes], axis=-1)
    points, shares = _volume_rule(scene := first.samples[0][0].cavity, kappas[0])
    is_air = scene.contains(points)  # in a dented cell, the others cancel
    values = Shape(complex(kappas[0]), _terms(first, weights, (count,)))(points[is_air])
    shares, parts = shares[is_air] / shares[is_air].sum(), np.hstack([values.real, values.imag])
    strongest = parts @ np.linalg.eigh((parts.T * shares) @ parts)[1][:, -count:]
    strongest *= np.sign(strongest[np.abs(strongest).argmax(axis=0), range(count)])
    gram = (values.conj().T * shares) @ values
    mix = np.linalg.solve(gram, (values.conj().T * shares) @ strongest)
    sizes, axes = np.linalg.eigh(mix.conj().T @ gram @ mix)
    weights = weights @ (mix @ axes / np.sqrt(sizes) @ axes.conj().T)
    return [
        Shape(kappa, _terms(first, weights[..., [k]], ()))
        for k, kappa in enumerate(kappas.tolist())
    ]
