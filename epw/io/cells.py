"""From text to lines, from a line to cells, and from cells to numbers, for every kind of table."""

import csv
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from epw import _checks as check
from epw._checks import Array

Line = tuple[int, str]

SEPARATORS = (";", "\t", ",", "|", " ")  # in order of preference; " " is any white space
SAMPLE = 200  # lines from which a layout is worked out
TYPOGRAPHY = str.maketrans("−–‑\xa0\u202f\u2009“”", '---   ""', "\ufeff\u200b\x1a")
# A spreadsheet's #N/A, #DIV/0! or #### is a missing value, not a comment.
_HASH = r"#(?!##+[,;\t] *[-+.\d]|N/[AVD]\b|NV\b|[A-Z/0]+[!?])"
_COMMENT = re.compile(rf'\s*"?(?:{_HASH}|%|//|!)')
_TWO_NUMBERS = r"\d[\s,;|]+[-+.\d][^\s,;|]*"
# Separators inside these belong to one name: a unit, and COMSOL's "@ freq=100, L=2".
_ONE_NAME = re.compile(r" ?(?:\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}|@ ?[^\s,;]+(?:, ?\w+=[^\s,;]+)*)")
_HIDE = str.maketrans(" ,;", "\0\1\2")
_SHOW = str.maketrans("\0\1\2", " ,;")
_REAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_NUMBER = re.compile(rf"[+-]?{_REAL}|(?:[+-]?{_REAL}(?=[+-]))?[+-]?(?:{_REAL})?j", re.ASCII)
_PYTHON_SPELLING = str.maketrans(",di", ".ej")
_PLAIN_SIGNS = str.maketrans("", "", "0123456789+-.,eEij \n")
GROUPED = {  # 1.234 could be a fraction or a thousand
    ".": re.compile(r"\s*[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?\s*"),
    ",": re.compile(r"\s*[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?\s*"),
}


def lines(text: Iterable[str], comments: list[Line], in_a_name: str) -> Iterator[Line]:
    """The numbered lines, tidied. Blank ones are left out, and comments go to `comments`.

    A # ends a line unless `in_a_name` follows it, as in "Panel #2". Two numbers end a name.
    """
    trailing = re.compile(rf'(?:({_TWO_NUMBERS})\s+{_HASH}|\s{_HASH}(?!{in_a_name}))[^"]*$')
    for count, line in enumerate(text, 1):
        line = line.rstrip("\n")
        if not line.isascii() or "\x1a" in line:
            line = line.translate(TYPOGRAPHY)
        if _COMMENT.match(line):
            comments.append((count, line))
        elif line.strip(' \t,;|"'):
            yield count, trailing.sub(r"\1", line) if "#" in line else line


def uncommented(line: str) -> str:
    return re.sub(r'^\s*("?)[#%/!]+\s*', r"\1", line)


def split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else line.split(separator)
    line = line.strip().replace("\t", " ") if separator == " " else line
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def filled(row: Sequence[str]) -> int:
    """The number of cells, without the empty ones that a spreadsheet leaves at the end."""
    return max((index + 1 for index, cell in enumerate(row) if cell.strip()), default=0)


def listed(labels: Sequence[str]) -> str:
    shown = ", ".join(repr(label[:60]) for label in labels[:8])
    return f"{shown} and {len(labels) - 8} more" if len(labels) > 8 else shown


def readings(header: str) -> Iterator[tuple[str, list[str]]]:
    """A header's cells under each separator. Names may hold spaces if wider gaps part them."""
    text = _ONE_NAME.sub(lambda found: found[0].translate(_HIDE), header)
    text = re.sub(r"([,;|\t])\0", r"\1 ", text)
    for separator in (*SEPARATORS[:-1], "  ", " "):
        row = re.split(r"\s[\s\0]+", text.strip()) if separator == "  " else split(text, separator)
        yield separator, [cell.translate(_SHOW) for cell in row[: filled(row)]]


