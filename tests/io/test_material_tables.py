"""What the reader of materials finds in a file, before a wall is fitted to it."""

import json
import random
import unicodedata

import numpy as np
import pytest

import epw
from epw.acoustics import read_material
from epw.io.material_table import read_material_table

HERTZ, ALPHA, OTHER = [250, 500, 1000, 2000], [0.12, 0.34, 0.71, 0.63], [0.02, 0.03, 0.04, 0.05]
BANDS, SHARES = "250,500,1000,2000", "0.12,0.34,0.71,0.63"
COLUMN = "250,0.12\n500,0.34\n1000,0.71\n2000,0.63\n"
Z, PARTS = np.array([1.5 + 7j, 1.2 - 3j]), "100,1.5,7\n200,1.2,-3\n"
NAMES = [
    "Slotted panel 20% open",
    "Gypsum, perforation 18.5%, fleece of 14 Rayl, 0,9 kg/m2",
    "Boards on Z-clips",
    "Tube trap",
    "Real oak",
    "Reflective glass",
    "Low frequency absorber",
    "Trap for 63 Hz",
    "Panel #2",
    "Wool of flow resistance 10 kPa s/m2",
    "Suelos y techos",
    "Holz im Raum",
    "Vorhang (z.B. Samt)",
    "Curtain 1:2",
    "Scattering wall",
    "High impedance screen",
    "Phase change plaster",
    "Reverberation room, walls",
    "2 * 12 mm board (15%), 60 mm cavity",
    "Seats 0,8 m × 0,6 m",
    "Fibre 50",
    "Chair(s)",
    "吸音板",
]
TITLES = [
    *NAMES,
    "Fire resistance: EI 60",
    "Air pressure: 99.8 kPa",
    "Density: 45 kg/m3",
    "Octave bands 250 Hz-2 kHz",
    "Humidity (%): 45",
    "Light reflection 85%",
    "Impedance of air: 413 Pa s/m",
    "Measured 12 March 2024 at 20 C",
    "ISO 354 2003",
    "Material: Z",
    "Sound absorption coefficients",
]
STYLES = [(",", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", "."), (" ", "."), (" ", ",")]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table"


@pytest.fixture
def read(path):
    def from_text(text, name=None, quantity=None):
        path.write_text(text, "utf-8")
        return read_material_table(path, name, quantity)

    return from_text


def written(rows, separator, mark):
    def cell(entry):
        text = str(entry).replace(".", mark) if isinstance(entry, float) else str(entry)
        return f'"{text}"' if separator != " " and separator in text else text

    return "".join(separator.join(map(cell, row)) + "\n" for row in rows)


def assert_plain(table):
    assert (table.kind, table.is_normal) == ("absorption", False)
    np.testing.assert_allclose(table.hertz, HERTZ, rtol=1e-15)
    np.testing.assert_allclose(table.values, ALPHA, rtol=1e-15)


@pytest.mark.parametrize("name", NAMES)
def test_neither_a_name_nor_a_title_changes_the_values(name, read):
    draw = random.Random(name)
    layouts = [
        ([["Material", *HERTZ], ["Other", *OTHER], [name, *ALPHA]], name),
        ([["Frequency (Hz)", *HERTZ, "NRC"], [name, *ALPHA, 0.45]], None),
        ([["", *HERTZ], [name, *ALPHA]], name),
        ([*zip(["Hz", *HERTZ], [name, *ALPHA], strict=True)], None),
        ([*zip(HERTZ, ALPHA, strict=True)], None),
    ]
    for rows, asked in layouts * 3:
        title = draw.choice(["", "# "]) + draw.choice(TITLES) + "\n"
        assert_plain(read(title + written(rows, *draw.choice(STYLES)), asked))
    tree = {"center_freqs": HERTZ, "absorption": {name: {"description": name, "coeffs": ALPHA}}}
    assert_plain(read(json.dumps(tree), name))


@pytest.mark.parametrize(
    "name",
    ["Impedance", "Z", "Normal absorption", "Tube", "Sound level", "Scattering", "F", "Class"],
)
def test_a_name_of_technical_words_is_a_name_where_that_can_be_told(name, read):
    for style in STYLES:
        rows = [["Product type", *HERTZ], [name, *ALPHA], ["Felt", *OTHER]]
        assert_plain(read(written(rows, *style), name))
        rows = [["Product", *HERTZ], [name, *OTHER], ["Felt", *ALPHA]]
        assert_plain(read(written(rows, *style), "Felt"))
    columns = zip(["Hz", *HERTZ], [name, *ALPHA], ["Felt", *OTHER], strict=True)
    assert_plain(read(written(columns, ",", "."), name))
    tree = {"center_freqs": HERTZ, "absorption": {name: {"coeffs": ALPHA}, "b": {"coeffs": OTHER}}}
    assert_plain(read(json.dumps(tree), name))


def test_a_quantity_that_is_asked_for_by_name(read):
    with pytest.warns(epw.AccuracyWarning, match="'Z' is taken as a name"):
        assert_plain(read(f"f,Z\n{COLUMN}", "Z"))
    with pytest.warns(epw.AccuracyWarning, match="'Normal incidence' is taken as a name"):
        assert_plain(read(f"Material,{BANDS}\nNormal incidence,{SHARES}"))
    with pytest.raises(ValueError, match="give hertz"):
        read("f,Felt,T60 (s)\n100,0.1,1.5", "T60 (s)")
    for header in ("f,alpha,Z", "f,Felt,Z [Pa s/m]"):
        assert read(f"{header}\n100,0.1,1.5", "Z" + header.partition("Z")[2]).kind == "impedance"
    with pytest.raises(ValueError, match="leaves a doubt"):
        read("f,Felt impedance,Rug impedance\n100,1.2,1.5", "Felt impedance")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Material 250 500 1000 2000 NRC\nThin felt 0.12 0.34 0.71 0.63", "Thin felt"),
        ("250 500 1000 2000 4000\n0.12 0.34 0.71 0.63", None),
        ("f Felt Rug\n250 0.12 0.1\n500 0.34 0.1\n1000 0.71 0.1\n2000 0.63", "Felt"),
        ("f Felt Rug\n250 0.12\n500 0.34 0.1\n1000 0.71 0.1\n2000 0.63 0.1", "Felt"),
    ],
)
def test_a_short_row_between_spaces_is_read_from_the_left_with_a_warning(text, name, read):
    with pytest.warns(epw.AccuracyWarning, match="is short"):
        assert_plain(read(text, name))


