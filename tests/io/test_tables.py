import gzip
import io
import re

import numpy as np
import pytest
import scipy.io

import epw
from epw.io import cells, reading, text_table

POINTS, VALUES = np.array([[0.5, -1.25, 2], [0.001, 0, -3.5]]), np.array([1.5 - 2j, -0.25 + 0.004j])
ROWS = "0.5,-1.25,2,1.5,-2\n0.001,0,-3.5,-0.25,0.004\n"
CLEAN = "x,y,z,re,im\n" + ROWS
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
COMPLEX = "0.5,-1.25,2,1.5-2i\n0.001,0,-3.5,-0.25+0.004i\n"
SPACED, REAL = COMPLEX.replace(",", "    "), "0.5,-1.25,2,1.5\n0.001,0,-3.5,-0.25\n"
PROSE = [
    "Measured in the big room",
    "Pressure field measured last Tuesday",
    "complex acoustic pressure field values",
    "Phase two of the test",
    "x y z in metres",
    "z is up, x and y are horizontal",
    "x, y, z in metres, then re, im",
    "The columns are x, y, z and the real and imaginary parts of the pressure",
    "columns: x y z re im",
    "x y z re im, source level 94 dB",
    "Room 3, array B, 100 Hz, 20 C, Tuesday",
    "amplitude and phase calibrated against the reference",
    "Messung im Raum mit Mikrofon",
    "f = 100 Hz",
]


def beside(rows, *cells):
    """The rows with one more column in front."""
    return "".join(f"{cell},{row}\n" for cell, row in zip(cells, rows.split(), strict=True))


