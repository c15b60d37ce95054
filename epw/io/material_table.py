"""A material's table over frequency: which series holds it, and what its numbers are."""

import difflib
import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from epw._checks import Array
from epw._files import PathLike
from epw._warnings import warn
from epw.io import cells, headings, material_layout
from epw.io.headings import ADVICE, Cell, Series, known_words, other_words
from epw.io.material_layout import MOST_COEFFICIENT, number_and_unit
from epw.io.reading import as_text, read_bytes

Parts = tuple[Series, ...]  # a material's one series, or its real and imaginary parts

_SCALES = {"%": 0.01, "k": 1000, "khz": 1000, "kHz": 1000, "kPa·s/m": 1000}
_NOISE = 0.05  # how far under 0 a measured coefficient may fall
_LOWEST_HEARD = 20  # hertz: a table that ends there is more likely in kilohertz
_LEAST_PERCENTAGE = 1.5  # even concrete reaches 2% in some band, and no share reaches this
_BLANK = re.compile(r"(?i)[-—]*|n/?a|nan|none")


class MaterialTable(NamedTuple):
    kind: str  # absorption, impedance or admittance
    hertz: Array
    values: Array
    notes: tuple[str, ...] = ()
    has_units: bool = False  # Pa·s/m or its inverse, and so not relative to air
    is_normal: bool = False  # absorption at normal incidence
    time_sign: int = 0  # in e^(±iωt), if the file tells


def _label(series: Series) -> str:
    return ", ".join(filter(None, series.labels))


def _paired(series: Sequence[Series]) -> list[Parts]:
    """Labels that differ only as real and imaginary are headers, and their other words a name."""
    pairs, rest = list[Parts](), [*series]
    for real in [own for own in series if "real" in known_words(_label(own))]:
        name, tags = other_words(_label(real)), known_words(_label(real))
        imags = [own for own in rest if known_words(_label(own)) & {"real", "imag"} == {"imag"}]
        named = [own for own in imags if other_words(_label(own)) == name]
        if fits := named or [own for own in imags if headings.heading(_label(own))]:
            imag = min(fits, key=lambda own: len(known_words(_label(own)) ^ tags))
            read = map(known_words, real.labels + imag.labels)
            tags = real.tags.union(imag.tags, *(own for own in read if own & {"real", "imag"}))
            pairs.append((real._replace(tags=tags), imag))
            rest = [own for own in rest if own not in (real, imag)]
    return pairs + [(own,) for own in rest]


def _called(found: Sequence[Parts], name: str) -> list[Parts]:
    def names(own: Series, *imag: Series) -> list[str]:
        return [*own.labels, _label(own), *(other_words(_label(own)) for _ in imag)]

    for spelt in (lambda text: unicodedata.normalize("NFC", text), headings.words):
        if hits := [parts for parts in found if spelt(name) in map(spelt, names(*parts))]:
            return hits
    known = {label for parts in found for label in parts[0].labels if other_words(label)}
    near = cells.listed(difflib.get_close_matches(name, known, 3, 0))
    raise ValueError(f"it has no material {name!r}; the nearest are {near or 'unnamed'}")


def _goes_with_another(own: Series, found: Sequence[Parts]) -> bool:
    """As "Scattering", "NRC" and "Foam scattering" do with "Foam"."""
    if not known_words(_label(own)) & {"scattering", "aside"}:
        return False
    names = {other_words(_label(other)) for other, *_ in found if other is not own}
    return other_words(_label(own)) in {"", *names}