def test_percentages_that_look_like_shares_get_a_warning(read):
    with pytest.warns(epw.AccuracyWarning, match="look like shares"):
        read(f"Material,{BANDS}\nOpen area (%),{SHARES}")
    assert read("f,alpha (%)\n100,1\n200,2").values.tolist() == [0.01, 0.02]


def test_very_low_frequencies_are_hertz_with_a_warning_unless_they_have_a_unit(read):
    with pytest.warns(epw.AccuracyWarning, match="write Hz or kHz"):
        assert read("f,alpha\n8,0.1\n20,0.2").hertz.tolist() == [8, 20]
    assert read("Hz,alpha\n8,0.1\n20,0.2").hertz.tolist() == [8, 20]


@pytest.mark.parametrize("title", TITLES)
def test_a_title_leaves_an_impedance_as_it_is(title, read):
    table = read(f"{title}\nf (Hz),Re Z,Im Z\n{PARTS}")
    assert (table.kind, table.has_units, table.hertz.tolist()) == ("impedance", False, [100, 200])
    np.testing.assert_array_equal(table.values, Z)


@pytest.mark.parametrize(
    ("text", "name", "note"),
    [
        (f"f,α\n{COLUMN}αw,0.45", None, "not read: 'αw'"),
        (f"f,α\n0,0\n{COLUMN}4000,NaN", None, "at 0 Hz: '0', '4000'"),
        (f"No.,Material,{BANDS}\n7,Felt,{SHARES}\n8,Rug,0,0,0,0", "felt", "not read: 'No.'"),
        (f"Material,{BANDS}\nNormal surface,{SHARES}", None, "read as absorption,"),
        (f"Material,Mounting,{BANDS}\nFelt,Z,{SHARES}", None, "read as absorption,"),
        (f"Material,{BANDS}\nY,0,0,0,0\nZ,{SHARES}", "Z", "read as absorption,"),
        (f"Name,{BANDS}\nTür,{SHARES}\nTur,0,0,0,0", unicodedata.normalize("NFD", "Tür"), "Tür"),
        (f"Frequency (kHz),0.25,0.5,1,2\nFelt,{SHARES}", None, "from 250 to 2000 Hz"),
        (f"Bands 250 Hz-2 kHz,{BANDS}\nFelt,{SHARES}", None, "from 250 to 2000 Hz"),
        (f"Product,Absorption (%),,,,αw\n,{BANDS},\nFelt,12,34,71,63,45", None, "in %"),
        (f"Felt,{BANDS}\nalpha,12,34,71,63\nAll values in %", None, "in %"),
        (f'Name,250,500,"1,000","2,000"\nFelt,{SHARES}', None, "1,000 is read as 1000"),
        ("250;500;1.000;2.000\n0,12;0,34;0,71;0,63", None, "1.000 is read as 1000"),
        ("Name;250;500;1 000;2'000\nFelt;0,12;0,34;0,71;0,63", None, "2000 Hz"),
        (f"Name,63,125,250\nRug,0,0,0\nName,{BANDS}\nFelt,{SHARES}", "Felt", "2000 Hz"),
        (f"Name,{BANDS}\nFelt,{SHARES}\nScattering\nFelt,1,1,1,1", "Felt", "absorption"),
        (f"Random incidence\nFrom an impedance tube\nf,α\n{COLUMN}", None, "absorption"),
        (f"Material,{BANDS}\nAbsorption,{SHARES}\nScattering,1,1,1,1", None, "not read: 'Scat"),
        (f"Name,{BANDS}\nFelt scattering,1,1,1,1\nFelt,{SHARES}", None, "not read: 'Felt scat"),
        ("f,alpha (%) #2\n250,12\n500,34\n1000,71\n2000,63", None, "in %"),
        (f"Absorption in %\nName,{BANDS}\nF,5,6,7,8\nG,12,34,71,63", "G", "from 250 to 2000 Hz"),
        ("250 500 1000 2000\nSoft material 0.12 0.34 0.71 0.63", None, "'Soft material'"),
        (json.dumps({"f_khz": [0.25, 0.5, 1, 2], "alpha": ALPHA}), None, "from 250 to 2000 Hz"),
    ],
)
def test_layouts_are_read_and_the_notes_say_how(text, name, note, read):
    assert_plain(table := read(text, name))
    assert note in "; ".join(table.notes)


