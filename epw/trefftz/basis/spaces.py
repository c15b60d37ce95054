"""The waves of each cell, level by level."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.geometry.convex import Cell
from epw.geometry.domain import fibonacci
from epw.geometry.flat import cross, plane_axes, unit
from epw.sampling.edges import Wedge, edge_vectors
from epw.waves.plane import PlaneWaves

# The constants here and in `edge_vectors` come from `python -m benchmarks levels`.
_PLASTIC = 1.324717957244746 ** -np.arange(1, 3)  # steps of a sequence that fills a square evenly


class Singularity(NamedTuple):
    """An edge of a cell at which the field holds r^exponent."""

    wedge: Wedge
    exponent: float
    strength: float
    detail: float  # the shortest length over which the field changes along the edge


def _rotation(rng: np.random.Generator) -> Array:
    return np.linalg.qr(rng.standard_normal((3, 3)))[0]


class Space:
    def __init__(
        self,
        cell: Cell,
        singularities: list[Singularity],
        finest: float,
        surfaces: Sequence[tuple[Array, complex]] = (),
    ) -> None:
        self.cell, self.singularities, self._finest = cell, singularities, finest
        # Slower ones are among the cell's own waves, and faster ones are hardly ever excited.
        self.surfaces = [
            s for s in surfaces if -s[1].imag * cell.radius > 1.5 and abs(s[1]) * cell.radius < 300
        ]
        self.corners = np.unique(cell.vertices, axis=0) - cell.center

    def _counts(self, kappa: complex, level: float) -> tuple[int, int]:
        """Of propagative and of evanescent waves. About κ²A/4π modes fit through the boundary."""
        modes = min(abs(kappa) * np.sqrt(self.cell.area / (4 * np.pi)), 1e9)
        total = 1.5 * (modes + 4 + 2.2 * level) ** 2
        real = min(total, 1.35 * (modes * kappa.real / abs(kappa) + 3.5) ** 2)
        return int(real), int(total - real)

    def _special_vectors(self, kappa: complex, level: float) -> list[Array]:
        """Of edge waves, and of waves that run along reactive walls."""
        found = []
        for wedge, exponent, strength, detail in self.singularities:
            # A milder or a weaker singularity needs fewer waves for the same error.
            own = (level + 2) * np.sqrt(5 / 3 / (1 + exponent)) - 2 + np.log10(strength)
            if own > -1.5:
                depth = max(2 / 3 / max(exponent, 0.5), 0.8)  # the error is r^(2·exponent) there
                vectors = edge_vectors(kappa, wedge, own, depth, detail)
                found.append(vectors[np.abs(vectors).max(axis=1) * self._finest < 1])
        for normal, across in self.surfaces:
            along = np.sqrt(kappa**2 - across**2)
            count = int(2 * abs(along) * self.cell.radius + 12 + 4 * level)
            turns = 2 * np.pi * (np.arange(count) + level % 1) / count
            ring = np.column_stack([np.cos(turns), np.sin(turns)]) @ plane_axes(normal)
            found.append(along * ring + across * normal)
        return found

    def size(self, kappa: complex, level: float) -> int:
        counts = self._counts(kappa, level)
        if sum(counts) > 1e6:  # far beyond any memory, and the edge waves might be too
            return sum(counts)
        return sum(counts) + sum(map(len, self._special_vectors(kappa, level)))

    def _evanescent(self, kappa: complex, first: int, last: int, rng: np.random.Generator) -> Array:
        """Directions from the first to the last. Their rates of decay fill a growing disc evenly,
        as those of the thesis's law do at high degrees.
        """
        along, index = fibonacci(last - first), np.arange(last - first)[:, None]
        shares, turns = ((index * _PLASTIC + rng.random(2)) % 1).T[..., None]
        level = unit(cross(along, np.array([0, 0, 1])))
        across = np.cos(2 * np.pi * turns) * level + np.sin(2 * np.pi * turns) * cross(along, level)
        rates = 0.4 * np.sqrt(first + (last - first) * shares) / (self.cell.radius * abs(kappa))
        return (np.hypot(1, rates) * along + 1j * rates * across) @ _rotation(rng)

    def waves(
        self,
        kappa: complex,
        eta: float,
        level: float,
        rng: np.random.Generator,
        higher: float | None = None,
    ) -> PlaneWaves:
        """Scaled so that ∂ₙφ − iηφ has a norm near 1 on the cell's boundary.

        They are followed by as many more evanescent waves as the level `higher` has.
        """
        real, count = self._counts(kappa, level)
        more = 0 if higher is None else self.size(kappa, higher) - self.size(kappa, level)
        directions = np.vstack(
            [
                fibonacci(real) @ _rotation(rng),
                self._evanescent(kappa, 0, count, rng),
                *(vectors / kappa for vectors in self._special_vectors(kappa, level)),
                self._evanescent(kappa, count, count + more, rng),
            ]
        )
        # A wave that peaks at a corner lives on the area over which it falls to the next two.
        vectors = kappa * directions
        lowest = np.sort(np.partition(vectors.imag @ self.corners.T, 2, axis=1)[:, :3], axis=1)
        areas = self.cell.area / (1 + 2 * (lowest[:, 1:] - lowest[:, :1])).prod(axis=1)
        log_scales = (
            lowest[:, 0] - np.log(areas * (eta**2 + (np.abs(vectors) ** 2).sum(axis=1) / 3)) / 2
        )
        return PlaneWaves(
            directions,
            kappa,
            log_scales=log_scales,
            center=self.cell.center,
            radius=self.cell.radius,
        )
