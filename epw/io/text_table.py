"""Tables of numbers as people save them. No row is dropped and no doubt is guessed away."""

import functools
import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from epw._checks import Array
from epw.io import cells, columns
from epw.io.cells import Line
from epw.io.headers import commented_header
from epw.io.layout import TableLayout, find_layout

_BLOCK = 10_000  # rows that are held as text at one time
_IN_A_NAME = r"\w+(?:[\s,;|]+[-+.\d][^\s,;|]*){3}"  # after the # of "Mic #2", a point follows


def _row(line: Line, layout: TableLayout) -> list[str]:
    row, width = cells.split(line[1], layout.separator), len(layout.columns)
    if len(row) > width and cells.filled(row) > width:
        raise ValueError(
            f"line {line[0]}, column {width + 1}: {cells.filled(row)} values where the table "
            f"has {width} columns. Decimal commas need a separator other than the comma"
        )
    if len(row) < width:
        raise ValueError(
            f"line {line[0]}, column {len(row) + 1}: a value is missing, as the row has "
            f"{len(row)} of {width}"
        )
    return row


def _place(block: Sequence[Line], column: int, role: str, index: int) -> str:
    return f"line {block[index][0]}, column {column + 1} ({role})"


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
    lines = cells.lines(text, comments, _IN_A_NAME)
    layout = find_layout(list(itertools.islice(lines, cells.SAMPLE)), comments, with_values)
    places, numbers = columns.wanted(layout.columns, with_values), cells.Numbers(layout.separator)
    others: dict[int, list[str]] = {k: [] for k in range(len(layout.columns)) if k not in places}
    rows, blocks, line_numbers = itertools.chain(layout.rows, lines), [], list[int]()
    while block := list(itertools.islice(rows, _BLOCK)):
        texts = [*zip(*(_row(line, layout) for line in block), strict=False)]
        parts = []
        for k in places:
            role = layout.columns[k].role
            place = functools.partial(_place, block, k, role)
            parts.append(numbers.read(texts[k], place, is_real=role != "value"))
        blocks.append(columns.joined(parts))
        line_numbers += [number for number, _ in block]
        for k, column in others.items():
            column += texts[k]
    if len(numbers.places) > 1:
        raise ValueError(
            f"the decimal mark is ambiguous: a comma at {numbers.places[',']} and a point at "
            f"{numbers.places['.']}. Use one throughout, and no thousands separators"
        )
    numbers.require_no_doubt()
    if not blocks:
        raise ValueError("there are no rows of numbers")
    table = np.concatenate(blocks)
    columns.require_skippable(layout.columns, others, table, lambda k: f"line {line_numbers[k]}")
    if layout.announced not in (None, len(table)):
        raise ValueError(
            f"its first line announces {layout.announced} rows, but {len(table)} follow"
        )
    _require_one_header(comments, layout)
    return table
