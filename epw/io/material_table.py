"""A material's table over frequency, as JSON, or as text in rows or columns."""

import difflib
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from epw import _checks as check
from epw._checks import Array
from epw._files import PathLike
from epw.io import cells
from epw.io.reading import as_text, read_bytes

Item = TypeVar("Item")

_LEAST_FREQUENCY = 2  # hertz: without a header, what is larger is no coefficient
_SCALES = {"khz": 1e3, "hz": 1, "k": 1e3, "%": 0.01}
_UNIT = re.compile(rf"\s*({'|'.join(_SCALES)})$", re.IGNORECASE)
_ROLES = {  # of a row or a column, by the words in its label; any other names a material
    "frequency": r"^(f|k?hz|octaves?|bands?)\b|fr[eé][qc]|\bk?hz$",
    "unused": r"scatter|diffusion|^(s|nrc|saa|[aα]\w* ?w|class|no|nr|id|index|row|unnamed.*)$",
    "real": r"\b(re|real|resistance|conductance)\b|^re[zy]$|^[zy]re?$",
    "imag": r"\b(im|imag|imaginary|reactance|susceptance)\b|^im[zy]$|^[zy]im?$",
    "other": r"reflect|transmi|\b(omega|ω|rad|wavenumber|kappa)\b",
    "polar": r"\b(abs|magnitude|modulus|phase|angle|arg)\b.*\b(impedance|admittance|[zy])\b|^phase",
}
_KINDS = {
    "impedance": r"imp[eé]dan|resistance|reactance|\b(re|im)?z(re?|im?|s|n)?\b|ζ|zeta",
    "admittance": r"admit+an|conductance|susceptance|\b(re|im)?y(re?|im?)?\b|β|beta",
    "absorption": r"absor|alpha|α|coeff",
}
_KILO, _NORMAL = r"\bk(pa|rayl|n)s?\b", r"normal incid|\btube\b|kundt"
_WITH_UNITS = r"\bk?pa\b|pas\b|rayl|\bn ?s m|\bkg\b"
_UNITS_ONLY = r"|k?hz|1|k?pa ?s m|rayls?"  # a cell in a row of units, below the names
_TIME_FACTOR = re.compile(r"(?:exp|e)\s*\^?\s*[({]?\s*([+-]?)\s*[ij][\s*·]*(?:w|ω|omega)[\s*·]*t")


class MaterialTable(NamedTuple):
    kind: str  # one of `_KINDS`
    hertz: Array
    values: Array
    notes: tuple[str, ...] = ()
    has_units: bool = False  # Pa·s/m or its inverse, and so not relative to air
    is_normal: bool = False  # absorption at normal incidence
    time_sign: int = 0  # in e^(±iωt), if the file tells


class _Series(NamedTuple):
    label: str
    entries: Sequence[tuple[str, str]]  # the place of each, and its text