FORMS = {
    "clean": CLEAN,
    "no header": ROWS,
    "semicolons and decimal commas": GERMAN,
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "aligned": " " + CLEAN.replace(",", " \t  "),
    "spaces and decimal commas, no header": ROWS.replace(",", " ").replace(".", ","),
    "comma and space": CLEAN.replace(",", ", "),
    "Fortran": "5.0D-01 -1.25d0 2.D0 .15D+01 -2\n1D-3 0 -3.5 -2.5D-1 +4.0D-03",
    "quoted decimal commas": '"' + GERMAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "order and case": "IM,z,Re,X,y\n-2,2,1.5,0.5,-1.25\n0.004,-3.5,-0.25,0.001,0",
    "units": "x [m] y [m] z [m] Re(p) Im(p)\n" + ROWS.replace(",", " "),
    "row of units": "x,y,z,p_re,p_im\nm,m,m,Pa,Pa\n" + ROWS,
    "complex": "x,y,z,p\n0.5,-1.25,2,1.5 - 2i\n0.001,0,-3.5,-0.25+4e-3j",
    "complex in brackets": "(0.5+0j) -1.25 2 (1.5-2j)\n0.001 0 -3.5 (-0.25+0.004j)",
    "NumPy's header": "# y x z im re\n-1.25 0.5 2 -2 1.5\n0 0.001 -3.5 0.004 -0.25",
    "title, comments and empty rows": "Messung Nr. 3, Raum Süd\n\n% κ = 2\n"
    + CLEAN.replace("-2\n", "-2 # first\n,,,,\n# next\n\n"),
    "rulers": "########\n## 2 points\n" + CLEAN + "####\n",
    "title of numbers": "Run 3, 20, 12, 2026\n" + CLEAN,
    "title without a header": "Pressure at the array\n" + ROWS,
    "other columns": ',x,y,z,note,re,im\n0,0.5,-1.25,2,"a, b",1.5,-2\n1,0.001,0,-3.5,,-0.25,0.004',
    "spreadsheet margins": "sep=;\n" + "".join(f";{line};;\n" for line in GERMAN.splitlines()),
    "typographic minus": CLEAN.replace("-", "−"),
    "COMSOL text": "% Model:  room.mph\n% Dimension:  3\n% x    y    z    acpr.p_t (Pa)\n" + SPACED,
    "COMSOL CSV": "% Model,room.mph\n% x,y,z,acpr.p_t (Pa) @ freq=100\n" + COMPLEX,
    "COMSOL sweep": '% X,Y,Z,"conj(comp1.p2) (Pa) @ freq=100, L=2"\n' + COMPLEX,
    "COMSOL parts": "% x y z real(acpr.p_t) (Pa) @ freq=100 imag(acpr.p_t) (Pa) @ freq=100\n"
    + ROWS.replace(",", " "),
    "COMSOL descriptions": "% x   y   z   Total acoustic pressure (Pa)\n" + SPACED,
    "Ansys": "Node Number\tX Location (m)\tY Location (m)\tZ Location (m)\tAcoustic Pressure (Pa)\n"
    + beside(COMPLEX, 7, 3).replace(",", "\t"),
    "ParaView": '"Points:0","Points:1","Points:2","p_re","p_im"\n' + ROWS,
    "one frequency": "f [Hz],x,y,z,re,im\n" + beside(ROWS, 100, "100.0"),
    "a level beside the parts": "SPL [dB],x,y,z,re,im\n" + beside(ROWS, 61.5, 58),
    "a phase beside a complex value": "Phase [deg],x,y,z,p\n" + beside(COMPLEX, 10.5, 20),
    "an unknown column beside the parts": "Höhe,x,y,z,re,im\n" + beside(ROWS, 1.5, 2.5),
    "errors beside the parts": "re_err,x,y,z,re,im\n" + beside(ROWS, 0.1, 0.2),
    "grid indices": "i,j,k,x,y,z,re,im\n" + beside(ROWS, "0,0,0", "0,0,1"),
    "parts in words": "x/m;y/m;z/m;Pressure (real);Imaginary part of p\n" + ROWS.replace(",", ";"),
    "commented units": "# x y z re im\n# m m m Pa Pa\n" + ROWS,
    "a header twice": "# x y z re im\n" + ROWS.replace("-2\n", "-2\n# x y z re im\n"),
    **{f"prose: {text}": f"# {text}\n{ROWS}" for text in PROSE},
    "a count": "2\n" + ROWS,
    "tabs and spaces": ROWS.replace(",", "\t").replace("\t0\t", " 0 "),
    "a numbered comment on the header": "x,y,z,re,im #2 of 3\n" + ROWS,
    "a label with a hash": "mic,x,y,z,re,im\n" + beside(ROWS, "Mic #1", "Mic #2"),
    "CR": CLEAN.replace("\n", "\r"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def written(write, content, **options):
    write(file := io.BytesIO(), content, **options)
    return file.getvalue()


def npy(array, **options):
    return written(np.save, array, **options)


def assert_clean(path):
    points, values = epw.read_samples(path)
    np.testing.assert_array_equal(points, POINTS)
    np.testing.assert_array_equal(values, VALUES)
    np.testing.assert_array_equal(epw.read_points(path), POINTS)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(form, saved):
    assert_clean(saved(FORMS[form]))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
def test_every_encoding_gives_the_clean_table(encoding, saved):
    for title in ("", "Größe – 20 °C\r\n"):
        assert_clean(saved((title + GERMAN).encode(encoding)))


def test_npy_gives_the_clean_table(saved):
    assert_clean(saved(npy(np.column_stack([POINTS, VALUES.real, VALUES.imag]))))
    assert_clean(saved(npy(np.column_stack([POINTS, VALUES]))))
    assert_clean(saved(npy(np.rec.fromarrays([VALUES, *POINTS.T[::-1]], names="P,Z,Y,X"))))


def test_one_real_value(saved):
    assert epw.read_samples(saved("1 2 3 4\n5 6 7 8.5"))[1].tolist() == [4, 8.5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "1,2,,4,5", r"line 4, column 3 \(z\): the value is missing"),
        (CLEAN + "1,2,3,4", "line 4, column 5: a value is missing"),
        (CLEAN.replace(",", "\t") + "1\t\t3\t4\t5", "line 4, column 2"),
        (CLEAN + "1,2,3,4,5,6", "line 4, column 6"),
        *(
            (f"{CLEAN}1,2,3,{cell},5", "line 4, column 4")
            for cell in ("nan", "inf", "1e999", "n/a", "1_0", "5%", "(1.5)", "1 2")
        ),
        *(
            (f"{CLEAN}{cell},2,3,4,5", "line 4, column 1")
            for cell in ("#N/A", "#DIV/0!", "#####", "1+2i", "Total")
        ),
        ("oops,2,3,4,5\n" + ROWS, "line 1, column 1"),
        ("1,,,,5\n" + ROWS, "line 1, column 2"),
        ("x,y,z,re,im\nNA,NA,NA,NA,NA\n" + ROWS, "line 2, column 1"),
        (ROWS + CLEAN, "line 3, column 1"),
        ("a,b,c,d,e\n" + ROWS, "line 1 looks like a header"),
        ("x,y,z,abs,phase\n" + ROWS, "phases is not read"),
        ("x,y,z,pressure,Phase [deg]\n" + ROWS, "phases is not read"),
        ("x y z p [dB]\n1 2 3 4", "in dB"),
        ("x [mm],y [m],z [m],re,im\n" + ROWS, "different units"),
        ("x,y,z,re,img\n" + ROWS, "either the columns re and im"),
        ("x,y,z,re,re\n" + ROWS, "one column re"),
        ("# here come z y x re im\n" + ROWS, "seems to name the columns"),
        ("f,x,y,z,re,im\n" + beside(ROWS, 100, 200), "'f' holds 100, 200"),
        ("# Frequenz,x,y,z,re,im\n" + beside(ROWS, 100, 200), "'Frequenz' holds 100, 200"),
        ("Ton [Hz],x,y,z,re,im\n" + beside(ROWS, 100, 200), "holds 100, 200"),
        ("source,x,y,z,re,im\n" + beside(ROWS, "left", "right"), "'left', 'right'"),
        ("door,x,y,z,re,im\n" + beside(ROWS * 2, 0, 0, 1, 1), "'door' holds 0, 1 at the same"),
        ("unit,x,y,z,p\n" + beside(REAL, "dB", "dB"), "in dB"),
        ("Winkel,x,y,z,p\n" + beside(REAL, 30, -45), "'Winkel' is not understood"),
        ("x,y,z,Pressure [Pa],Phase Angle [deg]\n" + ROWS, "'Phase Angle .deg.'.*phases"),
        ("x,y,z,p,q [°]\n" + ROWS, "phases is not read"),
        *(
            (f"{mark}x,y,z,{name}\n{REAL}", re.escape(name))
            for mark in ("", "# ")
            for name in ("|p|", "p (rms)", "p_abs", "p^2", "log(p)", "SPL", "p (dB re 20 µPa)", "T")
        ),
        ("x,y,z,p\nm,m,m,dB\n" + REAL, "in dB"),
        ("# x y z p\n# [m] [m] [m] [dB]\n" + REAL, "in dB"),
        ("# m deg deg Pa Pa\n" + ROWS, "a column in deg"),
        ("x,y,z,re,im\nmm,m,m,Pa,Pa\n" + ROWS, "different units"),
        ("x,y,z,re [Pa],im [kPa]\n" + ROWS, "different units"),
        ("% x y z acpr.Lp_t (dB) @ freq=100 acpr.Lp_t (dB) @ freq=500\n" + ROWS, "acpr.Lp_t.*dB"),
        ("% x  y  z  abs(acpr.p_t) (Pa)  arg(acpr.p_t) (rad)\n" + ROWS, r"abs\(acpr.p_t\)"),
        ("% x,y,z,p (Pa) @ freq=100,p (Pa) @ freq=200\n" + ROWS, "freq=100.*freq=200"),
        ("% x,y,z,real(p) @ freq=100,imag(p) @ freq=200\n" + ROWS, "different cases"),
        ("% x  y  real(acpr.p_t) (Pa) @ freq=100  imag(acpr.p_t) (Pa)\n" + REAL, "'y', 'real"),
        *(
            (f"# {names}\n{ROWS}", f"seems to name the columns.*{names[0]}")
            for names in (
                "r theta phi re im",
                "rho,phi,z,real,imag",
                "radius azimuth elevation magnitude phase",
                "Breite Tiefe Höhe Betrag Phase",
                "a b c d e",
                "x y z p",
                "x, y, z and then the modulus and the phase",
                "column 4: magnitude\n# column 5: phase",
            )
        ),
        ("r [m] theta [deg] phi [deg] re im\n" + ROWS.replace(",", " "), "'theta .deg.'"),
        ("# x y z re im\n" + ROWS + "# z y x re im\n" + ROWS, "line 4 starts another table"),
        ("0,1,2,3,4\n" + ROWS, "line 1 is ambiguous"),
        (",0,1,2,3\n" + beside(REAL, 0, 1), "line 1 is ambiguous"),
        (beside(REAL * 3, *range(6)), "column 1 is ambiguous"),
        (GERMAN + "1;2;3;4,;5", "line 4, column 4"),
        ("x,y,z,p\n" + COMPLEX + "1,2,3,j", "line 4, column 4"),
        (CLEAN + "1,2,3,4,5j", "line 4, column 5"),
        (written(scipy.io.savemat, {"p": POINTS}), "MATLAB"),
        (written(np.savez, POINTS), r"\.npz archive"),
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5"),
        (gzip.compress(CLEAN.encode(), mtime=0), "unpack it"),
        (npy(np.rec.fromarrays([*POINTS.T, VALUES, [1, 2]], names="x,y,z,p,f")), "'f' holds 1, 2"),
        (ROWS.replace(".", ","), "decimal commas need"),
        (GERMAN + "1.234;0;0;0;0", "decimal mark is ambiguous"),
        ("1\t2\t3\t1,234", "may mark decimals or thousands"),
        ("1;2;3;980\n1;2;4;1.250", "may mark decimals or thousands"),
        ("3\n" + ROWS, "announces 3 rows, but 2 follow"),
        ("2\n7 0.5 1 2\n8 1.5 0 2", "column 1 is ambiguous"),
        ("x,y,z,re,im\n", "no rows"),
        ("1,2,3\n", "either the columns re and im"),
        ("just words", "no header"),
        ("", "is empty"),
        (b"PK\x03\x04\x14\x00\x06\x00", "save a spreadsheet as CSV"),
        (npy([[1, 2, 3, np.nan]]), "row 1, column 4"),
        (npy(np.ones(5)), "one row for each point"),
        (npy(np.ones((9, 5)))[:-8], "shorter than its header"),
        (npy(np.array([[{}]]), allow_pickle=True), "never unpickled"),
    ],
    ids=lambda value: "binary" if isinstance(value, bytes) else None,
)
def test_a_doubtful_table_is_refused_with_its_place(content, message, saved):
    with pytest.raises(ValueError, match=message):
        epw.read_samples(saved(content))


