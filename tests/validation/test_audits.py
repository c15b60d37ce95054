import numpy as np
import pytest

import epw
from epw.validation import audit, audit_waves
from epw.validation.subjects import SUBJECTS
from epw.validation.wave_sets import standard_sets
from epw.waves.plane import is_paired


@pytest.mark.parametrize("name", SUBJECTS)
def test_the_corners_of_the_range_hold(name):
    for row in audit(name, samples=2):
        assert row.passed, row


@pytest.mark.parametrize("factor", [1 + 1e-11, np.nan])
@pytest.mark.parametrize(
    ("module", "name"), [(epw, "beta"), (epw, "spherical_wave"), (epw.special, "ferrers")]
)
def test_a_planted_error_at_low_degree_is_reported(module, name, factor, monkeypatch):
    original = getattr(module, name)
    monkeypatch.setattr(
        module, name, lambda ell, *a: original(ell, *a) * (factor if ell < 5 else 1)
    )
    plain, logarithm = audit(name, samples=10, max_degree=100)
    assert (plain.passed, logarithm.passed) == (False, True)
    assert not plain.worst <= plain.bound


def test_a_silent_overflow_is_reported(monkeypatch):
    monkeypatch.setattr(epw.special.scaled, "warn", lambda message: None)
    assert not audit("beta", samples=0)[0].passed


def test_the_range_narrows_and_the_printed_formula_gives_out():
    row = audit("log_beta", samples=20, min_degree=100, max_degree=150, min_kappa=1, max_kappa=3)[0]
    assert all(100 <= s.degree <= 150 and 1 <= s.kappa <= 3 for s in row.samples)
    assert row.peers["printed"]["fails_at_degree"] >= 100
    assert row.worst_input.startswith("epw.beta(1")


def test_propagative_waves_stop_at_a_degree_and_evanescent_ones_do_not():
    few, many = (audit_waves(standard_sets(3, size, 0)["propagative"]) for size in (600, 1400))
    evanescent = audit_waves(standard_sets(3, None, 0)["evanescent"])
    assert few.stable_degree == many.stable_degree < 12 <= evanescent.stable_degree
    assert many.rank < 1.1 * few.rank < evanescent.rank
    assert (many.norms >= many.bounds * (1 - 1e-9)).all()
    assert many.norms[0] == pytest.approx(many.bounds[0], rel=1e-3)
    assert evanescent.bounds is None
    assert evanescent.norms[: 13**2].max() < many.norms[12**2] / 100


def test_real_and_complex_arithmetic_give_the_same_audit():
    paired = standard_sets(2, 60, 0)["evanescent"]
    shuffled = epw.PlaneWaves(np.roll(paired.directions, 1, axis=0)[[1, 0, *range(2, 60)]], 2)
    assert (is_paired(paired), is_paired(shuffled)) == (True, False)
    first, second = (audit_waves(waves, 3) for waves in (paired, shuffled))
    np.testing.assert_allclose(first.singular_values, second.singular_values, atol=1e-13)
    np.testing.assert_allclose(first.norms, second.norms, rtol=1e-8)


def test_a_set_is_audited_on_the_ball_that_it_was_made_for():
    ball = epw.Ball((5, 0, 0), 0.1)
    small, unit = epw.evanescent_waves(30, 300, 7, domain=ball), epw.evanescent_waves(3, 300, 7)
    expected = audit_waves(unit)
    for found in (audit_waves(small), audit_waves(small, rule=ball.boundary_rule(3 * 16**2))):
        assert found.verdict == expected.verdict
        np.testing.assert_allclose(found.norms, expected.norms, rtol=1e-6)
    with pytest.raises(ValueError, match="on a sphere about the centre"):
        audit_waves(small, rule=epw.cube().boundary_rule(700))


def test_the_default_degree_is_one_that_fits_in_memory():
    assert len(audit_waves(epw.propagative_waves(30, 100)).by_degree()) == 11
