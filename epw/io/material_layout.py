"""Where a table of materials has its series: along rows, down columns, or in JSON's lists."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from epw.io import cells
from epw.io.headings import (
    Cell,
    Series,
    Tags,
    heading,
    known_words,
    other_words,
    tags_of,
    tags_under,
)
from epw.io.summaries import is_summary

MOST_COEFFICIENT = 2  # what is larger is a frequency, a percentage or an impedance
_BAND_STEPS = (2, 2 ** (1 / 3))  # octaves and thirds
_ROUNDING = 0.04  # of a band's frequency, as from 125 to 160 Hz
_SUFFIX = re.compile(r"(?i)(?<=[\d.])[\s_]*(khz|hz|k|%)$")
_IN_A_NAME = r" ?[A-Z]?\d|[A-Z]\b"  # after the # of "Panel #2" or "Panel #B"
_SHORT = "line {} is short; its values are taken from the left, so check that none is shifted"
# Such as 4OOO, l25, ?, #REF!, "about 125" or n/a.
_DAMAGED_NUMBER = re.compile(r"\W*\w?\d|\W+$|#\w|[a-z]+\.? \d+$|(?i:n/?a|nan|inf)$")


class _Row(NamedTuple):
    line: int
    text: str
    cells: list[str]
    numbers: dict[int, float]  # by column, and only roughly, to tell the layout
    width: int  # with the blank cells at its end, which `cells` leaves out
    is_comment: bool

    def at(self, column: int) -> Cell:
        return f"line {self.line}, column {column + 1}", "".join(self.cells[column : column + 1])

    def runs(self) -> list[int]:
        """The columns where a number has another after it, as is rare in a name or a sentence."""
        return [column for column in self.numbers if column + 1 in self.numbers]


def number_and_unit(cell: str) -> tuple[str, str]:
    """Of "1 000 Hz", they are 1000 and hz."""
    text, *unit = _SUFFIX.split(cell)
    return re.sub(r"(?<=\d)[ '’](?=\d{3}\b)", "", text), "".join(unit).lower()


def _rough(cell: str) -> float | None:
    digits, unit = number_and_unit(cell.strip())
    value = cells.number(re.sub(r"[.,](?=\d{3}[.,])", "", digits))
    return None if value is None else value.real * (1000 if unit.startswith("k") else 1)


def _row(line: int, text: str, separator: str, is_comment: bool = False) -> _Row:
    joined = re.sub(r"(?i)(?<=\d) (?=(?:k?hz|%)(?!\S))", "_", text) if separator == " " else text
    row = [cell.strip() for cell in cells.split(joined, separator)]
    numbers = {k: value for k, value in enumerate(map(_rough, row)) if value is not None}
    return _Row(line, text, row[: cells.filled(row)], numbers, len(row), is_comment)


def _is_bands(row: _Row) -> bool:
    """Whether a labelled row holds frequencies: it says so, or starts with octaves or thirds."""
    if not row.runs() or 0 in row.numbers:
        return False
    first = row.runs()[0]
    tags = heading(" ".join(row.cells[:first])) | heading(row.cells[first - 1]) & {"names"}
    numbers = [value for column, value in row.numbers.items() if column >= first]
    if "frequency" in tags or ("names" in tags and max(numbers) > MOST_COEFFICIENT):
        return True
    if len(numbers) < 3 or max(numbers) <= 100 * MOST_COEFFICIENT or tags & {"real", "imag"}:
        return False
    pairs = [*itertools.pairwise(numbers[:3])]
    return any(all(abs(a * step - b) < _ROUNDING * b for a, b in pairs) for step in _BAND_STEPS)


def _name_ends_at(row: _Row, column: int) -> bool:
    """Where cells cannot be counted, their form tells "Panel 2" from a value too many or few."""
    before, first, second = (row.at(column + k)[1] for k in (-1, 0, 1))
    if column - 1 in row.numbers:
        return number_and_unit(before)[0].isdecimal() and not first.isdecimal()
    is_odd = first.isdecimal() and int(first) > 0 and not second.isdecimal()
    return not is_odd or not other_words(" ".join(row.cells[:column]))


def _row_series(row: _Row, bands: _Row, titles: list[str], separator: str) -> Series:
    header, end = bands.cells, max(bands.numbers) + 1
    first = bands.runs()[0] if separator == " " else min(bands.numbers)
    # A damaged frequency at either end must be reported, not skipped.
    while first - 1 in row.numbers and _DAMAGED_NUMBER.match(bands.at(first - 1)[1]):
        first -= 1
    while _DAMAGED_NUMBER.match(bands.at(end)[1]):
        end += 1
    if separator == " ":  # names have any number of words, so count from the right
        counted = first + len(row.cells) - len(header)
        values = [k for k, cell in enumerate(row.cells) if _DAMAGED_NUMBER.match(cell)]
        start = next((k for k in values if k >= counted), counted)
        labels, corner = [" ".join(row.cells[:start])], [" ".join(header[:first])]
        shift, is_short, fits = start - first, start > counted, _name_ends_at(row, start)
    else:
        labels, corner = row.cells[:first], header[:first]
        shift, is_short = 0, False
        strays = [k for k in row.numbers if not bands.at(k)[1]]
        fits = all(k < first and row.cells[k].isdecimal() for k in strays)  # the row's number
        fits = fits and (row.width == bands.width or _name_ends_at(row, first))
    return Series(
        labels,
        Tags().union(*map(tags_under, corner, labels)),
        entries=[row.at(k + shift) for k in range(first, end)],
        bands=[bands.at(k) for k in range(first, end)],
        corner=corner,
        titles=titles + corner,
        skipped=[header[k] for k in row.numbers if k < first and separator != " "] + header[end:],
        fault="" if fits else f"line {row.line} does not fit the columns of line {bands.line}",
        doubt=_SHORT.format(row.line) if is_short else "",
    )


def _along_rows(rows: Sequence[_Row], starts: Sequence[_Row], separator: str) -> Iterator[Series]:
    """Each row of frequencies holds until the next, and each title for all below it."""
    bands, titles = None, list[str]()
    for above, row in itertools.pairwise([rows[0], *rows]):
        columns = row.runs() if separator == " " else [k for k in row.numbers if k]
        if row in starts and (row.cells[0] or above.numbers or len(above.cells) < 2):
            bands = row
        elif row in starts:  # a header of two rows
            pairs = itertools.zip_longest(row.cells, above.cells, fillvalue="")
            bands = row._replace(cells=[own or upper for own, upper in pairs])
            titles += above.cells[min(row.numbers) : max(row.numbers) + 1]
        elif bands and columns and not row.is_comment:
            yield _row_series(row, bands, titles, separator)
        else:
            titles.append(row.text)


def _names_frequency(labels: Sequence[str]) -> bool:
    return bool(tags_of(labels) & {"frequency", "angular"})


def _header_between_spaces(row: _Row, width: int) -> list[str]:
    """Its labels may hold spaces too, so it counts only if it names the frequency and fits."""
    spread = re.sub(r"(?i) (?=(?:re|im|real|imag\w*) )", "  ", row.text)  # a part starts a label
    by_gaps, by_spaces = (dict(cells.readings(row.text))[gap] for gap in ("  ", " "))
    for found in (by_gaps, by_spaces, dict(cells.readings(spread))["  "]):
        if len(found) == width and _names_frequency(found):
            return found
    if width == 2 and _names_frequency(by_spaces[:1]):
        return [by_spaces[0], " ".join(by_spaces[1:])]
    return []


def _header(above: Sequence[_Row], width: int, separator: str) -> list[_Row]:
    """The last row that names the frequency, with a row of groups over it or of units under it."""
    if separator == " ":
        above = [row._replace(cells=_header_between_spaces(row, width)) for row in above]
    rows = [row for row in above if len(row.cells) > 1]
    found = [r for r in rows if _names_frequency(r.cells) or not (r.cells[0] or r.numbers)]
    if not found:  # it may be in a language that we do not know
        return [row for row in rows if len(row.cells) == width and not row.numbers][-1:]
    if len(found) > 1 and separator != " " and found[-2].line == found[-1].line - 1:
        return [row for row in found[-2:-1] if not row.numbers] + found[-1:]
    return found[-1:]


def _frequency_place(labels: Sequence[Sequence[str]], tops: Sequence[float]) -> int | None:
    """The first series that is headed so; or else one that speaks of it, and is high enough."""
    headed = [k for k, own in enumerate(labels) if "frequency" in tags_of(own)]
    spoken = [k for k, own in enumerate(labels) if "frequency" in known_words(" ".join(own))]
    return next(iter(headed + [k for k in spoken if tops[k] > MOST_COEFFICIENT]), None)


def _body(rows: Sequence[_Row], start: _Row, header: Sequence[_Row], separator: str) -> list[_Row]:
    """The rows of values, with the damaged ones: reading them will name the cell."""

    def is_data(row: _Row) -> bool:
        if row.line < start.line:
            is_numbers = len(row.numbers) >= max(len(row.cells) - 1, 1)
            return is_numbers and bool(header or _DAMAGED_NUMBER.match(row.cells[0] or "?"))
        if separator == " ":  # a sentence under the table has cells too
            is_full = len(row.cells) == len(start.cells) and any(map(str.isdigit, row.text))
            return is_full or 0 in row.numbers or bool(row.runs())
        return len(row.cells) == len(start.cells) or bool(row.numbers)

    top = header[-1].line if header else 0
    body = [row for row in rows if row.line > top and not row.is_comment and is_data(row)]
    if not header and len(body[0].cells) == 1:
        raise ValueError(f"line {body[0].line}: a value is missing, or is no number")
    return body


def _down_columns(rows: Sequence[_Row], start: _Row, separator: str) -> Iterator[Series]:
    above = [row for row in rows if row.line < start.line]
    width = len(start.cells)
    if separator == " ":  # the first row may be a short one
        width = max([width] + [len(row.numbers) for row in rows[len(above) :] if 0 in row.numbers])
    header = _header(above, width, separator)
    if separator == " " and above and not header and _names_frequency(above[-1].cells[:1]):
        raise ValueError(f"line {above[-1].line}: part the header's labels by commas or wide gaps")
    body = _body(rows, start, header, separator)
    places = sorted({k for row in body if row.runs() or row is start for k in row.numbers})
    if len(header) == 2:  # a merged cell stands over the blank ones after it
        for k in range(2, places[-1] + 1):
            header[0].cells[k : k + 1] = [header[0].at(k)[1] or header[0].at(k - 1)[1]]
    labels = {k: [row.at(k)[1] for row in header if row.at(k)[1]] for k in places}
    tops = [max(row.numbers.get(k, 0) for row in body) for k in places]
    at = places[_frequency_place([*labels.values()], tops) or 0]
    corner = labels.pop(at)
    ratings = [r for r in body if "aside" in heading(r.at(at)[1]) or is_summary(r.at(at)[1])]
    body = [row for row in body if row not in ratings]
    unheaded = [k for k, own in labels.items() if k and not own and any(labels.values())]
    if header and len(header[-1].cells) > (widest := max(row.width for row in body + ratings)):
        raise ValueError(f"the header has {len(header[-1].cells)} columns, the rows {widest}")
    for row in body:
        is_long = separator == " " and len(row.cells) > width
        if is_long or (corner and row.numbers.keys() & unheaded):
            raise ValueError(f"line {row.line} does not fit the columns of the table")
    short = [row.line for row in body if separator == " " and 1 < len(row.cells) < width]
    sure = [row.line for row in header if _names_frequency(corner)]  # or else it may be a title
    for k, own in labels.items():
        if k or own:  # a data frame's index has no label
            yield Series(
                own,
                tags_of(own, may_be_names=not sure),
                entries=[row.at(k) for row in body],
                bands=[row.at(at) for row in body],
                corner=corner,
                titles=[row.text for row in above if row.line not in sure],
                skipped=[row.at(at)[1] for row in ratings],
                doubt=_SHORT.format(short[0]) if short else "",
            )


def _starts_anew(row: _Row, first: _Row) -> bool:
    """Whether a later row holds frequencies too, and is not a material that is called "F"."""
    is_high = max(row.numbers.values()) > 100 or "kHz" in known_words(row.text)  # over 100%
    return is_high or row.cells[0] == first.cells[0]


def _band_rows(numeric: list[_Row], above: list[_Row], start: _Row, separator: str) -> list[_Row]:
    """The rows that hold frequencies; none if a column does."""
    if found := [*filter(_is_bands, numeric)] or [*filter(_is_bands, above)]:
        return [row for row in found if row is found[0] or _starts_anew(row, found[0])]
    firsts = [row.numbers[0] for row in numeric if 0 in row.numbers]
    goes_up = len(firsts) > 1 and firsts[0] < firsts[1]
    is_headed = any(_names_frequency(r.cells) for r in _header(above, len(start.cells), separator))
    lowest = [min(start.numbers[k], start.numbers[k + 1]) for k in start.runs()] or [0]
    return [start] if lowest[0] > MOST_COEFFICIENT and not goes_up and not is_headed else []


def series_in_text(text: str) -> tuple[list[Series], str]:
    """The series, and the separator of their cells."""
    comments: list[cells.Line] = []
    lines = [*cells.lines(text.split("\n"), comments, _IN_A_NAME)]
    separator = cells.separator(lines, _rough)
    rows = [_row(*line, separator) for line in lines]
    numeric = [row for row in rows if row.runs()] or [row for row in rows if len(row.numbers) > 1]
    if not numeric:
        raise ValueError("there are no rows of numbers")
    unlabelled = [row for row in numeric if 0 in row.numbers]
    start = unlabelled[0] if len(unlabelled) > 1 else numeric[0]  # a title may hold numbers too
    rows = sorted(rows + [_row(k, cells.uncommented(own), separator, True) for k, own in comments])
    above = [row for row in rows if row.line < start.line]
    if starts := _band_rows(numeric, above, start, separator):
        found = _along_rows(rows, starts, separator)
    else:
        found = _down_columns(rows, start, separator)
    footer = [row.text for row in rows if row.line > numeric[-1].line and not other_words(row.text)]
    return [own._replace(titles=footer + own.titles) for own in found], separator


def series_in_json(node: Any, path: list[str], outer: Series | None = None) -> Iterator[Series]:
    """Frequencies hold for all that is nested beside them, and so does a key that is a heading."""
    if isinstance(node, list):
        for item in node:
            yield from series_in_json(item, path, outer)
    if not isinstance(node, dict):
        return
    lists, tops = {}, []
    for key, item in node.items():
        texts = [*map(str, item)] if isinstance(item, list) else []
        if numbers := [found.real for found in map(cells.number, texts) if found is not None]:
            lists[key] = [(f"{key!r}, entry {k}", text) for k, text in enumerate(texts, 1)]
            tops.append(max(numbers))
    if (at := _frequency_place([[key] for key in lists], tops)) is not None:
        key = [*lists][at]
        outer = Series([], Tags(), [], lists.pop(key), [key], [])
    for key, entries in lists.items():
        name = str(node.get("name", "".join(path[-1:])))
        is_name = other_words(key) and not ("absorption" in known_words(key) and name)
        fault = f'it has no list of frequencies for {key!r}, such as "center_freqs", or a short one'
        yield Series(
            [key] if is_name else [name, key],
            tags_of([key]) | tags_of(path, may_be_names=True),
            entries,
            bands=outer.bands if outer else [],
            corner=outer.corner if outer else [],
            titles=[str(node[own]) for own in ("quantity", "unit", "units") if own in node],
            fault="" if outer and len(entries) <= len(outer.bands) else fault,
        )
    for key, item in node.items():
        yield from series_in_json(item, [*path, key], outer)
