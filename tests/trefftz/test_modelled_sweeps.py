"""`sweep` by its reduced model, against a box's exact sum."""

import numpy as np
import pytest

import epw
from benchmarks import exact_draws
from benchmarks.modal_sum import WALLS, box_field
from epw.trefftz import answers

SIZE, SOURCE, TOL = (5, 3.7, 2.6), (1.1, 1.3, 0.8), 1e-3
SEATS = np.array([(4, 3, 2), (2.9, 0.5, 1.7), (5, 3.7, 0)])
KAPPAS = np.linspace(0.4, 2, 300)
PROBES = np.array(SIZE) * (0.45 + 0.55 * np.random.default_rng(0).random((30, 3)))


def sweep(kappas=KAPPAS, **changes):
    given = {"source": SOURCE, "walls": epw.Robin(0.03), "tol": TOL} | changes
    return epw.sweep(epw.Cavity.box(SIZE), kappas, SEATS, **given)


def true_errors(values, kappas, beta, source=SOURCE):
    points = np.vstack([SEATS, PROBES])
    exact = np.array(
        [box_field(SIZE, k, source, points, dict.fromkeys(WALLS, beta(k))) for k in kappas]
    )
    sizes = np.sqrt(np.mean(np.abs(exact) ** 2, axis=1))
    return np.abs(values - exact[:, : len(SEATS)]).max(axis=1) / sizes


@pytest.fixture
def solved(monkeypatch):
    """Each κ that was solved, and whether it was a sample for the model."""
    heard, solve_request = [], answers.solve_request

    def listening(request, kappa, start, loads):
        heard.append((kappa, loads is not None))
        return solve_request(request, kappa, start=start, loads=loads)

    monkeypatch.setattr(answers, "solve_request", listening)
    return heard


@pytest.mark.parametrize(
    "beta",
    [
        lambda kappa: 0.003,
        lambda kappa: 0.03 if kappa < 1.234 else 0.15 - 0.05j,
        lambda kappa: 0.03 + 0.2 * (abs(kappa - KAPPAS[147]) < 1e-9),
        epw.acoustics.porous(0.2, 5e3).admittance,
    ],
    ids=["nearly rigid", "a step", "one odd wavenumber", "porous"],
)
def test_the_model_saves_solves_checks_itself_and_is_honest(beta, solved):
    response, some = sweep(walls=epw.Robin(beta)), np.r_[0:300:7, 145:160]
    errors = true_errors(response.values[some], KAPPAS[some], beta)
    assert response.errors.max() <= TOL
    assert (errors < 3 * response.errors[some]).all()
    assert len(solved) < len(KAPPAS) / 5
    assert not all(is_sample for _, is_sample in solved)


def test_any_order_repeats_lossy_air_and_several_sources():
    kappas = np.random.default_rng(1).permutation(np.append(KAPPAS[:150], KAPPAS[:5])) + 0.01j
    sources = [(0.4, 0.5, 0.6), SOURCE]
    response = sweep(kappas, source=sources, method="model")
    np.testing.assert_array_equal(response.kappas, kappas)
    for k, source in enumerate(sources):
        errors = true_errors(response.values[::9, :, k], kappas[::9], lambda _: 0.03, source)
        assert errors.max() < 3 * TOL


def test_an_admittance_of_noise_is_solved_directly(solved):
    betas = dict(zip(KAPPAS[:40], np.random.default_rng(2).uniform(0.02, 0.3, 40), strict=True))
    response = sweep(KAPPAS[:40], walls=epw.Robin(betas.get), method="model")
    assert true_errors(response.values, KAPPAS[:40], betas.get).max() < 3 * TOL


def test_direct_solves_each_and_other_methods_are_refused(solved):
    sweep(KAPPAS[:16], method="direct", tol=1e-2)
    assert solved == [(kappa, False) for kappa in KAPPAS[:16]]
    with pytest.raises(ValueError, match="method must be one of 'auto', 'direct', 'model'"):
        sweep(method="fast")


def test_it_resumes_and_its_progress_only_rises(solved, tmp_path):
    def interrupt(done, count):
        if len(solved) == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(KAPPAS[:100], folder=tmp_path, progress=interrupt)
    heard = []
    sweep(KAPPAS[:100], folder=tmp_path, progress=lambda *counts: heard.append(counts))
    assert len(solved) == len(set(solved)) > 5
    assert (heard == sorted(heard), heard[0][0] > 0, heard[-1]) == (True, True, (100, 100))


def test_two_workers_share_the_samples():
    values = sweep(KAPPAS[:100], workers=2).values[::9]
    assert true_errors(values, KAPPAS[:100:9], lambda _: 0.03).max() < 3 * TOL


def test_a_mode_that_clings_to_a_wall_is_in_the_model(solved, monkeypatch):
    """The source, 2.2 from the wall, drives it by 2e-4, and it is one step of κ wide."""
    monkeypatch.setattr("epw.trefftz.reduced.responses._THINNEST", 10)
    size, source, betas = (3, 2, 1.7), (2.2, 0.7, 0.6), {"x0": 0.001 - 4j, "x1": 0.02}
    receivers, kappas = [(0, 1.3, 1), (0.5, 0.3, 0.3), (0, 0, 0)], np.linspace(0.8, 1.6, 300)[:150]
    walls = {name: epw.Robin(beta) for name, beta in betas.items()}
    found = epw.sweep(epw.Cavity.box(size), kappas, receivers, source=source, walls=walls, tol=1e-2)
    assert len(solved) < 50
    for k in (65, 128, 141):  # at three of them
        exact = box_field(size, kappas[k], source, receivers, betas)
        assert np.abs(found.values[k] - exact).max() < 1e-2 * np.abs(exact).max()


@pytest.mark.parametrize("beta", [1e-3 - 2.5j, 1e-3 - 300j])
def test_modes_that_cling_in_a_thin_layer_are_left_to_direct_solves(solved, beta):
    """At a receiver on the wall, the model would be off by four times its estimate."""
    sweep(KAPPAS[:16], walls={"x0": epw.Robin(beta)}, method="model", tol=1e-2)
    assert not any(is_sample for _, is_sample in solved)


@pytest.mark.parametrize("seed", [4, 34])
def test_the_tolerance_holds_in_a_corner_before_a_nearly_soft_wall(seed):
    outcome = exact_draws.draw(seed)
    assert outcome.true < min(3 * outcome.reported, outcome.tol)
