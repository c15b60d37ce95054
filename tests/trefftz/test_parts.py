"""The solver's parts, each against a plainer way to the same numbers."""

import mpmath
import numpy as np
import pytest

import epw
from epw.trefftz.kernel import legendre_moments
from epw.trefftz.physics.known import Known, Piston
from epw.trefftz.system import factor, ordering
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
    conjugates = epw.PlaneWaves(
        -waves.directions.conj(), 9, log_scales=waves.log_scales.conj(), center=waves.center
    )
    norms = np.sqrt(epw.face_integrals(waves, waves, corners).diagonal().real)
    errors = np.abs(load.against(waves) - epw.face_integrals(conjugates, data, corners))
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
    assert 1e-7 < load.unresolved[0, 0] < 1e-3
    assert load.against(epw.PlaneWaves((0, 0, 1), 1, 1))[0, 0] == pytest.approx(np.pi / 8, rel=1e-4)


@pytest.mark.parametrize("point", [(0.3, 0.2, 0.1), (1.2, -0.1, 0), (0.4, 0.3, 2.1), (3, 2, 1)])
@pytest.mark.parametrize("kappa", [2 + 0.5j, 15 + 0j])
def test_a_piston_is_the_integral_of_point_sources(point, kappa):
    piston = Piston(np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0)], float))
    normal = np.array([1, -2, 3])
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


def filler(dense, right, sizes):
    starts = np.cumsum([0, *sizes])

    def fill(cell, rows, later, out):
        own = np.arange(starts[cell], starts[cell + 1])
        columns = np.concatenate(
            [own[rows.start :], *(np.arange(*starts[k : k + 2]) for k in later)]
        )
        out[:] = np.hstack([dense[np.ix_(own[rows], columns)], right[own[rows]]])

    return fill


@pytest.mark.parametrize("is_large", [False, True], ids=["one thread", "all threads"])
@pytest.mark.parametrize("sizes", [[5, 9, 1, 7, 6] * 8, [500, 60, 800, 3, 385]])
def test_the_factor_solves_as_a_dense_solve_does(sizes, is_large):
    rng, count = np.random.default_rng(0), len(sizes)
    pairs = [(k, (k + step) % count) for k in range(count) for step in (1, 7)[: 1 + (count > 7)]]
    is_linked = np.eye(count)
    is_linked[tuple(np.transpose(pairs))] = 1
    mask = is_linked.repeat(sizes, axis=0).repeat(sizes, axis=1)
    dense = mask * (rng.normal(size=(*mask.shape, 2)) @ (1, 1j))
    dense, right = dense + dense.T + 200 * np.eye(len(mask)), rng.normal(size=(len(mask), 3))
    order = ordering.elimination_order(sizes, pairs)
    found = factor.solved(sizes, order, 3, filler(dense, right, sizes), is_large)
    np.testing.assert_allclose(np.vstack(found), np.linalg.solve(dense, right), atol=1e-13)


def test_a_star_has_no_fill_and_a_large_cell_stores_half_its_block():
    star = ordering.elimination_order([10] * 5, [(0, k) for k in range(1, 5)])
    assert ordering.work([10] * 5, star)[0] == 16 * 100 * (5 + 4)
    assert ordering.work([20_000], [(0, [])])[0] == pytest.approx(8 * 20_000**2, rel=0.02)


@pytest.mark.parametrize("pivot", [0, 1e-12, np.nan])
def test_a_pivot_that_breaks_down_is_noticed_on_any_thread(pivot):
    dense, sizes = np.eye(6) + 0j, [2, 2, 2]
    dense[2:4, 2:4] = [[pivot, 1], [1, 0]]
    order = ordering.elimination_order(sizes, [(0, 1), (1, 2)])
    with np.errstate(all="ignore"), pytest.raises(factor.PivotError):
        factor.solved(sizes, order, 1, filler(dense, np.ones((6, 1)), sizes), True)


def test_a_solve_tries_more_damping_after_a_breakdown_and_then_says_so(monkeypatch):
    box, given = epw.Cavity.box((1, 1, 1)), {"walls": {"x0": epw.Dirichlet(1), "x1": epw.Robin(1)}}
    monkeypatch.setattr(factor, "_GROWTH", 0)
    with pytest.raises(ValueError, match="breaks down at a pivot"):
        epw.solve(box, 2, **given)
    plain, calls = factor.solved, []

    def fails_once(*arguments):
        monkeypatch.setattr(factor, "_GROWTH", 1e4 * len(calls))
        calls.append(arguments)
        return plain(*arguments)

    monkeypatch.setattr("epw.trefftz.discrete.solved", fails_once)
    assert epw.solve(box, 2, **given)((0.5, 0.3, 0.6)) == pytest.approx(np.exp(1j), abs=1e-3)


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
