"""Telling a header, commented or not, from a title or a comment in prose."""

import re
from collections.abc import Iterator, Sequence

from epw.io import cells
from epw.io.cells import Line, uncommented
from epw.io.columns import AXES, UNIT, Column, column, default_columns, listed

_LEAD_IN = re.compile(r"(?i)^[^@]*?(?:[:=]\s|:(?!\d))|^(?:columns?|fields|format|variables)\s")
_PROSE = re.compile(
    r"(?i)(?:^|\s)(?:an|and|are|as|at|by|for|from|in|is|of|on|the|then|this|to|was|were|with"
    r"|positions|coordinates|und|mit|von|der|die|das|et|de|la|les?)(?:\s|$)|^[-+]?\d"
)
_SYMBOL = re.compile(
    r"(?i)\w{1,2}|[a-z]+_?\d|\w+_\w+|.*[(\[].*|rho|radius|theta|phi|psi|azim\w*|elev\w*|polar"
    r"|lat|lon|latitude|longitude|easting|northing|height|real|imag|abs|mag|phase"
)


def _readings(text: str) -> Iterator[tuple[str, list[Column]]]:
    for separator, row in cells.readings(text):
        yield separator, [*map(column, row)]


def _has_axes(columns: Sequence[Column]) -> bool:
    return {*AXES} <= {c.role for c in columns}


def _is_prose(columns: Sequence[Column]) -> bool:
    return any(
        _PROSE.search(c.label) for c in columns if c.role not in (*AXES, "re", "im", "value")
    )


def header(line: str, width: int = 0) -> list[Column] | None:
    """The columns of a line that names x, y and z; `width` of them, if it can be read so."""
    if not re.search(r"(?i)x|points", line):
        return None
    found = [columns for _, columns in _readings(line) if _has_axes(columns)]
    return min(found, key=lambda columns: len(columns) != width, default=None)


def is_units(line: str) -> bool:
    """Whether this is the row under a header that gives its units, such as m,m,m,Pa."""
    words = re.findall(r"[^\W_]+|°", line.lower())
    known = sum(bool(re.fullmatch(UNIT, word)) for word in words)
    return 2 * known >= len(words) > 0 and not re.search(
        r"(?i)(?<![\w ])\s*[-+.]?\d|\b[xyz]\b", line
    )


def with_units(columns: list[Column], units: Line) -> list[Column]:
    """The columns with the units under them, which can change their roles."""
    for _, row in _readings(uncommented(units[1])):
        if 1 < len(row) <= len(columns):
            labels = [unit.label.strip("()[]") for unit in row] + [""] * (len(columns) - len(row))
            return [
                column(re.sub(r"(?= @)|$", f" [{unit}]".replace("\\", ""), c.label, count=1))
                if unit
                else c
                for c, unit in zip(columns, labels, strict=True)
            ]
    _require_plain_units(units)
    return columns


def _require_plain_units(units: Line) -> None:
    if found := re.search(r"(?i)\b(?:db[acz]?|deg\w*|rad\w*)\b|°(?!c)", units[1]):
        raise ValueError(
            f"line {units[0]} gives a column in {found[0]}, but only x, y, z, re and im are read; "
            "add a header that names each column"
        )


def _looks_like_names(separator: str, columns: list[Column], width: int) -> bool:
    """Whether these cells are a header, although not one that we understand."""
    if len(columns) < 3 or _is_prose(columns):
        return False
    symbols = sum(bool(_SYMBOL.fullmatch(c.label)) for c in columns)
    if len(columns) != width:
        return symbols == len(columns)
    if separator != " ":
        return symbols > 0 or not any(" " in c.label or c.label.istitle() for c in columns)
    return 2 * symbols > width or (width > 3 and columns[-1].role in ("im", "phase"))


def _contradicts_the_order(text: str) -> bool:
    """Whether prose lists the columns, and as something else than x, y, z, re and im."""
    words = [word for word in re.findall(r"[^\W\d_]+", text.lower()) if word != "and"]
    roles = [column(word).role for word in words]
    lists = [i for i in range(len(roles)) if {*roles[i : i + 3]} == {*AXES}]
    if not lists and not {"column", "columns"} & {*words}:
        return False
    if lists and tuple(roles[lists[0] : lists[0] + 3]) != AXES:
        return True
    after = roles[lists[0] :] if lists else roles
    if "re" in after and "im" in after:
        return after.index("im") < after.index("re")
    polar = "phase" in after and ("modulus" in after or "level" in after)
    return polar or (bool(lists) and after[3:4] in (["modulus"], ["level"], ["phase"]))


def commented_header(line: str, width: int) -> list[Column] | None:
    """The columns that a comment such as NumPy's "# x y z re im" names, one for one."""
    text = uncommented(line)
    for candidate in (_LEAD_IN.sub("", text), text.strip('"')):
        columns = header(candidate, width)
        if columns and len(columns) == width and not _is_prose(columns):
            return None if columns[0].label.endswith(":") else columns
    return None


def columns_above(lines: list[Line], width: int, with_values: bool) -> list[Column]:
    """The columns of a table with these comments and titles above it, and no plain header."""
    units = None
    for number, line in reversed(lines):
        if columns := commented_header(line, width):
            return with_units(columns, units) if units else columns
        text = _LEAD_IN.sub("", uncommented(line))
        if is_units(text) and len(re.split(r"[\s,;|]+", text.strip())) == width:
            units = number, text
            continue
        for separator, columns in _readings(text):
            in_order = tuple(c.role for c in columns[:3]) == AXES
            if _looks_like_names(separator, columns, width) and (with_values or not in_order):
                fault = f"the rows have {width}" if _has_axes(columns) else "not x, y and z"
                raise ValueError(
                    f"line {number} seems to name the columns {listed(columns)}, but {fault}. "
                    "Give one name to each column, or remove the line if it is no header"
                )
    if units:
        _require_plain_units(units)
    numbered = [line for line in lines if re.search(r"(?i)\bcol(?:umn)?\.? ?\d", line[1])]
    for number, text in [*lines, *[(n, " ".join(t for _, t in numbered)) for n, _ in numbered[:1]]]:
        if _contradicts_the_order(text):
            raise ValueError(
                f"line {number} seems to name the columns, and not as x, y, z, re and im: "
                f"{text.strip()[:200]!r}. Make it a header with one name for each"
            )
    return default_columns(width)