def test_noise_under_zero_is_taken_as_zero(read, path):
    table = read("f,alpha\n50,-0.01\n52,0.02")
    assert (table.values.tolist(), "-0.01" in table.notes[1]) == ([0, 0.02], True)
    path.write_text("f,alpha\n50,-0.3\n52,0.02")
    with pytest.raises(ValueError, match="at least 0"):
        read_material(path)


@pytest.mark.parametrize(
    ("header", "kind", "scale", "has_units"),
    [
        ("f,Re Z/rho c,Im Z/rho c", "impedance", 1, False),
        ("f,Re Z,Im Z #2", "impedance", 1, False),
        ("f,Re Z foam 12 rayl,Im Z foam 12 rayl", "impedance", 1, False),
        ("f,Re(Z) [N s/m³],Im(Z) [N s/m³]", "impedance", 1, True),
        ("f,Resistance,Reactance\nHz,kPa·s/m,kPa·s/m", "impedance", 1000, True),
        ("f,Impedance,\n,real,imag", "impedance", 1, False),
        ("Surface impedance of foam (rayl)\nf,real,imag", "impedance", 1, True),
        ("Impedance\nf,Re(1/Z),Im(1/Z)", "admittance", 1, False),
        ("f,Re Y [m/(Pa s)],Im Y [m/(Pa s)]", "admittance", 1, True),
        ("# admittance", "admittance", 1, False),
    ],
)
def test_the_header_gives_the_quantity_and_the_unit(header, kind, scale, has_units, read):
    table = read(f"{header}\n{PARTS}")
    assert (table.kind, table.has_units) == (kind, has_units)
    np.testing.assert_allclose(table.values, scale * Z, rtol=1e-15)


def test_thousands_are_told_by_their_neighbours(read):
    header = "f;Re Z [Pa s/m];Im Z [Pa s/m]\n"
    assert read(header + "100;1.350;2.400\n200;870;1.600").values[0] == 1350 + 2400j
    assert read("f;Re Z;Im Z\n100;1.350;2.400\n200;1.100;1.600").values[0] == 1.35 + 2.4j
    with pytest.raises(ValueError, match=r"line 2, column 2.* decimals or thousands"):
        read(header + "100;1.350;2.400\n200;1.100;1.600")


@pytest.mark.parametrize(
    ("factor", "sign"),
    [
        (r"e^{+j\omega t}", 1),
        (r"$e^{-\mathrm{i}\omega t}$", -1),
        ("exp(1j*2*pi*f*t)", 1),
        ("convention −jωt", -1),
        ("by Gijwt", 0),
    ],
)
def test_the_time_factor_is_read_in_any_spelling(factor, sign, read):
    assert read(f"# {factor}\nf,Re Z,Im Z\n{PARTS}").time_sign == sign


def test_quantity_overrides_the_header_and_chooses_among_columns(read):
    assert_plain(read(f"f,Z\n{COLUMN}", quantity="absorption"))
    assert read(f"f,alpha\n{COLUMN}", quantity="normal absorption").is_normal
    np.testing.assert_array_equal(read(PARTS, quantity="impedance").values, Z)
    export = "f,alpha,Re R,Im R,Re Y,Im Y,Re Z,Im Z\n100,0.1,2,3,4,5,6,7"
    for quantity, value in ((None, 6 + 7j), ("admittance", 4 + 5j), ("absorption", 0.1)):
        assert read(export, quantity=quantity).values == [value]


