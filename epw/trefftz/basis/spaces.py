"""The waves of each cell, level by level.

The constants only set what an accuracy costs. `python -m benchmarks constants` varies each.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from epw._checks import Array
from epw.geometry.convex import Cell
from epw.geometry.domain import fibonacci
from epw.geometry.flat import cross, plane_axes, unit
from epw.sampling.edges import edge_vectors
from epw.sampling.tips import tip_vectors
from epw.trefftz.basis.singular import SingularEdge, Tip
from epw.waves.plane import PlaneWaves

_DEGREES, _MORE_DEGREES = 4, 2.2  # beyond those that κ needs: at level 0, and for each level
_SURPLUS = 1.5  # waves for each spherical wave up to that degree, since they are not orthogonal
_REAL_SURPLUS, _REAL_DEGREES = 1.35, 3.5  # the same for propagative waves; more would be dependent
_DECAY = 0.4  # the rate of the nth evanescent wave, over √n and times the cell's radius
_USUAL_EXPONENT = 2 / 3  # at a re-entrant right angle, for which the levels of edges are set
_LEAST_EXPONENT = 0.5  # at the rim of a soft patch; a jump in the data needs no deeper waves
_NO_WAVES = -2  # the level from which those of a singularity count
_FEWEST = -1.5  # and the level under which it gets none
_LEAST_DEPTH = 0.8  # of the range of rates, for a mild singularity
_ONE_POWER = 4  # clearances: the radius of a cell that would need no deeper edge waves
_TAPER = 0.35  # slow waves fill more volume, and get closer rates; but not near a small feature
_TIP_SLOWEST = 4  # e-folds over the cell's radius: the cell's own waves have the slower rates
_TIP_FASTEST, _TIP_DEEPER = 3, 2  # e-folds over a tip's size at level 0, and the factor a level
_SURFACE_RATES = 1.5, 300  # times the radius: slower ones are among the cell's, faster hardly occur
_SURFACE_RING, _MORE_IN_THE_RING = 12, 4  # beyond those that the wavelength needs; for each level
_NEAR_A_SINGULARITY = 2  # the wavenumber that its waves resolve, times the distance from it
_ROUND = 0.75  # √(area/4π) over the radius for a box; less means a thin cell, which resolves less
_TOO_MANY = 1e6  # waves: far beyond any memory, and the edge waves might be too
_PLASTIC = 1.324717957244746 ** -np.arange(1, 3)  # steps of a sequence that fills a square evenly


def _rotation(rng: np.random.Generator) -> Array:
    return np.linalg.qr(rng.standard_normal((3, 3)))[0]


def _along_a_wall(ring: Array, normal: Array, across: complex, kappa: complex) -> Array:
    return np.sqrt(kappa**2 - across**2) * ring + across * normal


def _own_level(singular: SingularEdge | Tip, level: float) -> float:
    """A milder or a weaker singularity needs fewer waves for the same error."""
    mildness = np.sqrt((1 + _USUAL_EXPONENT) / (1 + singular.exponent))
    return (level - _NO_WAVES) * mildness + _NO_WAVES + np.log10(singular.strength)


class Space:
    """One cell's waves at one κ: its own, and those of its singular edges, tips and reactive walls.

    A level is any number from −1 up, and each divides the error by 4 to 10. No wave is shorter
    than `finest`. A surface is the normal and κβ of a wall that carries surface waves.
    """

    def __init__(
        self,
        cell: Cell,
        kappa: complex,
        finest: float = 0,
        edges: Sequence[SingularEdge] = (),
        tips: Sequence[Tip] = (),
        surfaces: Sequence[tuple[Array, complex]] = (),
    ) -> None:
        self.cell, self.kappa, self._finest = cell, kappa, finest
        self._singularities: list[SingularEdge | Tip] = [*edges, *tips]
        slow, fast = np.divide(_SURFACE_RATES, cell.radius)
        self._surfaces = [s for s in surfaces if -s[1].imag > slow and abs(s[1]) < fast]
        self._corners = np.unique(cell.vertices, axis=0) - cell.center
        self._singular: dict[float, list[Array]] = {}

    def _counts(self, level: float) -> tuple[int, int]:
        """Pairs of propagative and of evanescent waves. κ²A/4π modes fit through the boundary."""
        modes = min(abs(self.kappa) * np.sqrt(self.cell.area / (4 * np.pi)), 1e9)
        total = _SURPLUS * (modes + _DEGREES + _MORE_DEGREES * level) ** 2
        real = _REAL_SURPLUS * (modes * self.kappa.real / abs(self.kappa) + _REAL_DEGREES) ** 2
        return round(min(real, total) / 2), round(max(total - real, 0) / 2)

    def _of_edge(self, edge: SingularEdge, level: float, kappa: complex) -> Array:
        # The error is r^(2·exponent) at the depth r.
        depth = max(_USUAL_EXPONENT / max(edge.exponent, _LEAST_EXPONENT), _LEAST_DEPTH)
        crowding = max(np.log(edge.wedge.radius / (_ONE_POWER * edge.clearance)), 0)
        deeper = crowding * edge.strength
        taper = _TAPER * np.exp(-deeper)
        return np.split(
            edge_vectors(kappa, edge.wedge, level, depth, edge.detail, deeper, taper), 2
        )[0]

    def _of_tip(self, tip: Tip, level: float, kappa: complex) -> Array:
        slowest = max(abs(kappa) + _TIP_SLOWEST / self.cell.radius, 1 / tip.reach)
        fastest = _TIP_FASTEST * _TIP_DEEPER**level / min(tip.size, self.cell.radius / 2)
        return tip_vectors(kappa, tip.axis, level, slowest, fastest)

    def _paired(self, make: Callable[[complex], Array]) -> Array:
        """Wave vectors (n, 2, 3): each with its partner, the conjugate wave if κ is real."""
        own = make(self.kappa)
        return np.stack(
            [own, -np.conj(make(self.kappa.conjugate()) if self.kappa.imag else own)], axis=1
        )

    def _singular_vectors(self, level: float) -> list[Array]:
        """Those of each edge, and then of each tip."""
        if level not in self._singular:
            found = []
            for one in self._singularities:
                if (own := _own_level(one, level)) <= _FEWEST:
                    found.append(np.empty((0, 2, 3)))
                    continue
                make = (
                    partial(self._of_tip, one)
                    if isinstance(one, Tip)
                    else partial(self._of_edge, one)
                )
                pairs = self._paired(partial(make, own))
                found.append(pairs[np.abs(pairs).max(axis=(1, 2)) * self._finest < 1])
            self._singular[level] = found
        return self._singular[level]

    def _surface_vectors(self, level: float) -> list[Array]:
        found = []
        for normal, across in self._surfaces:
            along = np.sqrt(self.kappa**2 - across**2)
            count = int(
                2 * abs(along) * self.cell.radius + _SURFACE_RING + _MORE_IN_THE_RING * level
            )
            turns = 2 * np.pi * (np.arange(count) + level % 1) / count
            ring = np.column_stack([np.cos(turns), np.sin(turns)]) @ plane_axes(normal)
            found.append(self._paired(partial(_along_a_wall, ring, normal, across)))
        return found

    def size(self, level: float) -> int:
        if (own := 2 * sum(self._counts(level))) > _TOO_MANY:
            return own
        return own + 2 * sum(map(len, self._singular_vectors(level) + self._surface_vectors(level)))

    def size_at_rest(self, level: float) -> int:
        """What its shape alone would take, at the lowest frequencies."""
        return int(_SURPLUS * (_DEGREES + _MORE_DEGREES * level) ** 2) * (
            1 + len(self._singularities)
        )

    def bandwidth(self, level: float) -> float:
        """The highest wavenumber along the cell's faces that its own waves resolve."""
        radius = max(np.sqrt(self.cell.area / (4 * np.pi)), _ROUND * self.cell.radius)
        return abs(self.kappa) + (_DEGREES + _MORE_DEGREES * level) / radius

    def resolution(self, level: float, points: Array) -> Array:
        """How fast the slowest wave that is not resolved at each point decays into the cell."""
        near, vectors = np.zeros(len(points)), self._singular_vectors(level)
        for one, own in zip(self._singularities, vectors, strict=True):
            if len(own):
                offsets = points - one.point
                squares = np.einsum("ni,ni->n", offsets, offsets)
                if isinstance(one, SingularEdge):
                    squares -= (offsets @ one.wedge.along) ** 2
                least = _NEAR_A_SINGULARITY**2 / (own.imag**2).sum(axis=-1).max()
                near = np.maximum(near, _NEAR_A_SINGULARITY**2 / np.maximum(squares, least))
        return np.sqrt(abs(self.bandwidth(level) ** 2 - self.kappa**2) + near)

    def _evanescent(self, count: int, rng: np.random.Generator) -> Array:
        """Their rates of decay fill a disc evenly, as the thesis's law has it at high degrees.

        A wave's part of degree ℓ goes like z^ℓ. In lossy air z is kept real: phases that turn with
        ℓ would let the symmetric form vanish on some sum of waves.
        """
        along, index = fibonacci(2 * count)[:count], np.arange(count)[:, None]
        shares, turns = ((index * _PLASTIC + rng.random(2)) % 1).T[..., None]
        level = unit(cross(along, np.array([0, 0, 1])))
        across = np.cos(2 * np.pi * turns) * level + np.sin(2 * np.pi * turns) * cross(along, level)
        rates = _DECAY * np.sqrt(count * shares) / self.cell.radius
        z, rotation = np.hypot(abs(self.kappa), rates) + rates, _rotation(rng)
        plus, minus = (along + 1j * across) @ rotation, (along - 1j * across) @ rotation
        return self._paired(lambda kappa: (z * plus + kappa**2 / z * minus) / 2)

    def directions(self, level: float, rng: np.random.Generator) -> Array:
        """The second half are the partners of the first."""
        real, count = self._counts(level)
        own = fibonacci(2 * real)[:real] @ _rotation(rng)
        others = [self._evanescent(count, rng), *self._singular_vectors(level)]
        others = np.vstack(others + self._surface_vectors(level)) / self.kappa
        return np.vstack([np.stack([own, -own], axis=1), others]).swapaxes(0, 1).reshape(-1, 3)

    def waves(self, level: float, eta: float, rng: np.random.Generator) -> PlaneWaves:
        """Scaled so that ∫ max(η, |k|) |φ|² over the cell's boundary is near 1."""
        directions, cell = self.directions(level, rng), self.cell
        # A wave that peaks at a corner lives on the area over which it falls to the next two.
        vectors = self.kappa * directions
        lowest = np.sort(np.partition(vectors.imag @ self._corners.T, 2, axis=1)[:, :3], axis=1)
        areas = cell.area / (1 + 2 * (lowest[:, 1:] - lowest[:, :1])).prod(axis=1)
        rates = np.maximum(eta, np.linalg.norm(vectors, axis=1))
        log_scales = lowest[:, 0] - np.log(areas * rates) / 2
        log_scales = np.tile(log_scales.reshape(2, -1).min(axis=0), 2)
        return PlaneWaves(
            directions, self.kappa, log_scales=log_scales, center=cell.center, radius=cell.radius
        )
