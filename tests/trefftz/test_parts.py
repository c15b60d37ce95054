"""The solver's parts, each against a plainer way to the same numbers."""

import mpmath
import numpy as np
import pytest

import epw
from epw.trefftz.kernel import legendre_moments
from epw.trefftz.physics.known import Known, Piston
from epw.trefftz.system import blocks
from epw.trefftz.system.loads import Load
from epw.waves import kernel, uncompiled


@pytest.mark.parametrize(
    "z", [0, 1e-9, 0.1j, 0.9, np.pi * 1j, 4.4934j, -7 + 30j, 99, 101j, -101, 1e5 + 3e4j]
)
def test_legendre_moments_are_bessel_functions(z):
    found = np.empty((1, 20), complex)
    legendre_moments(np.array([z], complex), found)
    with mpmath.workdps(40):
        z = mpmath.mpc(z)
        series = [
            mpmath.hyp0f1(j + 1.5, z**2 / 4) * z**j / mpmath.fac2(2 * j + 1) for j in range(20)
        ]
        expected = np.array([2 * value * mpmath.exp(-abs(z.real)) for value in series], complex)
    assert np.abs(found[0] - expected).max() < 1e-14 * np.abs(expected).max()


@pytest.mark.parametrize(
    "corners",
    [
        [(0, 0, 0), (2, 0, 0), (2, 0, 1), (0, 0, 1)],
        [(0, 0, 0), (2, 0, 0), (0, 1, 0)],
        [(0, 0, 0), (2, 0, 0), (2, 0.3, 0), (1, 1, 0), (0, 0.8, 0)],
    ],
)
def test_loads_are_exact_even_against_the_steepest_waves(corners):
    cell = epw.Polyhedron(np.array([*np.ndindex(2, 2, 2)]) * (2, 1, 1))
    sets = [
        epw.evanescent_waves(9, 200, domain=cell),
        epw.edge_waves(9, cell, [(0, 0, 0), (0, 0, 1)]),
    ]
    waves, data = epw.PlaneWaves.concatenate(sets), epw.evanescent_waves(9, 3, 60, domain=cell)
    load = Load(np.array(corners, float), lambda x, k: data(x)[:, k], np.full(3, 1e-12), 9, np.inf)
    norms = np.sqrt(epw.face_integrals(waves, waves, corners).diagonal().real)
    errors = np.abs(load.against(waves) - epw.face_integrals(waves, data, corners))
    assert (errors / norms[:, None]).max() < 1e-11


def test_data_with_a_jump_are_reported_as_unresolved():
    square = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)
    load = Load(
        square,
        lambda x, k: (x[:, :1] ** 2 + x[:, 1:2] ** 2 < 0.5) + 0j,
        np.full(1, 1e-9),
        1,
        np.inf,
    )
    assert 1e-7 < load.unresolved[0] < 1e-3
    assert load.against(epw.PlaneWaves((0, 0, 1), 1, 1))[0, 0] == pytest.approx(np.pi / 8, rel=1e-4)


@pytest.mark.parametrize("point", [(0.3, 0.2, 0.1), (1.2, -0.1, 0), (0.4, 0.3, 2.1), (3, 2, 1)])
@pytest.mark.parametrize("kappa", [2 + 0.5j, 15 + 0j])
def test_a_piston_is_the_integral_of_point_sources(point, kappa):
    piston, normal = (
        Piston(np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0)], float)),
        np.array([1, -2, 3]),
    )
    source = epw.PointSource(point, kappa)

    t, weights = np.polynomial.legendre.leggauss(80)
    x, share = np.meshgrid((t + 1) / 2, (t + 1) / 2, indexing="ij")
    nodes = np.stack([x, (1 - x) * share, 0 * x], axis=-1)
    values = (0.5j * source(nodes) - source.gradient(nodes) @ normal) * (1 - x) / 4
    found = piston.trace(kappa, 0.5j, np.array([[*point, *normal]], float))[0]
    assert found == pytest.approx(weights @ values @ weights, rel=1e-8)


