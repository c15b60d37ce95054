"""Tables of numbers as people save them. No row is dropped and no doubt is guessed away."""

import itertools
import math
import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw.io import cells

Line = tuple[int, str]
_SAMPLE = 200  # lines from which the layout is worked out
_GROUPED = re.compile(r"\s*[+-]?[1-9]\d{0,2},\d{3}\s*")  # 1,234: a fraction or a thousand
_DEFAULT_NAMES = {3: [], 4: ["value"], 5: ["re", "im"]}


@dataclass
class Layout:
    separator: str
    names: list[str | None]  # of each column; None for one that is not read


def default_names(width: int) -> list[str | None]:
    if width not in _DEFAULT_NAMES:
        raise ValueError(
            f"there are {width} columns and no header. Without one they must be x, y, z, then "
            "re and im or one value; decimal commas need a separator other than the comma"
        )
    return ["x", "y", "z", *_DEFAULT_NAMES[width]]


def _numbers_in(line: str, separator: str) -> int:
    return sum(cells.number(cell) is not None for cell in cells.split(line, separator))


def _filled(row: list[str]) -> int:
    """The number of cells, without the empty ones that a spreadsheet leaves at the end."""
    return max((index + 1 for index, cell in enumerate(row) if cell.strip()), default=0)


def _header(line: str) -> list[str | None] | None:
    for separator in cells.SEPARATORS:
        row = cells.split(cells.without_units(line) if separator == " " else line, separator)
        names = [cells.name(cell) for cell in row[: _filled(row)]]
        if {"x", "y", "z"} <= set(names):
            cells.require_plain_units(line)
            return names
    return None


def _commented_header(comments: list[Line], width: int) -> list[str | None] | None:
    """The names in a comment such as NumPy's "# x y z re im"."""
    for number, comment in reversed(comments):
        text = comment.lstrip('#%/! "\t').rpartition(":")[2]
        names = _header(text) or [cells.name(word) for word in re.split(r"[\s,;]+", text)]
        known = [name for name in names if name]
        if len(names) == width and {"x", "y", "z"} <= set(known):
            return names
        if {"x", "y", "z"} <= set(known) and (
            known[:3] != list("xyz") or known[3:5] == ["im", "re"]
        ):
            raise ValueError(
                f"line {number} seems to name the columns, but not exactly the {width} that the "
                "rows have; make it a header with one name for each"
            )
    return None


def _separator(rows: list[Line]) -> str:
    """The one that gives the most numbers, and no cell that mixes two."""

    def score(separator: str) -> tuple[int, int]:
        table = [[c for c in cells.split(line, separator) if c.strip()] for _, line in rows]
        counts = [(sum(cells.number(c) is not None for c in row), len(row)) for row in table]
        return sum(3 <= good == total for good, total in counts), sum(good for good, _ in counts)

    return max(cells.SEPARATORS, key=score)


def _headed(sample: list[Line], separator: str) -> tuple[Layout, list[Line]] | None:
    """The layout that the last header above the data gives, and the rows below it."""
    counts = [_numbers_in(line, separator) for _, line in sample]
    found = None
    for index, (_, line) in enumerate(sample):
        if found and counts[index]:
            break
        found = (index, names) if (names := _header(line)) else found
    if found is None:
        return None
    index, names = found
    for count, (_, line) in zip(counts[:index], sample, strict=False):
        if count > 2 and _filled(cells.split(line, separator)) in (count, len(names)):
            return None  # a row of data above the header is no title, and must not be dropped
    rows = sample[index + 1 :]
    if rows and not re.search(r"\d", rows[0][1]) and re.search(r"\b(m|mm|Pa)\b", rows[0][1]):
        rows = rows[1:]  # units under the names
    return Layout(_separator(rows), names), rows


def _layout(sample: list[Line], comments: list[Line]) -> tuple[Layout, list[Line]]:
    """How the table is laid out, and the sample's rows of data."""
    separator = _separator(sample)
    if headed := _headed(sample, separator):
        return headed
    numeric = (i for i, (_, line) in enumerate(sample) if _numbers_in(line, separator) > 2)
    start = next(numeric, None)
    if start is None:
        raise ValueError(
            "no header with x, y and z, and no row of three or more numbers, was found"
        )
    widths = [_filled(cells.split(line, separator)) for _, line in sample[start:]]
    width = max(set(widths), key=lambda w: (widths.count(w), w))
    for index, (number, line) in enumerate(sample[:start]):
        row = cells.split(line, separator)
        if _numbers_in(line, separator) * 3 >= _filled(row) or re.match(
            r'[\s"]*[-+.]?\d\S*\s*$', line
        ):
            start = index  # a damaged row, not a title: reading it will name the cell
            break
        if _filled(row) == width:
            raise ValueError(
                f"line {number} looks like a header, but does not name the columns x, y and z: "
                f"{check.shown(line)}. Rename them, or start the line with # if it is a title"
            )
    rows = sample[start:]
    table = [cells.split(line, separator) for _, line in rows]
    blank = next(c for c in range(width) if any(row[c : c + 1] and row[c].strip() for row in table))
    above = [comment for comment in comments if comment[0] < rows[0][0]]
    names = _commented_header(above, width) or [None] * blank + default_names(width - blank)
    return Layout(separator, names), rows


