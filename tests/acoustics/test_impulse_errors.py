"""The error that an impulse response reports, against exact ones. In each case, one term rules."""

import numpy as np
import pytest

import epw
from benchmarks.exact_responses import constant, impulse_error, panel, walls_of
from benchmarks.modal_sum import WALLS
from epw.acoustics import impulses

SIZE, SOURCE, SEAT = np.array([3, 2, 1.7]), np.array([0.5, 0.7, 0.6]), np.array([[2.5, 0.3, 0.3]])
DAMPED = dict.fromkeys(WALLS, constant(0.1))


def errors(admittances, period=None, **given):
    """The true one, and the reported one."""
    given = {"max_frequency": 70, "sample_rate": 400, "walls": walls_of(admittances)} | given
    h = epw.acoustics.impulse_response(epw.Cavity.box(SIZE), SEAT, source=SOURCE, **given)
    return impulse_error(h, SIZE, SOURCE, SEAT, admittances, period), h.error


@pytest.mark.parametrize(
    ("admittances", "duration"),
    [
        ({"x0": panel(1, 100, 1.05)}, 0.4),
        ({"x0": panel(1, 2000, 1.05), "y1": panel(1, 300, 0.7)}, 0.3),
        ({"x0": constant(0.1)}, 0.02),
    ],
    ids=["a panel", "two sharp panels", "a short response"],
)
def test_a_causal_wall_is_continued_within_the_tolerance_and_gets_no_warning(admittances, duration):
    true, reported = errors(admittances, duration=duration)
    assert reported / 10 < true < min(3 * reported, 1e-3)


def test_the_errors_of_the_solves_count_until_silence(monkeypatch):
    """All have one phase. Random ones would fill the period, and count as left out."""
    plain = epw.trefftz.answers.answer_of

    def too_loud(field, receivers):
        answer = plain(field, receivers)
        return answer._replace(values=1.05 * answer.values, error=0.05)

    monkeypatch.setattr("epw.trefftz.answers.answer_of", too_loud)
    monkeypatch.setattr("epw.trefftz.reduced.responses._MOST_FIELDS", 0)
    monkeypatch.setattr(impulses, "_first_period", lambda *arguments: 1)
    true, reported = errors(DAMPED, 1.5, tol=0.02, min_frequency=20, max_frequency=40)
    assert true == pytest.approx(reported, rel=0.3)


def test_the_errors_of_the_solves_count_over_a_duration(monkeypatch):
    plain, random = epw.trefftz.answers.answer_of, np.random.default_rng(0)

    def rough(field, receivers):
        answer = plain(field, receivers)
        turn = np.exp(2j * np.pi * random.random())
        return answer._replace(values=answer.values * (1 + 0.05 * turn), error=0.05)

    monkeypatch.setattr("epw.trefftz.answers.answer_of", rough)
    monkeypatch.setattr("epw.trefftz.reduced.responses._MOST_FIELDS", 0)
    true, reported = errors(DAMPED, tol=0.06, duration=0.2, max_frequency=40)
    assert reported / 3 < true < 2 * reported


def test_the_later_periods_count(monkeypatch):
    monkeypatch.setattr(impulses, "_SHARE", 2.5)
    true, reported = errors({}, duration=0.3, tol=2e-3)
    assert 2e-3 < true < 1.5 * reported < 4 * true


def test_the_sound_that_is_left_out_counts(monkeypatch):
    monkeypatch.setattr(impulses, "_KEPT", 0.7)
    given = {"source": SOURCE, "walls": epw.Robin(0.02), "max_frequency": 70, "sample_rate": 400}
    with pytest.warns(epw.AccuracyWarning, match="mostly from the sound that is left out"):
        h = epw.acoustics.impulse_response(epw.Cavity.box(SIZE), SEAT, **given)
    whole = epw.acoustics.impulse_response(epw.Cavity.box(SIZE), SEAT, duration=1.5, **given)
    rest = np.linalg.norm(whole.values[:, len(h.times) :]) / np.linalg.norm(whole.values)
    assert h.error == pytest.approx(rest, rel=0.3)