def test_known_sources_fall_into_their_columns_with_and_without_a_compiler(monkeypatch):
    positions, points = np.random.default_rng(0).normal(size=(2, 300, 3))
    known = Known(positions[:3], np.array([1, 2j, 3]), np.array([0, 2, 2]), (), np.empty(0))
    sources = [epw.PointSource(position, 3 + 1j) for position in positions[:3]]
    first, second, third = (s.gradient(points)[:, 2] + 2j * s(points) for s in sources)
    expected = np.column_stack([first, 0 * first, 2j * second + 3 * third])
    for loop in (kernel.add_sources, uncompiled.add_sources):
        monkeypatch.setattr(kernel, "add_sources", loop)
        for columns in ([0, 1, 2], [2], [0, 1]):
            found = known.trace(3 + 1j, points, np.array([0.0, 0, 1]), 2j, np.array(columns))
            assert found == pytest.approx(expected[:, columns], rel=1e-13)


@pytest.mark.parametrize("prompt", [1e10, 500], ids=["at once", "in strips"])
def test_the_block_solve_is_a_dense_solve_that_stores_only_its_fill(prompt, monkeypatch):
    monkeypatch.setattr(blocks, "_PROMPT", prompt)
    rng, sizes = np.random.default_rng(0), [5, 9, 4, 7, 6]
    ring = [(k, (k + 1) % 5) for k in range(5)]
    keys = [*ring, *(pair[::-1] for pair in ring), *((k, k) for k in range(5))]
    given = {
        (i, j): np.asfortranarray(rng.normal(size=(sizes[i], sizes[j], 2)) @ (1, 1j))
        for i, j in keys
    }
    dense = np.block(
        [
            [given.get((i, j), np.zeros((m, n))) for j, n in enumerate(sizes)]
            for i, m in enumerate(sizes)
        ]
    )
    right = [np.asfortranarray(rng.normal(size=(size, 2)) + 0j) for size in sizes]
    expected = np.linalg.solve(dense, np.vstack(right))
    order = blocks.elimination_order(sizes, ring)
    blocks.eliminate(given, right, order)
    assert np.vstack(blocks.substitute(given, right, order)) == pytest.approx(expected, rel=1e-9)
    star = blocks.elimination_order([10] * 5, [(0, k) for k in range(1, 5)])
    assert blocks.work([10] * 5, star)[0] == 16 * 100 * (5 + 2 * 4)


def test_a_singular_block_is_refused():
    ones = np.ones((3, 3), complex, order="F")
    with pytest.raises(ValueError, match="singular"):
        blocks.eliminate({(0, 0): ones}, [ones.copy("F")], [(0, [])])


def test_the_gradient_in_a_lossy_medium_is_that_of_the_values():
    field = epw.solve(epw.Cavity.box((1, 1, 1)), 2 + 0.5j, source=(0.3, 0.4, 0.5), tol=1e-2)
    point, steps = np.array([0.7, 0.8, 0.6]), 1e-4 * np.eye(3)
    slopes = (field(point + steps) - field(point - steps)) / 2e-4
    assert field.gradient(point) == pytest.approx(slopes, abs=1e-6)  # h² times a third derivative


def test_rough_data_beside_smooth_data_keep_their_own_column():
    """Only the rough column is sampled again on smaller panels, so it is asked for alone."""

    def data(points, normals):
        spot = np.exp(-((points[:, :2] - 0.4) ** 2).sum(axis=1) / 0.02**2)
        return np.column_stack([np.ones(len(points)), spot])

    box, points = epw.Cavity.box((1, 1, 1)), [(0.5, 0.5, 0.7), (0.2, 0.9, 0.9)]
    first, second = (
        epw.solve(box, 2, walls={"floor": epw.Neumann(given)}, tol=0.3)(points)
        for given in (data, lambda x, n: data(x, n)[:, ::-1])
    )
    assert first == pytest.approx(second[:, ::-1], rel=1e-4)  # the same waves: only rounding grows
