import json
import pickle

import numpy as np
import pytest
from scipy.integrate import quad

import epw
from epw.acoustics import absorbing, porous, read_material

OCTAVES = [125, 250, 500, 1000, 2000, 4000]
WIDE = np.geomspace(0.1, 1e5, 400)


def at(material, hertz, sound_speed=343):
    return np.array(
        [material.admittance(2 * np.pi * f / sound_speed) for f in np.atleast_1d(hertz)]
    )


def paris(beta):
    def absorbed(angle):
        return (1 - abs((np.cos(angle) - beta) / (np.cos(angle) + beta)) ** 2) * np.sin(2 * angle)

    return quad(absorbed, 0, np.pi / 2, points=[1.5, 1.57])[0]


@pytest.fixture
def read(tmp_path):
    def from_text(text, name=None):
        (tmp_path / "table").write_text(text, "utf-8")
        return read_material(tmp_path / "table", name)

    return from_text


def test_a_layer_with_a_gap_is_the_product_of_two_transfer_matrices():
    """In Miki's own convention, e^(+iωt), and so conjugated."""
    f, speed, x = 310, 340, 1000 * 310 / 2e4
    kappa = 2 * np.pi * f / speed
    z, k = 1 + (5.5 - 8.43j) * x**-0.632, kappa * (1 + (7.81 - 11.41j) * x**-0.618)

    def matrix(z, turn):
        return np.array(
            [[np.cos(turn), 1j * z * np.sin(turn)], [1j * np.sin(turn) / z, np.cos(turn)]]
        )

    pressure, velocity = matrix(z, 0.04 * k) @ matrix(1, 0.15 * kappa) @ [1, 0]
    found = at(porous(0.04, 2e4, gap=0.15, sound_speed=speed), f, speed)
    assert found == pytest.approx(np.conj(velocity / pressure), rel=1e-12)


@pytest.mark.parametrize("layer", [porous(0.01, 3e3), porous(0.5, 1e6), porous(0.02, 1e4, gap=0.4)])
def test_layers_are_passive_and_can_be_sent_to_workers(layer):
    assert (at(pickle.loads(pickle.dumps(layer)), WIDE).real >= 0).all()
    assert isinstance(layer, epw.Robin)


@pytest.mark.parametrize(
    "table",
    [
        [0.01, 0.01, 0.02, 0.02, 0.03, 0.05],
        [0.11, 0.58, 0.94, 0.95, 0.95, 0.9],
        [0.08, 0.5, 0.88, 0.27, 0.09, 0.04],
        [0.72, 0.4, 0.68, 0.55, 0.8, 0.6],
        [0, 0, 0.05, 0.3, 0.5, 0.5],
        [0.3] * 6,
        [0] * 6,
    ],
)
def test_a_table_comes_back_by_paris_and_is_passive_and_held_beyond_its_ends(table):
    material = absorbing(OCTAVES, table, sound_speed=330)
    found = [*map(paris, at(material, [40, *OCTAVES, 12000], 330))]
    np.testing.assert_allclose(found[1:-1], table, atol=0.03)
    np.testing.assert_allclose([found[0], found[-1]], [table[0], table[-1]], atol=0.08)
    assert (at(material, WIDE).real >= 0).all()
    assert "end values are held" in repr(material)
    assert "no phase" in material.notes[-1]


def test_a_table_is_causal():
    """Its admittance, less the value at infinity, is the spectrum of something that starts at 0."""
    material, hertz = absorbing([100, 200, 400], [0.1, 0.6, 0.3]), np.arange(1, 2**14) * 2.0
    spectrum = (at(material, hertz) - at(material, 1e9)) / (1 - 1j * hertz / 500) ** 2
    kernel = np.fft.hfft(np.append(spectrum[0].real, spectrum))
    assert np.abs(kernel[-len(hertz) : -5]).max() < 1e-3 * np.abs(kernel).max()


