"""From a line of text to cells, and from a cell to a number."""

import csv
import re

SEPARATORS = (";", "\t", ",", "|", " ")  # in order of preference; " " is any white space
_TYPOGRAPHY = str.maketrans("−–‑\xa0\u202f\u2009“”", '---   ""', "\ufeff\u200b\x1a")
# A spreadsheet's #N/A, #DIV/0! or #### is a missing value, not a comment.
_HASH = r"#(?!##+[,;\t] *[-+.\d]|N/[AVD]\b|NV\b|[A-Z/0]+[!?])"
_COMMENT = re.compile(rf'\s*"?(?:{_HASH}|%|//|!)')
_TRAILING_COMMENT = re.compile(rf'\s{_HASH}[^"]*$')
_REAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_NUMBER = re.compile(rf"[+-]?{_REAL}|(?:[+-]?{_REAL}(?=[+-]))?[+-]?(?:{_REAL})?j", re.ASCII)
_PYTHON_SPELLING = str.maketrans(",di", ".ej")


def tidy(line: str) -> tuple[str, bool]:
    """The line without typographic signs or a trailing comment, and whether it is a comment."""
    line = line.rstrip("\n")
    if not line.isascii() or "\x1a" in line:
        line = line.translate(_TYPOGRAPHY)
    if _COMMENT.match(line):
        return line, True
    return (_TRAILING_COMMENT.sub("", line) if "#" in line else line), False


def is_blank(line: str) -> bool:
    return not line.strip(' \t,;|"')


def split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else line.split(separator)
    line = line.strip().replace("\t", " ") if separator == " " else line
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def number(cell: str) -> complex | None:
    """1.5, 1,5, 1.5D+00, 1+2i, 1 - 2j or (1+2j); None for anything else."""
    text = cell.strip().strip("'").lower()
    if text[:1] == "(" and text[-2:] in ("i)", "j)"):  # (1.5) could be an accountant's −1.5
        text = text[1:-1].strip()
    if len(text) > 100 or text.endswith(",") or not any(map(str.isdigit, text)):
        return None
    text = re.sub(r"\s*([+-])\s*", r"\1", text).replace("+-", "-").translate(_PYTHON_SPELLING)
    return complex(text) if _NUMBER.fullmatch(text) else None


def filled(row: list[str]) -> int:
    """The number of cells, without the empty ones that a spreadsheet leaves at the end."""
    return max((index + 1 for index, cell in enumerate(row) if cell.strip()), default=0)