def test_harmless_columns_beside_a_real_value_are_skipped(saved):
    for name, entries in (("T [°C]", (20.5, 20.7)), ("Zeile", (1, 2)), ("who", ("Ann", "Bo"))):
        table = saved(f"{name},x,y,z,p\n" + beside(REAL, *entries))
        np.testing.assert_array_equal(epw.read_samples(table)[1], VALUES.real)


def test_repeated_readings_are_kept(saved):
    table = saved("repeat,x,y,z,re,im\n" + beside(ROWS * 2, 1, 1, 2, 2))
    np.testing.assert_array_equal(epw.read_samples(table)[1], np.tile(VALUES, 2))


def test_points_do_not_depend_on_the_other_columns(saved):
    for content in ("f,x,y,z,|p|\n" + beside(REAL, 100, 200), "# x y z\n" + ROWS):
        np.testing.assert_array_equal(epw.read_points(saved(content)), POINTS)
    with pytest.raises(ValueError, match="'r', 'theta', 'phi'"):
        epw.read_points(saved("# r theta phi\n1 0.5 3"))


@pytest.mark.parametrize("form", ["clean", "semicolons and decimal commas", "COMSOL CSV"])
def test_long_tables_take_the_quick_way(form, saved, monkeypatch):
    *head, first, second = FORMS[form].splitlines()
    number, calls = cells.number, []
    monkeypatch.setattr(cells, "number", lambda cell: calls.append(cell) or number(cell))
    counts = []
    for repeats in (200, 2000):
        values = epw.read_samples(saved("\n".join(head + [first, second] * repeats)))[1]
        np.testing.assert_array_equal(values, np.tile(VALUES, repeats))
        counts.append(len(calls) - sum(counts))
    assert counts[0] == counts[1]


