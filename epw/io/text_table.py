"""Tables of numbers as people save them. No row is dropped and no doubt is guessed away."""

import itertools
import math
import operator
import re
from array import array
from collections.abc import Iterable, Iterator

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw.io import cells, columns, summaries
from epw.io.headers import Line, commented_header
from epw.io.layout import TableLayout, find_layout

_SAMPLE = 200  # lines from which the layout is worked out
_GROUPED = re.compile(r"\s*[+-]?[1-9]\d{0,2},\d{3}\s*")  # 1,234: a fraction or a thousand


def _content(text: Iterable[str], comments: list[Line]) -> Iterator[Line]:
    for number, raw in enumerate(text, 1):
        line, is_comment = cells.tidy(raw)
        if is_comment:
            comments += [(number, line)] * (len(comments) < 10 * _SAMPLE)
        elif not cells.is_blank(line):
            yield number, line


class _Reader:
    """Reads rows, and keeps what it has seen of decimal marks."""

    def __init__(self, layout: TableLayout, with_values: bool) -> None:
        self.layout, self.places = layout, columns.wanted(layout.columns, with_values)
        self.pick = operator.itemgetter(*self.places)
        self.marks: dict[str, str] = {}  # the first place of each kind
        self.values = array("d")
        # For each skipped column that could matter: its distinct cells, and which one each row has.
        self.skipped: dict[int, tuple[dict[str, int], array[int]]] = {
            place: ({}, array("q")) for place in columns.watched(layout.columns, with_values)
        }
        self.labels: dict[int, list[summaries.Label]] = {
            place: [] for place in range(len(layout.columns)) if place not in self.places
        }

    def _cell(self, number: int, row: list[str], column: int) -> complex:
        name = self.layout.columns[column].role
        cell = row[column].strip()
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

    def _plain(self, row: list[str]) -> list[float] | None:
        """The row by Python's own float, ten times faster, if it has nothing new to notice."""
        text = "\n".join(self.pick(row))
        if "comma" in self.marks and "." not in text and ",\n" not in text + "\n":
            text = text.replace(",", ".")
        elif "." in text and "point" not in self.marks:
            return None
        *others, last = text.split("\n")
        try:
            value = complex(last.replace("i", "j")) if "i" in last or "j" in last else float(last)
            plain = [*map(float, others), value.real, value.imag]
        except ValueError:
            return None
        if value.imag and (self.layout.columns[self.places[-1]].role != "value" or len(last) < 4):
            return None  # a part must be real, and complex() takes a bare "j"
        return plain if "_" not in text and math.isfinite(sum(plain)) else None

    def read(self, number: int, line: str) -> None:
        row, width = cells.split(line, self.layout.separator), len(self.layout.columns)
        if len(row) > width and cells.filled(row) > width:
            raise ValueError(
                f"line {number}, column {width + 1}: {cells.filled(row)} values where the table "
                f"has {width} columns. Decimal commas need a separator other than the comma"
            )
        if len(row) < width:
            raise ValueError(
                f"line {number}, column {len(row) + 1}: a value is missing, as the row has "
                f"{len(row)} of {width}"
            )
        for place, (seen, which) in self.skipped.items():
            which.append(seen.setdefault(row[place], len(seen)))
        for place, labels in self.labels.items():
            if found := summaries.is_summary(row[place]):
                labels.append((len(self.values) // (len(self.places) + 1), f"line {number}", found))
        if (plain := self._plain(row)) is None:
            parsed = [self._cell(number, row, place) for place in self.places]
            plain = [*(value.real for value in parsed), parsed[-1].imag]
        self.values.extend(plain)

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
        table = np.frombuffer(self.values).reshape(-1, len(self.places) + 1)[:, :5]
        for labels in self.labels.values():
            summaries.require_none(labels, table[:, :3])
        for place, (seen, which) in self.skipped.items():
            entries: dict[object, int] = {}  # 100 and 100.0 are one entry
            codes = [entries.setdefault(_entry(cell), len(entries)) for cell in seen]
            rows = np.array(codes)[np.frombuffer(which, np.int64)]
            columns.require_harmless(self.layout.columns[place], [*entries], rows, table)
        return table


def _entry(cell: str) -> float | str:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return cell.strip()
    return value if math.isfinite(value) else cell.strip()


def _require_one_header(comments: list[Line], layout: TableLayout) -> None:
    """Files that were joined end to end may each bring a header of their own."""
    meaning = [(c.role, c.case) for c in layout.columns if c.label]
    for number, line in comments:
        found = number > layout.rows[0][0] and commented_header(line, len(layout.columns))
        if found and [(c.role, c.case) for c in found] != meaning:
            raise ValueError(
                f"line {number} starts another table, with the columns {columns.listed(found)}"
            )


def read_text_table(text: Iterable[str], with_values: bool) -> Array:
    """Rows of x, y, z and, if asked for, the value's real and imaginary parts."""
    comments: list[Line] = []
    lines = _content(text, comments)
    layout = find_layout(list(itertools.islice(lines, _SAMPLE)), comments, with_values)
    reader = _Reader(layout, with_values)
    for number, line in itertools.chain(layout.rows, lines):
        reader.read(number, line)
    table = reader.result()
    _require_one_header(comments, layout)
    return table[:, : 5 if with_values else 3]
