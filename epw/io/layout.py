"""How a text table is laid out: its separator, its columns, and where its rows start."""

import re
from typing import NamedTuple

from epw import _checks as check
from epw.io import cells, headers
from epw.io.cells import Line
from epw.io.columns import Column, default_columns

_NUMBERED = "column 1 is ambiguous: it could be x, or the rows' numbers. Add a header to name it"


class TableLayout(NamedTuple):
    separator: str
    columns: list[Column]
    rows: list[Line]  # those of the sample that hold data
    announced: int | None = None  # the number of rows, if the first line gives it


def _numbers_in(line: str, separator: str) -> int:
    return sum(cells.number(cell) is not None for cell in cells.split(line, separator))


def _width(rows: list[Line], separator: str) -> int:
    widths = [cells.filled(cells.split(line, separator)) for _, line in rows]
    return max(set(widths), key=lambda width: (widths.count(width), width), default=0)


def _headed(sample: list[Line], comments: list[Line], separator: str) -> TableLayout | None:
    """The layout that the last header above the data gives."""
    counts = [_numbers_in(line, separator) for _, line in sample]
    index = None
    for place, (_, line) in enumerate(sample):
        if index is not None and counts[place]:
            break
        index = place if headers.header(line) else index
    if index is None:
        return None
    number, line = sample[index]
    units = [row for row in sample[index + 1 : index + 2] if headers.is_units(row[1])]
    rows = sample[index + 1 + len(units) :]
    units += [row for row in comments if row[0] == number + 1 and headers.is_units(row[1])]
    columns = headers.header(line, _width(rows, of_rows := cells.separator(rows))) or []
    for count, (_, title) in zip(counts[:index], sample, strict=False):
        if count > 2 and cells.filled(cells.split(title, separator)) in (count, len(columns)):
            return None  # a row of data above the header is no title, and must not be dropped
    return TableLayout(of_rows, headers.with_units(columns, units[0]) if units else columns, rows)


def _counts_up(texts: list[str], starts: tuple[int, ...]) -> bool:
    texts = [text.strip() for text in texts]
    return any(texts == [*map(str, range(start, start + len(texts)))] for start in starts)


def _require_no_numbering(table: list[list[str]], number: int) -> None:
    """pandas and spreadsheets number the columns and the rows, and those numbers are no data."""
    first = [cell for cell in table[0] if cell.strip()]
    has_fractions = len(table) > 2 and all(re.search(r"[.,]", "".join(row)) for row in table[1:])
    if _counts_up(first, (0, 1) if has_fractions and len(first) > 3 else (0,)):
        raise ValueError(
            f"line {number} is ambiguous: {', '.join(first)} could be a point, or the columns' "
            "numbers as pandas writes them. Put a header such as x,y,z,re,im in its place or above"
        )
    if len(table) > 5 and len(first) > 3 and _counts_up([row[0] for row in table], (0, 1)):
        varying = [len({cell for row in table for cell in row[c : c + 1]}) > 1 for c in (1, 2)]
        if has_fractions and all(varying):
            raise ValueError(_NUMBERED)


def _counted(sample: list[Line], comments: list[Line], with_values: bool) -> TableLayout:
    """A list that starts with its length. Mesh2HRTF's also gives each point a number."""
    separator, rows = cells.separator(sample[1:]), sample[1:]
    count, width = int(re.sub(r"\D", "", sample[0][1])), _width(rows, separator)
    firsts = [cells.split(line, separator)[0].strip() for _, line in rows]
    is_named = any(headers.commented_header(line, width) for _, line in comments)
    if is_named or width == 3 or not all(map(str.isdecimal, firsts)):
        return find_layout(rows, comments, with_values)._replace(announced=count)
    if with_values or width != 4 or not _counts_up(firsts, (int(firsts[0]),)):
        raise ValueError(_NUMBERED)
    return TableLayout(separator, [Column("", "aside"), *default_columns(3)], rows, count)


def find_layout(sample: list[Line], comments: list[Line], with_values: bool) -> TableLayout:
    """From the first lines that are neither blank nor comments, and the comments among them."""
    separator = cells.separator(sample)
    if headed := _headed(sample, comments, separator):
        return headed
    if len(sample) > 1 and re.fullmatch(r'[\s"]*\d+[\s",;]*', sample[0][1]):
        return _counted(sample, comments, with_values)
    numeric = (i for i, (_, line) in enumerate(sample) if _numbers_in(line, separator) > 2)
    start = next(numeric, None)
    if start is None:
        raise ValueError(
            "no header with x, y and z, and no row of three or more numbers, was found"
            + (f"; line {sample[0][0]} is {check.shown(sample[0][1])}" if sample else "")
        )
    width = _width(sample[start:], separator)
    for index, (number, line) in enumerate(sample[:start]):
        row = cells.split(line, separator)
        if _numbers_in(line, separator) * 3 >= cells.filled(row) or re.match(
            r'[\s"]*[-+.]?\d\S*\s*$', line
        ):
            start = index  # a damaged row, not a title: reading it will name the cell
            break
        if cells.filled(row) == width and not (headers.is_units(line) and index == start - 1):
            raise ValueError(
                f"line {number} looks like a header, but does not name the columns x, y and z: "
                f"{line.strip()[:200]!r}. Rename them, or start the line with # if it is a title"
            )
    rows = sample[start:]
    table = [cells.split(line, separator) for _, line in rows]
    blank = next(c for c in range(width) if any(row[c : c + 1] and row[c].strip() for row in table))
    above = sorted([*sample[:start], *(line for line in comments if line[0] < rows[0][0])])
    if not any(headers.commented_header(line, width - blank) for _, line in above):
        _require_no_numbering(table, rows[0][0])
    columns = headers.columns_above(above, width - blank, with_values)
    return TableLayout(separator, [Column("", "aside")] * blank + columns, rows)