def _words(label: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", label.lower()))


def _match(patterns: Mapping[str, str], label: str) -> str | None:
    return next(
        (key for key, pattern in patterns.items() if re.search(pattern, _words(label))), None
    )


def _number(cell: str) -> complex | None:
    unit = _UNIT.search(text := cell.strip())
    found = cells.number(text[: unit.start()] if unit else text)
    return found if found is None or not unit else found * _SCALES[unit[1].lower()]


def _chosen(found: Sequence[tuple[str, Item]], name: str | None) -> Item:
    names = [own for own, _ in found]
    hits = [item for own, item in found if name is None or own == name]
    hits = hits or [item for own, item in found if _words(own) == _words(str(name))]
    if len(hits) == 1:
        return hits[0]
    if not any(names):
        raise ValueError("it has no named material" if name else "it has no table of a material")
    if hits and name:
        raise ValueError(f"it has {len(hits)} materials called {name!r}")
    near = difflib.get_close_matches(str(name), names, 3, 0) if name else names[:3]
    cause = f"no material {name!r}" if name else f"{len(names)} materials"
    raise ValueError(f"it has {cause}; give the name of one, such as {', '.join(map(repr, near))}")


def _in_json(node: Any, name: str, hertz: Any) -> Iterator[tuple[str, tuple[Any, Any]]]:
    """Frequencies hold for all that is nested beside them."""
    if isinstance(node, dict):
        lists = {key: item for key, item in node.items() if isinstance(item, list)}
        hertz = next((v for k, v in lists.items() if _match(_ROLES, k) == "frequency"), hertz)
        for key, item in node.items():
            if _match(_ROLES, key) in ("frequency", "unused"):
                continue
            if key in lists and not any(isinstance(entry, dict) for entry in item):
                is_plain = _match(_KINDS, key) == "absorption"
                if is_plain or not (_match(_KINDS, key) or _match(_ROLES, key)):
                    yield str(node.get("name", name)) if is_plain else key, (hertz, item)
            else:
                yield from _in_json(item, key, hertz)
    elif isinstance(node, list):
        for item in node:
            yield from _in_json(item, name, hertz)


def _from_json(text: str, name: str | None) -> MaterialTable:
    hertz, values = _chosen([*_in_json(json.loads(text), "", None)], name)
    if hertz is None:
        raise ValueError('it has no list of frequencies, such as "center_freqs"')
    try:
        table = check.reals(hertz[: len(values)], "frequencies"), check.reals(values, "coeffs")
    except TypeError as error:
        raise ValueError(str(error)) from None
    return MaterialTable("absorption", *table)


def _count(row: Iterable[str]) -> int:
    return sum(_number(cell) is not None for cell in row)


def _grid(text: str) -> tuple[list[tuple[int, list[str]]], list[list[str]]]:
    """The rows from the first with two numbers on, with their line numbers; and those before."""
    lines = [(k, *cells.tidy(line)) for k, line in enumerate(text.split("\n"), 1)]
    plain = [line for _, line, is_comment in lines if not is_comment]
    mark = max(cells.SEPARATORS, key=lambda s: sum(_count(cells.split(x, s)) for x in plain[:200]))
    rows, before = list[tuple[int, list[str]]](), list[list[str]]()
    for k, line, is_comment in lines:
        row = cells.split(line.lstrip("#%/! ") if is_comment else line, mark)
        if cells.is_blank(line) or (is_comment and rows):
            continue
        if not is_comment and (
            _count(row) > 1 or (rows and (_count(row) or cells.filled(row) > 1))
        ):
            rows.append((k, row))
        elif not is_comment and not rows and _count(row[:1]):
            raise ValueError(f"line {k}: a value is missing, or is no number")
        elif not rows:
            before.append(row)
    if not rows:
        raise ValueError("there are no rows of numbers")
    return rows, before


def _series(rows: Sequence[tuple[int, list[str]]], before: Sequence[list[str]]) -> list[_Series]:
    """Frequencies run along the first row, or down a column."""
    width = max(cells.filled(row) for _, row in rows)
    grid = [
        [(f"line {k}, column {c + 1}", cell) for c, cell in enumerate((row + [""] * width)[:width])]
        for k, row in rows
    ]
    first = [_number(cell) for _, cell in grid[0]]
    full = [row for row in before if cells.filled(row) >= width][-2:] or [[""] * width]
    is_units = all(re.fullmatch(_UNITS_ONLY, _words(cell)) for cell in full[-1])
    header = [*map(" ".join, zip(*full, strict=False))] if is_units else full[-1]
    is_named = any(_match(_ROLES, label) == "frequency" for label in header)
    if is_named or not all(x.real > _LEAST_FREQUENCY for x in first if x is not None):
        if cells.filled(header) > width:
            raise ValueError(f"the header has {cells.filled(header)} columns, the rows {width}")
        return [*map(_Series, header, zip(*grid, strict=True))]
    places = [c for c, x in enumerate(first) if x is not None]
    labels = [row[0][1] if places[0] else "" for row in grid]
    if _match(_ROLES, labels[0]) != "frequency":
        labels[0] = "frequency"
    last = (
        width if not any(cell.strip() for _, cell in grid[0][places[-1] + 1 :]) else places[-1] + 1
    )
    return [_Series(label, row[places[0] : last]) for label, row in zip(labels, grid, strict=True)]


def _values(series: _Series, count: int | None = None) -> Array:
    """Up to the last that is filled in, or so many."""
    entries = series.entries[: count or cells.filled([cell for _, cell in series.entries])]
    scale = 0.01 if "%" in series.label else 1e3 if "khz" in series.label.lower() else 1
    found = []
    for place, cell in entries:
        if (number := _number(cell)) is None:
            cause = f"{check.shown(cell.strip())} is not a number" if cell.strip() else "no value"
            raise ValueError(f"{place}: {cause}")
        found.append(number * (1 if _UNIT.search(cell.strip()) else scale))
    return np.array(found, complex)


def _from_text(text: str, name: str | None) -> MaterialTable:
    rows, before = _grid(text)
    series = [own for own in _series(rows, before) if _count(cell for _, cell in own.entries)]
    roles = [_match(_ROLES, own.label) for own in series]
    frequencies = series[at := roles.index("frequency") if "frequency" in roles else 0]
    rest = [pair for k, pair in enumerate(zip(series, roles, strict=True)) if k != at]
    plain, real, imag = ([s for s, r in rest if r == role] for role in (None, "real", "imag"))
    title, notes = " ".join(cell for row in before for cell in row), []
    if any(own.label.strip() for own in series):  # a data frame's index has no label
        plain = [own for own in plain if own.label.strip() or own is not series[0]]
    if "other" in roles and (not plain or roles[at] == "other"):
        label = series[roles.index("other")].label
        raise ValueError(f"it has {label!r}; give hertz, and absorption, impedance or admittance")
    if "polar" in roles:
        raise ValueError("give real and imaginary parts, not magnitude and phase")
    if len(real) == len(imag) == 1 and name is None:
        values, label = _values(real[0]), f"{real[0].label} {imag[0].label}"
        values = values + 1j * _values(imag[0], len(series[0].entries))[: len(values)]
        if len(values) < len(_values(imag[0])):
            _values(real[0], len(series[0].entries))
    elif (real or imag) and name is None:
        raise ValueError("it needs one real and one imaginary part")
    else:
        if len(plain) == 2 and not any(own.label.strip() for own in plain):
            if not (np.abs(_values(plain[1]) - 0.5) <= 0.5).all():
                raise ValueError("its values need a header, such as: f, Re Z, Im Z")
            notes, plain = ["of two unnamed series, the second is taken as scattering"], plain[:1]
        elif len(plain) > 1 and not any(own.label.strip() for own in plain):
            raise ValueError(f"its {len(plain)} series of values need names")
        own = _chosen([(own.label.strip(), own) for own in plain], name)
        # Data sheets leave their lowest bands blank.
        first = next(k for k, (_, cell) in enumerate(own.entries) if cell.strip(" -–—"))
        own, frequencies = (s._replace(entries=s.entries[first:]) for s in (own, frequencies))
        values, label = _values(own), own.label
    is_complex = bool(real or values.imag.any())
    kinds = {k: p for k, p in _KINDS.items() if k != "absorption" or not is_complex}
    kind = _match(kinds, label) or _match(kinds, title) or "absorption" * (not is_complex)
    if not kind:
        raise ValueError("its header must say whether it holds the impedance or the admittance")
    hertz = _values(frequencies, len(values))
    check.require(hertz.imag == 0, "each frequency", hertz, "real")
    words = _words(f"{label} {title}")
    if kind == "impedance" and re.search(_KILO, words):
        values, words = 1000 * values, "pa"
    factor = _TIME_FACTOR.search(cells.tidy(text)[0].lower())
    return MaterialTable(
        kind,
        hertz.real,
        values.real if kind == "absorption" else values,
        tuple(notes),
        bool(re.search(_WITH_UNITS, words)),
        bool(re.search(_NORMAL, words)),
        (-1 if factor[1] == "-" else 1) if factor else 0,
    )


def read_material_table(path: PathLike, name: str | None) -> MaterialTable:
    if (file := as_text(read_bytes(path))) is None:
        raise ValueError("it is not text; save the table as CSV")
    text = file.read()
    return (_from_json if re.match(r"\s*(\{|\[\s*\{)", text) else _from_text)(text, name)
