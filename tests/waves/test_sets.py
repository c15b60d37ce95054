"""Selecting and joining waves, and their nodes."""

import pickle

import numpy as np
import pytest

import epw
from epw.waves import kernel, uncompiled
from epw.waves.plane import combine, is_paired, plain_traces, wave_table

EPS = np.finfo(float).eps
ROUNDING = 200 * EPS  # exponents stay under 100
CELL = epw.Polyhedron([(1, 0, 0), (3, 0, 0), (1, 1, 0), (1.5, 0.5, 2)])
POINTS = CELL.boundary_rule(20).points
WAVES = epw.evanescent_waves(2, 12, 4, domain=CELL)
join = epw.PlaneWaves.concatenate


def written_out(waves, points=POINTS):
    return waves.scales * np.exp(1j * waves.kappa * (points - waves.center) @ waves.directions.T)


def from_three_centres(kappa):
    return [
        epw.propagative_waves(kappa, 5),
        epw.evanescent_waves(kappa, 150, 6, domain=CELL),
        epw.evanescent_waves(kappa, 6, 1, domain=epw.Ball((1, 1, 1), 3)),
    ]


@pytest.mark.parametrize(
    "index",
    [
        *(0, -12, np.uint8(11), slice(2, 99), slice(None, None, -3)),
        *([3, 3, -1], np.int8([1, 0]), np.arange(12) % 3 == 1, [True] * 12),
    ],
)
def test_a_selection_is_those_columns(index):
    part = WAVES[index]
    np.testing.assert_array_equal(part(POINTS), WAVES(POINTS)[:, index].reshape(len(POINTS), -1))
    assert part.radius == CELL.radius


@pytest.mark.parametrize(
    ("index", "error", "message"),
    [
        (12, IndexError, "index 12 is out of range for a set of 12"),
        ([0, -13], IndexError, "index -13"),
        ([True, False], IndexError, "each of the 12 waves, got 2"),
        *((empty, ValueError, "empty") for empty in ([], slice(3, 3), np.zeros(12, bool))),
        *((bad, TypeError, "selected by") for bad in (1.0, True, None, "a", (0, 1), [[0, 1]])),
    ],
)
def test_a_bad_selection_is_refused(index, error, message):
    with pytest.raises(error, match=message):
        WAVES[index]


def test_iteration_gives_single_waves_and_numpy_sees_one_object():
    np.testing.assert_array_equal(np.hstack([wave(POINTS) for wave in WAVES]), WAVES(POINTS))
    assert np.asarray(WAVES).item() is WAVES
    assert np.array([WAVES, WAVES[:2]], object)[0] is WAVES
    with pytest.raises(TypeError, match="directions must be real or complex, got <PlaneWaves"):
        epw.PlaneWaves(WAVES, 2)


def test_parts_join_to_the_whole():
    whole = join(part for part in (WAVES[:5], WAVES[5], WAVES[6:]))
    np.testing.assert_array_equal(whole.log_scales, WAVES.log_scales, strict=True)
    np.testing.assert_array_equal(whole(POINTS), WAVES(POINTS))


@pytest.mark.parametrize("kappa", [2, 2 + 0.5j])
def test_sets_with_different_centres_keep_their_functions(kappa):
    sets = from_three_centres(kappa)
    waves, expected = join(sets), np.hstack([written_out(part) for part in sets])
    assert (waves.center.tolist(), waves.radius) == (CELL.center.tolist(), CELL.radius)
    for found in (
        waves(POINTS),
        written_out(waves),
        combine(waves, np.eye(len(waves)), POINTS),
        join([waves[:3], waves[3:]])(POINTS),
        pickle.loads(pickle.dumps(waves))(POINTS),
    ):
        np.testing.assert_allclose(found, expected, rtol=ROUNDING)
    slopes = np.hstack([part.gradient(POINTS) for part in sets])
    np.testing.assert_allclose(waves.gradient(POINTS), slopes, rtol=ROUNDING)


@pytest.mark.parametrize("sign", [1, -1])
def test_waves_with_phases_pair_only_with_their_conjugates(sign):
    d = np.vstack([WAVES.directions, -WAVES.directions.conj()])
    waves = epw.PlaneWaves(d, 2, log_scales=np.repeat([1j, sign * 1j], 12), center=CELL.center)
    assert is_paired(waves) == (sign == -1)
    found = combine(waves, np.eye(24)[:, [0, 23]], POINTS)
    np.testing.assert_allclose(found, written_out(waves)[:, [0, 23]], rtol=ROUNDING)


@pytest.mark.parametrize("loops", [kernel, uncompiled])
@pytest.mark.parametrize(("columns", "phase"), [(7, 0), (8, 2)])
def test_the_phase_is_an_optional_column_of_the_table(loops, columns, phase):
    table = wave_table(epw.PlaneWaves(WAVES.directions, 2, log_scales=2j))[:, :columns].copy()
    out = np.empty((len(POINTS), 12), complex, order="F")
    loops.fill(table, POINTS.copy(), plain_traces(len(POINTS)), out.real, out.imag)
    expected = np.exp(1j * phase + 2j * POINTS @ WAVES.directions.T)
    np.testing.assert_allclose(out, expected, rtol=ROUNDING)


def test_a_fit_with_joined_sets_is_right_and_is_saved_right(tmp_path):
    source = epw.PointSource((-4, 0, 0), 2)
    solution = epw.fit(source, 2, CELL, waves=join(from_three_centres(2)), tol=1e-4)
    np.testing.assert_allclose(solution(POINTS), source(POINTS), rtol=2e-4)
    solution.save(tmp_path / "u.npz")
    rounding = ROUNDING * np.abs(solution.coefficients).sum()
    found = epw.load(tmp_path / "u.npz")(POINTS)
    np.testing.assert_allclose(found, solution(POINTS), rtol=0, atol=rounding)


@pytest.mark.parametrize(
    ("sets", "message"),
    [
        ([], "one or more"),
        (3, "list of epw.PlaneWaves, got 3"),
        ([WAVES, WAVES.directions], "list of epw.PlaneWaves"),
        ([WAVES, epw.propagative_waves(2 + 1e-9j, 3)], r"one kappa, got 2.0 and \(2\+1e-09j\)"),
    ],
)
def test_sets_that_cannot_be_joined_are_refused(sets, message):
    with pytest.raises((TypeError, ValueError), match=message):
        join(sets)


@pytest.mark.parametrize("kappa", [5, 3 + 4j])
def test_nodes_come_back(kappa):
    nodes = np.random.default_rng(0).uniform(0.1, (3, 6, 6, 1), (200, 4))
    nodes[:, 3] = np.logspace(-20, 8, 200)
    found = epw.PlaneWaves(epw.direction(nodes, 5), kappa).nodes
    np.testing.assert_allclose(found, nodes, rtol=100 * EPS)  # a few ε, in angles down to 0.1


def test_nodes_give_the_directions_at_the_poles_and_for_real_ones():
    nodes = [(a, 2, 4, zeta) for a in (0, 1e-200, 1e-9, 1, np.pi) for zeta in (0, 7)]
    waves = epw.PlaneWaves([*epw.direction(nodes, 5), *-np.eye(3)], 5)
    np.testing.assert_allclose(epw.direction(waves.nodes, 5), waves.directions, atol=10 * EPS)
    assert not epw.propagative_waves(5, 50).nodes[:, 2:].any()