def _content(text: Iterable[str], comments: list[Line]) -> Iterator[Line]:
    for number, raw in enumerate(text, 1):
        line, is_comment = cells.tidy(raw)
        if is_comment:
            comments += [(number, line)] * (len(comments) < 10 * _SAMPLE)
        elif not cells.is_blank(line):
            yield number, line


class _Reader:
    """Reads rows, and keeps what it has seen of decimal marks."""

    def __init__(self, layout: Layout, wanted: list[str]) -> None:
        self.layout, self.wanted = layout, wanted
        self.columns = [layout.names.index(name) for name in wanted]
        self.marks: dict[str, str] = {}  # the first place of each kind
        self.values = array("d")

    def _cell(self, number: int, row: list[str], column: int, name: str) -> complex:
        cell = row[column].strip() if column < len(row) else ""
        place, value = f"line {number}, column {column + 1} ({name})", cells.number(cell)
        if not cell:
            raise ValueError(f"{place}: the value is missing")
        if value is None or not math.isfinite(abs(value.real) + abs(value.imag)):
            raise ValueError(f"{place}: {check.shown(cell)} is not a finite number")
        if value.imag and name != "value":
            raise ValueError(f"{place}: {check.shown(cell)} must be real")
        if "." in cell:
            self.marks.setdefault("point", place)
        elif "," in cell:
            self.marks.setdefault("grouped" if _GROUPED.fullmatch(cell) else "comma", place)
        return value

    def read(self, number: int, line: str) -> None:
        row, width = cells.split(line, self.layout.separator), len(self.layout.names)
        if len(row) > width and _filled(row) > width:
            raise ValueError(
                f"line {number}, column {width + 1}: {_filled(row)} values where the table has "
                f"{width} columns. Decimal commas need a separator other than the comma"
            )
        if len(row) < width:
            raise ValueError(
                f"line {number}, column {len(row) + 1}: a value is missing, as the row has "
                f"{len(row)} of {width}"
            )
        try:  # most rows are plain, and Python's own float is ten times faster
            plain = [float(row[column]) for column in self.columns]
            if "point" in self.marks and "_" not in line and math.isfinite(sum(plain)):
                self.values.extend([*plain, 0.0])
                return
        except ValueError:
            pass
        parsed = [
            self._cell(number, row, *pair) for pair in zip(self.columns, self.wanted, strict=True)
        ]
        self.values.extend([*(value.real for value in parsed), parsed[-1].imag])

    def result(self) -> Array:
        comma = self.marks.get("comma") or self.marks.get("grouped")
        if comma and "point" in self.marks:
            raise ValueError(
                f"the decimal mark is ambiguous: a comma at {comma} and a point at "
                f"{self.marks['point']}. Use one throughout, and no thousands separators"
            )
        if comma and "comma" not in self.marks and self.layout.separator != ";":
            raise ValueError(
                f"{comma}: the comma is ambiguous, as it may mark decimals or thousands; use a "
                "decimal point"
            )
        if not self.values:
            raise ValueError("there are no rows of numbers")
        return np.frombuffer(self.values).reshape(-1, len(self.wanted) + 1)


def wanted_names(names: list[str | None], with_values: bool) -> list[str]:
    """x, y and z, and then the columns of the value."""
    found = [name for name in names if name]
    of_value = sorted({*found} - {*"xyz", "phase"}, reverse=True) if with_values else []
    if with_values and "phase" in found and of_value != ["re", "im"]:
        raise ValueError("a column of phases is not read; give re and im, as modulus·e^(i·phase)")
    for name in (*"xyz", *of_value):
        if found.count(name) != 1:
            raise ValueError(
                f"the header must name one column {name}, and names {found.count(name)}"
            )
    if (
        with_values
        and of_value not in (["re", "im"], ["value"])
        and (of_value, None in names) != (["re"], False)
    ):
        raise ValueError(
            "beside x, y and z there must be either the columns re and im, or a single one named "
            "'value', 'p', 'pressure', 'u' or 'field'"
        )
    return [*"xyz", *of_value]


def read_text_table(text: Iterable[str], with_values: bool) -> Array:
    """Rows of x, y, z and, if asked for, the value's real and imaginary parts."""
    comments: list[Line] = []
    lines = _content(text, comments)
    layout, rows = _layout(list(itertools.islice(lines, _SAMPLE)), comments)
    reader = _Reader(layout, wanted_names(layout.names, with_values))
    for number, line in itertools.chain(rows, lines):
        reader.read(number, line)
    return reader.result()[:, : 5 if with_values else 3]
