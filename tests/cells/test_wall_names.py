"""Each part of a wall keeps its own name when the air is cut into cells."""

import itertools

import numpy as np
import pytest

import epw

KAPPA, TOL = 0.8, 1e-3
PLAN = [(0, 0), (3, 0), (3, 1), (2, 1), (2, 2), (0, 2)]
POINTS = np.array([(0.3, 0.2, 0.1), (2.7, 0.5, 0.9), (0.4, 1.7, 0.5), (1.9, 0.9, 0.5)])


def banded_l(levels):
    """An L whose sides are in bands, so wherever it is cut, faces of cells hold several names."""
    vertices = [(*corner, z) for z in levels for corner in PLAN]
    faces = {"floor": range(6), "ceiling": range(len(vertices) - 6, len(vertices))}
    for band, side in itertools.product(range(len(levels) - 1), range(6)):
        a, b = 6 * band + side, 6 * band + (side + 1) % 6
        faces[f"side{side}band{band}"] = a, b, b + 6, a + 6
    return np.array(vertices, float), [*faces.values()], [*faces]


def solved(room, kappa, walls, tol):
    """With little memory, or wrong walls would take minutes to fail."""
    assert len(room.cells) > 1
    return epw.solve(room, kappa, walls=walls, tol=tol, max_memory=2e8)


@pytest.mark.parametrize("order", [1, -1], ids=["upwards", "downwards"])
def test_each_band_gets_its_own_data(order):
    """The data are a point source's on their own band, and wrong by 1 at any other height."""
    levels, exact = (0, 0.3, 0.6, 1), epw.PointSource((-3, -2, 4), KAPPA)
    vertices, faces, names = banded_l(levels)

    def slopes(low, high):
        def data(points, normals):
            is_elsewhere = (points[:, 2] < low - 1e-9) | (points[:, 2] > high + 1e-9)
            slope = (exact.gradient(points) * normals).sum(axis=1)
            return slope - 1j * KAPPA * exact(points) + is_elsewhere

        return data

    heights = [vertices[[*face], 2] for face in faces]
    walls = {n: epw.Robin(1, slopes(z.min(), z.max())) for n, z in zip(names, heights, strict=True)}
    field = solved(epw.Cavity(vertices, faces[::order], names[::order]), KAPPA, walls, TOL)
    # tol is a mean over the volume, and single points may be a few times worse.
    np.testing.assert_allclose(field(POINTS), exact(POINTS), rtol=5 * TOL)


@pytest.mark.parametrize("name", ["side0band0", "side0band1", "side3band1"])
def test_a_driven_band_pushes_as_much_air_as_its_area(name):
    """Far below the first mode the field is even, and ∮∂ₙu = −κ²∫u gives its level."""
    room, kappa = epw.Cavity(*banded_l((0, 0.3, 1))), 0.01
    area = {"side0band0": 3 * 0.3, "side0band1": 3 * 0.7, "side3band1": 0.7}[name]
    field = solved(room, kappa, {name: epw.Neumann(1)}, 1e-2)
    # The field is uneven by about (κ·diameter)² = 1e-3, which is under tol.
    np.testing.assert_allclose(field(POINTS), -area / (kappa**2 * 5), rtol=1e-2)