def test_a_counted_list_may_number_its_points(saved):
    for text in ("2\n0.5 -1.25 2\n0.001 0 -3.5", "2\n40 0.5 -1.25 2\n41 0.001 0 -3.5"):
        np.testing.assert_array_equal(epw.read_points(saved(text)), POINTS)
    with pytest.raises(ValueError, match="column 1 is ambiguous"):
        epw.read_points(saved("2\n40 0.5 -1.25 2\n7 0.001 0 -3.5"))


def test_rows_and_decimal_marks_carry_over_between_blocks(saved, monkeypatch):
    monkeypatch.setattr(text_table, "_BLOCK", 3)
    np.testing.assert_array_equal(epw.read_samples(saved(ROWS * 4))[1], np.tile(VALUES, 4))
    with pytest.raises(ValueError, match=r"a comma at line 2.* a point at line 5"):
        epw.read_samples(saved(GERMAN + "1;2;3;4;5\n1;2;3;4.5;5"))


def test_a_fault_far_down_is_found(saved):
    with pytest.raises(ValueError, match="line 2002, column 2"):
        epw.read_samples(saved(CLEAN + ROWS * 999 + "1,x,3,4,5\n" + ROWS))


def test_a_file_past_the_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr(reading, "MAX_FILE_BYTES", 20)
    with pytest.raises(ValueError, match="the limit is 20"):
        epw.read_samples(saved(CLEAN))


@pytest.mark.parametrize(("exponent", "end"), [("e+0", "\r\n"), ("E+", "\n")])
def test_womersleys_format(exponent, end, saved):
    rule = epw.extremal_points(2)
    lines = [
        "".join(f"{x:25.16e}" for x in row) for row in np.column_stack([rule.points, rule.weights])
    ]
    found = epw.read_extremal_points(saved(end.join(lines).replace("e+", exponent)))
    assert found.degree == 2
    np.testing.assert_array_equal(found.points, rule.points)
    np.testing.assert_array_equal(found.weights, rule.weights)
    for count, message in ((8, "a square"), (4, "sum of the weights")):
        with pytest.raises(ValueError, match=message):
            epw.read_extremal_points(saved(end.join(lines[:count])))
