import io

import numpy as np
import pytest

import epw
from epw.io import reading

POINTS, VALUES = np.array([[0.5, -1.25, 2], [0.001, 0, -3.5]]), np.array([1.5 - 2j, -0.25 + 0.004j])
ROWS = "0.5,-1.25,2,1.5,-2\n0.001,0,-3.5,-0.25,0.004\n"
CLEAN = "x,y,z,re,im\n" + ROWS
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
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


def npy(array, **options):
    np.save(file := io.BytesIO(), array, **options)
    return file.getvalue()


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
        (ROWS.replace(".", ","), "decimal commas need"),
        (GERMAN + "1.234;0;0;0;0", "decimal mark is ambiguous"),
        ("1\t2\t3\t1,234", "may mark decimals or thousands"),
        ("x,y,z,re,im\n", "no rows"),
        ("1,2,3\n", "either the columns re and im"),
        ("just words", "no header"),
        ("", "is empty"),
        (b"PK\x03\x04\x14\x00\x06", "save a spreadsheet as CSV"),
        (npy([[1, 2, 3, np.nan]]), "row 1, column 4"),
        (npy(np.ones(5)), "one row for each point"),
        (npy(np.ones((9, 5)))[:-8], "shorter than its header"),
        (npy(np.array([[{}]]), allow_pickle=True), "never unpickled"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_place(content, message, saved):
    with pytest.raises(ValueError, match=message):
        epw.read_samples(saved(content))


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