def number(cell: str) -> complex | None:
    """1.5, 1,5, 1.5D+00, 1+2i, 1 - 2j or (1+2j); None for anything else."""
    text = cell.strip().strip("'").lower()
    if text[:1] == "(" and text[-2:] in ("i)", "j)"):  # (1.5) could be an accountant's −1.5
        text = text[1:-1].strip()
    if len(text) > 100 or text.endswith(",") or not any(map(str.isdigit, text)):
        return None
    text = re.sub(r"\s*([+-])\s*", r"\1", text).replace("+-", "-").translate(_PYTHON_SPELLING)
    return complex(text) if _NUMBER.fullmatch(text) else None


def separator(lines: Sequence[Line], read: Callable[[str], complex | None] = number) -> str:
    """The one that puts the most numbers side by side, as they seldom are in a name or a title."""

    def are_numbers(line: str, mark: str) -> list[bool]:
        return [read(cell) is not None for cell in split(line, mark) if cell.strip()]

    def score(mark: str) -> tuple[float, int]:
        rows = [are_numbers(line, mark) for _, line in lines[:SAMPLE]]
        pairs = sum(all(pair) for row in rows for pair in itertools.pairwise(row))
        return pairs / 2 if mark == " " else pairs, sum(map(sum, rows))  # spaces split tabs too

    best = max(SEPARATORS, key=score)
    tabbed = [line for _, line in lines[:SAMPLE] if best == "\t" and best in line]
    is_mixed = any(all(are_numbers(own, " ")) and not all(are_numbers(own, best)) for own in tabbed)
    return " " if is_mixed else best


def _quickly(column: str) -> Array:
    """By Python's own reader, which is ten times as fast, but would also take 1_0, "4," or j."""
    text = column.translate(_PYTHON_SPELLING)
    if (
        column.translate(_PLAIN_SIGNS)
        or re.search(r",(?!\d)", column)
        or re.search(r"j(?<!\dj)", text)
    ):
        raise ValueError("not plain")
    return np.array([*map(complex, text.split("\n"))])


def crosses_a_thousand(series: Sequence[str], mark: str) -> bool:
    """Whether a number such as 980 stands next to one such as 1.250."""
    hundreds = re.compile(rf"\s*[+-]?[1-9]\d\d(?:[^\d{mark}]\d+)?\s*")
    thousands = re.compile(rf"\s*[+-]?\d[{mark}]\d{{3}}\b")
    pairs = [*itertools.pairwise(series), *itertools.pairwise(series[::-1])]
    return any(hundreds.fullmatch(one) and thousands.match(other) for one, other in pairs)


class Numbers:
    """Reads the series of one table, and keeps what it has seen of points and commas."""

    def __init__(self, separator: str) -> None:
        self.places: dict[str, str] = {}  # of the first point, and of the first comma
        self.decimal: set[str] = set()  # the marks that somewhere cannot part thousands
        self.doubted = set() if separator == ";" else {","}  # semicolons go with decimal commas

    def read(self, series: Sequence[str], place: Callable[[int], str], is_real: bool) -> Array:
        try:
            values = _quickly("\n".join(series))
        except ValueError:
            values = np.array([number(cell) for cell in series], complex)  # None becomes NaN
        if (is_bad := ~np.isfinite(values) | (is_real & (values.imag != 0))).any():
            index = int(is_bad.argmax())
            if not (cell := series[index].strip()):
                raise ValueError(f"{place(index)}: the value is missing")
            fault = "must be real" if np.isfinite(values[index]) else "is not a number"
            raise ValueError(f"{place(index)}: {check.shown(cell)} {fault}")
        for mark in GROUPED.keys() - self.decimal:
            if marked := [index for index, cell in enumerate(series) if mark in cell]:
                self.places.setdefault(mark, place(marked[0]))
                if not all(GROUPED[mark].fullmatch(series[index]) for index in marked):
                    self.decimal.add(mark)
                elif crosses_a_thousand(series, mark):
                    self.doubted.add(mark)
        return values

    def require_no_doubt(self) -> None:
        for mark in sorted((self.places.keys() & self.doubted) - self.decimal):
            raise ValueError(
                f"{self.places[mark]}: the {mark!r} is ambiguous, as it may mark decimals or "
                "thousands. Write thousands without it, or give one number another decimal"
            )