def test_too_much_absorption_is_capped_with_a_warning():
    with pytest.warns(epw.AccuracyWarning, match="0.951 at most.* 1.1 are capped at 250, 500 Hz"):
        material = absorbing([125, 250, 500], [0.7, 1.1, 1])
    assert paris(at(material, 500)[0]) == pytest.approx(0.951, abs=0.01)


def test_a_table_that_no_wall_follows_gets_a_warning():
    with pytest.warns(epw.AccuracyWarning, match="off by up to"):
        absorbing([100, 101, 102, 103], [0.1, 0.8, 0.1, 0.8])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: porous(-0.1, 1e4), "thickness must be a positive"),
        (lambda: porous(0.1, 0), "resistivity must be a positive"),
        (lambda: porous(0.1, 1e4, gap=-1), "gap must be at least 0"),
        (lambda: absorbing([1, 2], [0.1, -0.1]), "coefficient must be at least 0, got -0.1"),
        (lambda: absorbing([1, 2], [10, 45]), "not a percentage"),
        (lambda: absorbing([250, 125], [0.1, 0.2]), "increasing order, got 125 after 250"),
        (lambda: absorbing([125, 125], [0.1, 0.2]), "increasing order"),
        (lambda: absorbing([125, 250], [0.1]), "same length"),
        (lambda: absorbing([], []), "same length"),
        (lambda: absorbing([125], [0.1], sound_speed=0), "sound_speed"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


NESTED = {
    "center_freqs": [250, 500, 1000, 2000],
    "absorption": {"Soft": {"felt": {"coeffs": [0.1, 0.25, 0.4]}, "rug": {"coeffs": [0.5] * 4}}},
    "scattering": {"Soft": {"felt": {"coeffs": [0.9] * 3}}},
}


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("250,0.1\n500,0.25\n1000,0.4", None),
        ("250 500 1000\n0.1 0.25 0.4", None),
        ("250, 500, 1000\n0.1, 0.25, 0.4\n0.05, 0.05, 0.9", None),
        ("Felt, 5 mm\n\nFrequenz (Hz);Absorptionsgrad\n250;0,1\n500;0,25\n1000;0,4\n;\n", None),
        ("# f alpha\n250 0.1\n500 0.25 # good\n1e3 0.4", None),
        ("scattering\talpha (%)\tf (kHz)\n5\t10\t0.25\n5\t25\t0.5\n5\t40\t1", None),
        ("Material,250 Hz,500 Hz,1k,2k,NRC\nRug,.5,.5,.5,.5,.5\nFelt,10%,25%,40%,,0.3", "felt"),
        (
            "f,scattering,rug,felt\n250,0,0.5,0.1\n500,0,0.5,0.25\n1000,0,0.5,0.4\n2000,0,0.5,",
            "felt",
        ),
        ("frequency,250,500,1000\nscattering,0.9,0.9,0.9\nabsorption,0.1,0.25,0.4", None),
        (",frequency,alpha\n0,250,0.1\n1,500,0.25\n2,1000,0.4", None),
        (json.dumps(NESTED), "felt"),
        ('{"coeffs": [0.1, 0.25, 0.4], "center_freqs": [250, 500, 1000]}', None),
    ],
)
def test_absorption_is_read_as_people_save_it(text, name, read):
    found = [*map(paris, at(read(text, name), [250, 500, 1000]))]
    np.testing.assert_allclose(found, [0.1, 0.25, 0.4], atol=0.005)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("f,Re Z,Im Z\n100,2,4\n200,2,1", "time factor is taken as"),
        ("f,reactance,resistance\n100,4,2\n200,1,2", "relative to that of air"),
        ("Hz;admittance\n100;0,1-0,2i\n200;0,4-0,2i", "end values are held"),
        ("Impedance\nf,100,200\nreal,2,2\nimag,4,1", "time factor is taken as"),
        ("# exp(+jwt)\nf,z_real,z_imag\n100,2,-4\n200,2,-1", "relative to that of air"),
        ("f,Re Z (Pa s/m),Im Z (Pa s/m)\n100,825.944,1651.888\n200,825.944,412.972", "1.204 kg"),
    ],
)
def test_complex_tables_come_back_and_say_what_was_assumed(text, note, read):
    material = read(text)
    expected = [0.1 - 0.2j, 0.1 - 0.2j, 0.4 - 0.2j, 0.4 - 0.2j]
    np.testing.assert_allclose(at(material, [10, 100, 200, 900]), expected, rtol=1e-12)
    assert note in " ".join(material.notes)