def test_quantity_reaches_the_wall(path):
    path.write_text("100,0.36\n200,0.36")
    for quantity, beta in (("normal absorption", 1 / 9), ("impedance", 1 / 0.36)):
        found = read_material(path, quantity=quantity).admittance(2.5)
        assert found == pytest.approx(beta, rel=1e-6)  # that of a root finder
    with pytest.raises(ValueError, match="quantity must be one of"):
        read_material(path, quantity="reflection")


@pytest.mark.parametrize(
    "title",
    [
        "Impedance tube",
        "Impedance of water",
        "Measured in an impedance tube",
        "Foam at normal incidence",
        "Measured admittance, wall 3",
        "Reflection factors from the lab",
        "Reverberation time in hall B",
    ],
)
def test_a_doubtful_title_asks_for_the_quantity(title, read):
    with pytest.raises(ValueError, match=f"'{title}' leaves a doubt.* pass quantity="):
        read(f"{title}\n{COLUMN}")
    assert_plain(read(f"{title}\n{COLUMN}", quantity="absorption"))
    assert_plain(read(f"random absorption\n{title}\n{COLUMN}"))


def test_a_tube_above_a_catalogue_is_a_warning(read):
    with pytest.warns(epw.AccuracyWarning, match="speaks of a tube"):
        assert_plain(read(f"Tested in an impedance tube\nMaterial,{BANDS}\nFelt,{SHARES}"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((f"f,{label}\n{COLUMN}", "give hertz") for label in ("T60 (s)", "|Z|", "Hall (s)", "R")),
        (f"Impedance tube\nf,Reflection (real),Reflection (imag)\n{PARTS}", "give hertz"),
        (f"Impedance tube export\nf,real,imag\n{PARTS}", "the impedance or the admittance"),
        (f"f,Z,phase\n{PARTS}", "not magnitude and phase"),
        (f"f,Re Z\n{COLUMN}", "one real and one imaginary part"),
        (f"f,Re Z [MPa s/m],Im Z [MPa s/m]\n{PARTS}", "unit of the impedance is not understood"),
        (f"Foam, given in Pa s/m\nf,Re Z,Im Z\n{PARTS}", "doubt on the unit"),
        (f"# exp(iwt), or exp(-iwt)\nf,Re Z,Im Z\n{PARTS}", "names both"),
        (f"Name,250,500,1000,2OOO\nFelt,{SHARES}", "line 1, column 5: '2OOO'"),
        (f"Name,25O,500,1000,2000\nFelt,{SHARES}", "line 1, column 2: '25O'"),
        (f"f,alpha\nabc,0.1\n{COLUMN}", "line 2, column 1: 'abc'"),
        (f"f,alpha\n,0.1\n{COLUMN}", "line 2, column 1: no value"),
        (f"Name,{BANDS}\nFelt, 2,{SHARES}", "line 2 does not fit"),
        (f"Name, depth,{BANDS}\nFelt,{SHARES}", "line 2 does not fit"),
        ("Name 250 500 1000\nFelt 0.1 0.2 0.3 0.4", "line 2 does not fit"),
        ("Name 250 500 1000\nFelt 1 0.2 0.3", "line 2 does not fit"),
        ("f,alpha\n250,0,12\n500,0,34", "line 2 does not fit"),
        (f"f,Felt, thin\n{COLUMN}", "the header has 3 columns"),
        ("f Thin felt Thick felt\n250 0.1 0.2\n500 0.2 0.3", "part the header's labels"),
        (f"f,Sabins per unit\n{COLUMN}", "give hertz"),
        (f"Equivalent absorption area (m2)\nName,{BANDS}\nChair,{SHARES}", "give hertz"),
        ("Name,mm,250,500\nFelt,20,0.1,0.2\nFelt,50,0.3,0.4", "such as 'Felt, 20', 'Felt, 50'"),
        ("250,0.1,0.2,0.3\n500,0.1,0.2,0.3", "3 materials; name them"),
        ('// felt\n{"f": [125, 250, 500], "alpha": [0.1, 0.2, 0.3]}', "line 1 column 1"),
        ("Name 250 500 1000\nPanel 2 0.1", "line 2 does not fit"),
        (f"Name,{BANDS}\nFelt,12,34,71,63", "'absorption in %'"),
    ],
)
def test_nothing_is_dropped_shifted_or_mistaken(text, message, read):
    with pytest.raises(ValueError, match=message):
        read(text)