def _chosen(found: Sequence[Parts], name: str | None, quantity: str | None) -> Parts:
    """Of a material's quantities: the one asked for, or else the one that tells the most."""

    def rank(parts: Parts) -> tuple[bool, ...]:
        tags, is_pair = parts[0].tags, len(parts) > 1
        kinds = headings.stated(headings.KINDS, tags, parts[0].titles)
        return (
            not kinds & {"other", "scattering"},
            "aside" not in tags and not _goes_with_another(parts[0], hits),
            quantity is not None and {*quantity.split()} == kinds | (tags & {"normal"}),
            is_pair == ("absorption" not in (quantity or "")),
            is_pair and "impedance" in kinds,
        )

    hits = [parts for parts in found if "aside" not in parts[0].tags]
    hits = hits if name is None else _called(found, str(name))
    if not hits:
        raise ValueError("it has no table of a material")
    best = max(map(rank, hits))
    hits = [parts for parts in hits if rank(parts) == best]
    if len(hits) == 1 or not (best[0] or quantity):  # the latter is refused for its quantity
        return hits[0]
    names = [next(filter(other_words, own.labels), _label(own)) for own, *_ in hits]
    if len({*names}) < len(names):  # only their other labels tell them apart
        names = [_label(own) for own, *_ in hits]
    advice = f"give the name of one, such as {cells.listed(names)}" if any(names) else "name them"
    raise ValueError(f"it has {len(hits)} materials; {advice}")


def _unnamed_pair(first: Series, second: Series, quantity: str | None, notes: list[str]) -> Parts:
    kinds = {quantity} if quantity else headings.stated(headings.KINDS, first.tags, first.titles)
    if kinds & {"impedance", "admittance"}:
        notes.append("two unnamed series are taken as the real and imaginary parts")
        return first, second
    if not all(abs((cells.number(text) or 0) - 0.5) <= 0.5 for _, text in second.entries):
        raise ValueError(f"its values need a header, such as: f, Re Z, Im Z. Or {ADVICE}")
    notes.append("of two unnamed series, the second is taken as scattering")
    return (first,)


def _filled(parts: Parts, notes: list[str]) -> list[Sequence[Cell]]:
    """The frequencies and each part. Data sheets leave their lowest and highest bands blank."""
    bands = parts[0].bands
    padded = [own.entries + [(_label(own), "")] * len(bands) for own in parts]
    rows = [*zip(bands, *padded, strict=False)]
    used = [
        k
        for k, ((_, band), *entries) in enumerate(rows)
        if cells.number(number_and_unit(band)[0]) != 0
        if not all(_BLANK.fullmatch(text) for _, text in entries)
    ]
    if not used:
        raise ValueError("it has no value at a frequency above 0")
    rows = rows[used[0] : used[-1] + 1]
    for place, text in (cell for row in rows for cell in row):
        if not text:
            raise ValueError(f"{place}: no value")
    if unused := [text for _, text in bands[: used[0]] + bands[used[-1] + 1 :]]:
        notes.append(f"left out, as blank or at 0 Hz: {cells.listed(unused)}")
    return [*zip(*rows, strict=True)]


def _without_thousands(table: list[list[str]], notes: list[str]) -> list[list[str]]:
    """A mark parts thousands if it always can, and the other is decimal or a series shows it."""
    marked = {mark: [text for own in table for text in own if mark in text] for mark in ".,"}
    possible = [mark for mark in ".," if all(map(cells.GROUPED[mark].fullmatch, marked[mark]))]
    for mark in filter(marked.get, possible):
        if len(possible) == 1 or any(cells.crosses_a_thousand(own, mark) for own in table):
            notes.append(f"{marked[mark][0]} is read as {marked[mark][0].replace(mark, '')}")
            return [[text.replace(mark, "") for text in own] for own in table]
    return table


def _numbers(
    table: Sequence[Sequence[Cell]], units: list[str], separator: str, notes: list[str]
) -> Iterable[Array]:
    """The frequencies and each part. A cell's unit, as in 1k or 45%, wins over its series's."""
    reader = cells.Numbers(separator)
    if "Pa·s/m" in units:  # no wall has 1.25 of them, but it may have 1250
        reader.doubted = {".", ","}
    split = [[number_and_unit(text) for _, text in own] for own in table]
    texts = _without_thousands([[text for text, _ in own] for own in split], notes)
    texts[:1] = _without_thousands(texts[:1], notes)  # a header is often typed by another hand
    for k, own in enumerate(table):
        places = [place for place, _ in own]
        values = reader.read(texts[k], places.__getitem__, is_real=k == 0 or len(table) > 2)
        yield values * [_SCALES.get(unit or units[k], 1) for _, unit in split[k]]
    reader.require_no_doubt()


