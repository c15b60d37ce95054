import warnings

import numpy as np
import pytest

import epw
from benchmarks.modal_sum import WALLS, box_field
from epw.acoustics import absorbing, impulse_response, impulses

SIZE, SOURCE, SPEED = (4.3, 3.1, 2.4), np.array([0.7, 1.1, 0.9]), 335
SEATS = np.array([(3.9, 2.5, 1.7), (2.2, 0.4, 2)])
PANEL = absorbing([31.5, 63, 125], [0.2, 0.5, 0.3], sound_speed=SPEED)
HERTZ = np.linspace(15, 120, 23)


def respond(**changes):
    given = {"source": SOURCE, "walls": PANEL, "max_frequency": 120, "sound_speed": SPEED}
    return impulse_response(epw.Cavity.box(SIZE), SEATS, **given | changes)


def spectrum(h, hertz):
    return np.exp(2j * np.pi * hertz[:, None] * h.times) @ h.values.T


def exact(hertz, beta):
    kappas = 2 * np.pi * hertz / SPEED
    return np.array(
        [box_field(SIZE, k, SOURCE, SEATS, dict.fromkeys(WALLS, beta(k))) for k in kappas]
    )


@pytest.fixture(scope="module")
def h():
    return respond()


def test_its_spectrum_is_the_exact_sums(h):
    assert h.band == (15, 120)
    np.testing.assert_allclose(
        abs(spectrum(h, HERTZ)), abs(exact(HERTZ, PANEL.admittance)), rtol=0.01
    )
    assert np.abs(spectrum(h, np.array([150, 400]))).max() < 1e-3 * np.abs(spectrum(h, HERTZ)).max()


def test_nothing_comes_before_the_direct_sound(h):
    for values, seat in zip(h.values, SEATS, strict=True):
        early = values[h.times < np.linalg.norm(seat - SOURCE) / SPEED]
        assert np.abs(early).max() < 10 ** (-50 / 20) * np.abs(values).max()


def test_its_length_follows_the_decay_and_it_says_what_it_assumed(h):
    rest = np.cumsum(h.values[:, ::-1] ** 2, axis=1)[:, ::-1]
    assert 0.5 < (rest > 1e-6 * rest[:, :1]).mean(axis=1).max() < 0.9
    assert "causal" in h.filter
    assert "no phase" in h.notes[-1]


def test_a_duration_gives_the_same_start(h):
    short = respond(duration=0.15)
    assert short.values.shape == (2, 7200)
    np.testing.assert_allclose(short.values, h.values[:, :7200], atol=3e-3 * np.abs(h.values).max())


def test_a_lossless_room_needs_a_duration_and_then_is_exact():
    """Damped by e^(−σt), its spectrum is the field in lossy air, times the filter there."""
    with pytest.raises(ValueError, match="rings for ever: give a duration"):
        respond(walls=epw.Neumann())
    found = respond(walls=epw.Neumann(), duration=1, sample_rate=2000)
    hertz = HERTZ[2:-2] + 1.2j
    expected = exact(hertz, lambda _: 0) * impulses.band_pass(15, 120).at(hertz)[:, None]
    np.testing.assert_allclose(spectrum(found, hertz), expected, atol=3e-3 * np.abs(expected).max())


def test_a_sound_that_outlasts_the_limit_is_cut_with_a_warning(monkeypatch):
    monkeypatch.setattr(impulses, "_LONGEST", 3)
    with pytest.warns(epw.AccuracyWarning, match="fallen by only .* cut off at 8 s"):
        found = respond(walls=epw.Robin(1e-3), max_frequency=50, sample_rate=500, tol=1e-2)
    assert found.values.shape == (2, 4000)


def test_a_wall_that_is_not_causal_gets_a_warning():
    with pytest.warns(epw.AccuracyWarning, match="not causal"):
        respond(walls=epw.Robin(0.1 + 0.4j), max_frequency=60)


def test_several_sources_add_an_axis():
    both = respond(source=[SOURCE, (1, 2, 2)], max_frequency=40, tol=1e-2, sample_rate=1000)
    assert both.values.shape == (2, 2, len(both.times))
    with pytest.warns(epw.AccuracyWarning, match="band-pass filter"):
        assert len(epw.plot.decay(both).lines) == 4


def test_pyfar_reads_the_file(h, tmp_path):
    h.save(tmp_path / "seats.wav")
    with warnings.catch_warnings(action="ignore"):  # its own deprecations
        import pyfar

        signal = pyfar.io.read_audio(tmp_path / "seats.wav")
    assert signal.sampling_rate == 48000
    np.testing.assert_array_equal(signal.time, h.values.astype(np.float32))
    with pytest.raises(ValueError, match=r"'\.wav'"):
        h.save(tmp_path / "seats.mp3")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"max_frequency": 0}, "max_frequency must be a positive"),
        ({"min_frequency": 120}, "is empty"),
        ({"sound_speed": 343}, "made for sound_speed=335, but the response has sound_speed=343"),
        ({"sample_rate": 250}, "sample_rate must be over 288"),
        ({"duration": -1}, "duration must be a positive"),
        ({"duration": 1e5}, "GB of memory"),
        ({"max_frequency": 15000}, "wavelengths across"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        respond(**change)