def test_a_table_in_the_other_time_convention_is_noticed(read):
    hertz = np.arange(100, 1000, 50)
    rows = [*zip(hertz, 1 / at(porous(0.05, 2e4), hertz), strict=True)]
    read("f,Z\n" + "\n".join(f"{f},{z}" for f, z in rows))
    with pytest.warns(epw.AccuracyWarning, match=r"causal under e\^\(\+iωt\)"):
        read("f,Z\n" + "\n".join(f"{f},{z.conjugate()}" for f, z in rows))


def test_a_complex_table_stays_passive_between_its_rows(read):
    material = read("f,admittance\n100,0.5\n110,0\n120,0\n400,0.9")
    assert (at(material, np.linspace(90, 410, 200)).real >= 0).all()


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (json.dumps(NESTED), None, "2 materials; give the name of one, such as 'felt', 'rug'"),
        (json.dumps(NESTED), "flet", "no material 'flet'.* 'felt'"),
        ('{"coeffs": [0.1]}', None, "no list of frequencies"),
        ('{"coeffs": [0.1,', None, "line 1 column"),
        ("125,0.1\n250,\n500,0.3", None, "line 2, column 2: no value"),
        ("125,\n250,0.2\n500,0.3", None, "line 1: a value is missing"),
        ("125,0.1\n250,n/a\n500,0.3", None, "line 2, column 2: 'n/a' is not a number"),
        ("250,0.1\n125,0.2", None, "increasing order"),
        ("125,0.1+0.2i\n250,0.2", None, "the impedance or the admittance"),
        ("125,0.1,-0.2\n250,0.2,-0.3", None, "need a header"),
        ("f,Re Z,Im Z\n125,-1,2\n250,1,2", None, "real part must be at least 0"),
        ("f,abs Z,phase\n125,3,20\n250,2,10", None, "not magnitude and phase"),
        ("words only", None, "no rows of numbers"),
    ],
)
def test_doubtful_tables_are_refused(text, name, message, read):
    with pytest.raises(ValueError, match=message):
        read(text, name)


@pytest.mark.parametrize(
    ("text", "beta"),
    [
        ("f,normal incidence absorption\n100,0.36\n200,0.36", 1 / 9),
        ("f,Re Z [kPa·s/m],Im Z [kPa·s/m]\n100,0.826,0\n200,0.826,0", 1.204 * 343 / 826),
        ("f,Re Z,Im Z\nHz,-,-\n100,4,0\n200,4,0", 0.25),
        ("name,63,125,250\nfelt,-,0.4893,0.4893", 0.1),
    ],
)
def test_headers_and_blanks_are_understood(text, beta, tmp_path):
    (path := tmp_path / "wall.csv").write_text(text, "utf-8")
    assert read_material(path).admittance(2.5) == pytest.approx(beta, rel=3e-3)


def test_other_quantities_are_not_taken_for_ours(tmp_path):
    for header in ("f,reflection coefficient", "omega (rad/s),alpha"):
        (path := tmp_path / "wall.csv").write_text(f"{header}\n100,0.3\n200,0.4")
        with pytest.raises(ValueError, match="give hertz, and absorption"):
            read_material(path)
    path.write_text("f,Re Z,Im Z\n100,826,0\n200,1239,0")
    with pytest.warns(epw.AccuracyWarning, match="may be in Pa"):
        read_material(path)