def test_what_the_continuation_loses_of_an_admittance_counts(monkeypatch, recwarn):
    """An echo in the wall makes a ripple, which a fit of few terms over a short period loses."""
    monkeypatch.setattr("epw.trefftz.reduced.continuation._TERMS", 3)
    monkeypatch.setattr("epw.trefftz.reduced.continuation._WIDTH", 20)
    monkeypatch.setattr(impulses, "_LONGEST", 1)
    rippled = DAMPED | {"x0": lambda kappa: 0.3 + 0.2 * np.exp(25j * kappa)}
    true, reported = errors(rippled, duration=0.2)
    assert "mostly from an admittance's kinks or ripples" in str(recwarn[0].message)
    assert reported / 30 < true < reported
    assert true > 3e-3


def test_a_wall_with_a_pole_above_the_axis_is_not_passed_in_silence(monkeypatch):
    """As from a measurement under the other time factor."""
    monkeypatch.setattr(impulses, "_LONGEST", 1)
    walls = DAMPED | {"x0": lambda kappa: np.conj(panel(0.5, 200, 1.05)(kappa))}
    with pytest.warns(epw.AccuracyWarning, match="admittance"):
        epw.acoustics.impulse_response(
            epw.Cavity.box(SIZE),
            SEAT,
            source=SOURCE,
            walls=walls_of(walls),
            max_frequency=70,
            duration=0.2,
        )


@pytest.mark.parametrize(("beta", "is_ours"), [(0.2, True), (0.003, False)])
def test_a_decay_that_is_the_filter_s_gets_a_warning(beta, is_ours, recwarn):
    given = {"source": (1, 1, 1), "max_frequency": 90, "sample_rate": 500, "tol": 1e-2}
    room = epw.Cavity.box((4, 3, 2.5))
    h = epw.acoustics.impulse_response(room, (3.1, 2.2, 1.4), walls=epw.Robin(beta), **given)
    epw.plot.decay(h)
    expected = ["which takes 0.73 s to fall by 60 dB" in str(own.message) for own in recwarn]
    assert expected == [True] * is_ours


def test_a_decay_that_is_cut_short_is_told_so():
    given = {"source": SOURCE, "walls": epw.Neumann(), "max_frequency": 70, "tol": 1e-2}
    h = epw.acoustics.impulse_response(epw.Cavity.box(SIZE), SEAT, duration=0.3, **given)
    with pytest.warns(epw.AccuracyWarning, match="ends while the room still sounds"):
        epw.plot.decay(h)


@pytest.mark.filterwarnings("ignore:the error is", "ignore:sound of")
def test_the_frequencies_under_the_first_count(monkeypatch):
    monkeypatch.setattr("epw.acoustics.synthesis._NEGLIGIBLE", 300)
    true, reported = errors(DAMPED, duration=0.2, min_frequency=25, max_frequency=40)
    assert reported / 10 < true < 3 * reported
    assert true > 1e-2


@pytest.mark.filterwarnings("ignore:the error is", "ignore:sound of")
def test_the_step_at_the_top_of_the_spectrum_counts(monkeypatch):
    monkeypatch.setattr("epw.acoustics.synthesis.STOP", 1.04)
    true, reported = errors(DAMPED, duration=0.2, max_frequency=40)
    assert reported / 10 < true < 3 * reported
    assert true > 3e-3


def test_a_pole_that_the_continuation_passes_counts(monkeypatch):
    """The exact response is taken on the real axis."""
    monkeypatch.setattr(impulses, "_LONGEST", 1)
    walls = DAMPED | {"x0": lambda kappa: np.conj(panel(0.5, 200, 0.6)(kappa))}
    with pytest.warns(epw.AccuracyWarning):
        true, reported = errors(walls, 3, duration=0.2, min_frequency=20, max_frequency=40)
    assert reported / 10 < true < reported