def _coefficients(values: Array, notes: list[str]) -> Array:
    if values.max() > MOST_COEFFICIENT:
        raise ValueError(
            f"an absorption coefficient is a share such as 0.45, not a percentage, got "
            f"{values.max():g}. Add a first line that says only 'absorption in %'; or {ADVICE}"
        )
    if -_NOISE <= values.min() < 0:
        notes.append(f"coefficients of down to {values.min():g} are taken as noise, and as 0")
        return values.clip(min=0)
    return values


def _is_complex(parts: Parts) -> bool:
    return len(parts) > 1 or any((cells.number(text) or 0).imag for _, text in parts[0].entries)


def _table(parts: Parts, quantity: str | None, separator: str, notes: list[str]) -> MaterialTable:
    own, table = parts[0], _filled(parts, notes)
    is_complex = _is_complex(parts)
    quantity = quantity or headings.quantity(own, is_complex)
    kind = quantity.split()[-1]
    if kind == "absorption" and is_complex:
        raise ValueError("absorption coefficients must be real")
    is_a_part = headings.stated({"real", "imag"}, own.tags, own.titles)
    if kind != "absorption" and is_a_part and not is_complex:
        raise ValueError("it needs one real and one imaginary part")
    unit, hertz_unit = headings.unit(own, kind), headings.frequency_unit(own)
    hertz, values, *imag = _numbers(table, [hertz_unit, unit, unit], separator, notes)
    hertz, values = hertz.real, values + 1j * sum(imag)
    if hertz.max() <= _LOWEST_HEARD and not (hertz_unit or number_and_unit(table[0][-1][1])[1]):
        warn(f"the frequencies end at {hertz.max():g}, taken as hertz; write Hz or kHz above them")
    if unit == "%" and values.real.max() < _LEAST_PERCENTAGE / 100:
        warn("the values are taken as percentages but look like shares; if so, remove the %")
    if kind == "absorption":
        values = _coefficients(values.real, notes)
    source = " and ".join(repr(label) for label in map(_label, parts) if label) or "the table"
    read = f"{quantity} in {unit}" if unit else quantity
    notes.insert(0, f"{source}: read as {read}, from {hertz[0]:g} to {hertz[-1]:g} Hz")
    return MaterialTable(kind, hertz, values, (), "Pa" in unit, is_normal=kind != quantity)


def read_material_table(path: PathLike, name: str | None, quantity: str | None) -> MaterialTable:
    if (file := as_text(read_bytes(path))) is None:
        raise ValueError("it is not text; save the table as CSV")
    text, notes = file.read(), list[str]()
    if re.search(r'(?m)^[ \t]*(?:\[\s*)?\{\s*["}]', text):
        series, separator = [*material_layout.series_in_json(json.loads(text), [])], ","
    else:
        series, separator = material_layout.series_in_text(text)
    if name is None and len(series) == 2 and not any(map(_label, series)):
        parts = _unnamed_pair(series[0], series[1], quantity, notes)
    else:
        parts = _chosen(_paired(series), name, quantity)
    if fault := parts[0].fault or parts[-1].fault:
        raise ValueError(fault)
    if name is not None and not quantity and not _is_complex(parts):
        others = [_label(own) for own in series if own is not parts[0]]
        parts = (headings.as_a_name(parts[0], str(name), others),)
    table = _table(parts, quantity, separator, notes)
    if doubt := parts[0].doubt or parts[-1].doubt:
        warn(doubt)
    is_real = not table.values.imag.any()
    if is_real and table.kind != "absorption" and any("phase" in own.tags for own in series):
        raise ValueError("give real and imaginary parts, not magnitude and phase")
    unread = {_label(own) for own in series if name is None} - {*map(_label, parts)}
    if skipped := sorted({*parts[0].skipped, *unread} - {""}):
        notes.append(f"not read: {cells.listed(skipped)}")
    if sign := 0 if is_real else headings.time_sign(text):
        notes.append(f"the file gives the time factor e^({'+' if sign > 0 else '−'}iωt)")
    return table._replace(notes=tuple(notes), time_sign=sign)
