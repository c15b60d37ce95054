import numpy as np
import pytest

import epw

SEATS = [("Ann", 5, 1, 1.5), ("Bo", 1, 4, 1), ("Cy", 2, 2, 1.25)]
SURE = ["Total", "TOTAL:", " total ", "Grand Total", "Row A Total", "Sub-total", "Total (3 seats)"]
SURE += ["Sum", "Σ", "mean", "Average", "Avg.", "Median", "count", "std", "StdDev", "Summe"]
NAMES = ["Max", "min", "MAXIMUM", "Grand Max", "All", "Sum of seats"]
FORMS = {
    "first column": ("seat,x,y,z,p", "{},{},{},{},7"),
    "last column": ("x;y;z;p;name", '{1};{2};{3};7;"{0}"'),
    "pandas's index": (",x,y,z,p", "{},{},{},{},7"),
    "beside a number": ("no\tseat\tx\ty\tz\tp", "1\t{}\t{}\t{}\t{}\t7"),
}


@pytest.fixture(params=FORMS)
def saved(request, tmp_path):
    def save(rows):
        header, form = FORMS[request.param]
        text = "\n".join([header, *(form.format(*row) for row in rows), "", "# the end"])
        (tmp_path / "table").write_text(text, "utf-8")
        return tmp_path / "table"

    return save


@pytest.mark.parametrize("read", [epw.read_points, epw.read_samples])
def test_summaries_at_the_end_are_refused_from_the_first(read, saved):
    for label in SURE + NAMES:
        for more in ([], [("Max", 3, 3, 1), ("Min", 3, 2, 1)]):
            with pytest.raises(ValueError, match=r"line 5: the row labelled .* sum up"):
                read(saved([*SEATS, (label, 3, 3, 1), *more]))


def test_subtotals_and_statistics_above_other_rows_are_refused(saved):
    for row in [*((label, 3, 3, 1) for label in SURE), ("Max", 5, 4, 1.5), ("Min", 1, 1, 1)]:
        for index in (0, 2):
            with pytest.raises(ValueError, match=f"line {index + 2}: the row labelled"):
                epw.read_points(saved([*SEATS[:index], row, *SEATS[index:]]))


def test_names_that_resemble_summaries_are_points(saved):
    tables = [[SEATS[0], (name, 3, 3, 1), *SEATS[1:]] for name in NAMES]
    tables += [[*SEATS, (name, 3, 3, 1)] for name in ("Maxine", "Max B", "Summer", "Possum")]
    tables += [[("mean", *seat[1:]) for seat in SEATS]]
    for rows in tables:
        assert epw.read_points(saved(rows)).tolist() == [[*row[1:]] for row in rows]


def test_a_table_of_nothing_but_statistics_is_refused(saved):
    with pytest.raises(ValueError, match="line 2: the row labelled 'count'"):
        epw.read_points(saved([("count", 3, 3, 3), ("mean", 2, 2, 1), ("max", 5, 4, 2)]))


@pytest.mark.parametrize("kind", ["U9", "S9"])
def test_an_array_with_named_fields_is_held_to_the_same(kind, tmp_path):
    fields = [("seat", kind), *((axis, float) for axis in "xyz")]
    np.save(tmp_path / "a.npy", np.array([*SEATS, ("Total", 8, 7, 3.75)], fields))
    with pytest.raises(ValueError, match="row 4: the row labelled 'Total'"):
        epw.read_points(tmp_path / "a.npy")
