import numpy as np
import pytest
from scipy import linalg

import epw
from epw.geometry.ball import BallShape
from epw.solver import least_squares
from epw.solver.conditions import BOUNDARIES, Condition
from epw.solver.dense import DenseSystem
from epw.solver.plan import Plan, symmetric_waves
from epw.solver.symmetric import SymmetricSystem


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize(("rows", "columns"), [(150, 101), (20, 70), (5, 1)])
def test_qr_solves_the_stacked_problem(rows, columns, dtype):
    noise = np.random.default_rng(0).normal(size=(rows, 2 * columns + 6)).view(dtype)
    matrix, targets = noise[:, :columns], noise[:, -3:]
    space = least_squares.Workspace(rows, columns, 3, dtype)
    space.matrix[:], space.targets[:] = matrix, targets
    assert 0.8 < space.largest_singular_value() / linalg.norm(matrix, 2) < 1 + 1e-12
    expected = linalg.solve(
        matrix.conj().T @ matrix + 0.25 * np.eye(columns), matrix.conj().T @ targets
    )
    np.testing.assert_allclose(space.solve(0.5), expected, atol=1e-11)  # condition 1e3 times ε·n


def test_svd_drops_small_values_and_survives_a_failure_of_gesdd(monkeypatch):
    def failing(*args, **options):
        raise linalg.LinAlgError

    monkeypatch.setattr(np.linalg, "svd", failing)
    solution, values = least_squares.truncated_svd(np.diag([4j, 2, 1]), np.ones((3, 1)), 0.5)
    np.testing.assert_allclose(solution[:, 0], [-0.25j, 0.5, 0])
    np.testing.assert_allclose(values, [4, 2, 1])


@pytest.mark.parametrize("copies", [4, 7])
@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_symmetric_solver_matches_the_dense_one(boundary, copies, monkeypatch):
    # With the true σ_max and a large λ, even the coefficients must agree, to ε/λ².
    monkeypatch.setattr(
        least_squares.Workspace, "largest_singular_value", lambda s: linalg.norm(s.matrix, 2)
    )
    ball, condition = epw.Ball((1, 2, 3), 2), Condition(boundary, 2.0)
    shape = BallShape(ball.center, ball.radius, copies)
    waves, rule = symmetric_waves(2, 280, 7, ball, copies, 0), shape.rule(420, "gauss")
    values = np.column_stack(
        [condition.trace(epw.PointSource(p, 2), rule) for p in [(6, 0, 0), (0, 0, -1)]]
    )
    dense, symmetric = (
        DenseSystem(waves, condition, rule),
        SymmetricSystem(waves, condition, rule, copies, 2),
    )
    expected, found = (
        system.solve(values, 1e-3, lambda done: None) for system in (dense, symmetric)
    )
    assert np.abs(found - expected).max() < 1e-9 * np.abs(expected).max()
    checks = shape.check_rule(420)
    np.testing.assert_allclose(
        symmetric.traces(found, checks), dense.traces(found, checks), atol=1e-14
    )


def test_the_ball_gets_the_symmetric_solver_and_the_asked_size():
    system = Plan(epw.Ball(), Condition("dirichlet", 5.0)).system(2704)[0]
    assert (system.copies, len(system.waves)) == (13, 2704)
