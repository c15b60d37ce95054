"""What a column's name means, and which columns give the points and the values."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from epw._checks import Array
from epw.io import cells, summaries

AXES = ("x", "y", "z")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}")
_LENGTH = r"[cdkmuµμn]?m|(?:centi|milli)?met(?:er|re)s?|ft|feet|in|inch(?:es)?"
_PRESSURE, _ANGLE = r"[hkmuµμ]?pa|pascals?|psi|bar", r"deg(?:rees?)?|rad(?:ians?)?|°"
UNIT = rf"{_LENGTH}|{_PRESSURE}|{_ANGLE}|db[acz]?|[km]?hz"
_TRAILING_UNIT = re.compile(rf"(?:\s+in\s+|\s*[_/\s]\s*)({UNIT})$")
_PLACE = r"pos(?:ition)?|loc(?:ation)?|coord(?:inate)?|axis|mic|node|point|receiver|global"
_FIELD = r"val(?:ues?)?|[puv]|pressure|field"
# acpr.p_t and comp1.p2 are COMSOL's, and "Acoustic Pressure" is Ansys's.
_QUALIFIER = r"acoustic|sound|total|scattered|complex|part|of|the|[tsb]|\d+|p\d"
_PARTS = {"re": r"re|real(?:part)?", "im": r"im|imag(?:inary)?(?:part)?"}
# A word of the name, or its unit, gives these roles. The first that matches counts.
_LEVEL = r"db[acz]?|decibels?|spl|lp|level|pegel"
_OTHERS = {
    "phase": rf"\w*phase\w*|ph[ia]?|arg(?:ument)?|ang(?:le)?|theta|[φϕθ]|{_ANGLE}",
    "modulus": r"absp?|absolute|mag(?:nitude)?|mod(?:ule|ulus)?|amp(?:l|litude)?|p?rms|betrag",
    "setting": r"f\d?|fr[eé]q\w*|[km]?hz|omega|k\d?|kappa|wave(?:number|length)?|lambda|[ωκλ]|band"
    r"|harmonic|mode|source|src|(?:loud)?speaker|excitation|case|config\w*|units?|quantity",
    "aside": r"id|index|no|nr|number|node|element|point|mic|microphone|channel|sensor|name|label"
    r"|notes?|comments?|date|timestamp|run|repeat|take|trial|unnamed|temp(?:erature)?|humidity"
    r"|weights?|area|err(?:or)?|std|sigma|uncertainty|coherence|snr|[nv][xyz]|normal|velocity"
    r"|r|radius|distance",
}
_NOT_A_VALUE = {
    "phase": "a column of phases is not read; give re and im, as modulus·e^(i·phase)",
    "level": "a level in dB is not read; convert it to re and im",
    "modulus": "a modulus is not the field, which also has a phase; give re and im",
}


class Column(NamedTuple):
    """A header's cell.

    role
        "x", "y", "z", "re", "im" or "value"; "modulus", "phase" or "level", which cannot stand
        for the value; "setting", which must not vary; "aside", which never matters; or "unknown".
    case
        What COMSOL writes after an @, such as the frequency.
    plain
        Whether the name has no qualifier, and so wins over one that has.
    """

    label: str
    role: str
    unit: str = ""
    case: str = ""
    plain: bool = True


def _any(pattern: str, words: Sequence[str]) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def _axis(name: str) -> str | None:
    """Of "x", "xlocation", "posx", "x2" or ParaView's "points1"."""
    if found := re.fullmatch(rf"(?:{_PLACE})*([xyz])(?:{_PLACE})*[01]?", name):
        return found[1]
    return {"x2": "y", "x3": "z", "points0": "x", "points1": "y", "points2": "z"}.get(name)


def _role(text: str, outer: list[str], words: list[str]) -> str:
    """`outer` are the words outside brackets, and `words` all of them."""
    of_field = all(re.fullmatch("|".join([_FIELD, _QUALIFIER, *_PARTS.values()]), w) for w in outer)
    if _any(_LEVEL, words):
        return "level"
    if (axis := _axis("".join(outer))) and not _any(_ANGLE, words):
        return axis
    if re.search(r"\|.+\||\^ ?2|\*\* ?2|²", text.replace("m^2", "").replace("m²", "")):
        return "modulus"
    for candidates in (outer, words):  # Re(p), and then p (real)
        parts = [part for part, pattern in _PARTS.items() if _any(pattern, candidates)]
        if of_field and outer and len(parts) == 1:
            return parts[0]
    if _any("azimuth|elevation", words):
        return "aside"
    if of_field and _any(rf"{_FIELD}|p\d", outer):  # p (100 Hz) is a value, and p (rms) is not
        return next((role for role in _NOT_A_VALUE if _any(_OTHERS.get(role, ""), words)), "value")
    if re.search(r"°[cf]|[(\[]k[)\]]|m/s|%", text):
        return "aside"
    return next((role for role, pattern in _OTHERS.items() if _any(pattern, words)), "unknown")


def column(label: str) -> Column:
    """The meaning of a cell such as "X [m]", "p_imag" or "real(acpr.p_t) (Pa) @ freq=100"."""
    label = label.strip(" \t\"'")
    text, _, case = (part.strip() for part in label.lower().partition("@"))
    text = re.sub(r"^conj\((.*?)\)", r"\1", re.sub(r"\b(?:\w+\.)+(?=p(?:\b|_|\d))", "", text))
    name = _BRACKETS.sub(" ", _BRACKETS.sub(" ", text)).strip()
    units = [found[1:-1].strip() for found in _BRACKETS.findall(text)]
    if trailing := _TRAILING_UNIT.search(name):
        name, units = name[: trailing.start()], [*units, trailing[1]]
    unit = next((unit for unit in reversed(units) if re.fullmatch(UNIT, unit)), "")
    outer, words = (re.findall(r"[^\W_]+|°", part) for part in (name, text))
    role = _role(text, outer, words)
    return Column(label, role, unit, case, len(outer) == 1 + (role in _PARTS and len(outer) == 2))


def listed(columns: Sequence[Column]) -> str:
    return cells.listed([c.label for c in columns])


def default_columns(width: int) -> list[Column]:
    names = {3: (), 4: ("value",), 5: ("re", "im")}
    if width not in names:
        raise ValueError(
            f"there are {width} columns and no header. Without one they must be x, y, z, then "
            "re and im or one value; decimal commas need a separator other than the comma"
        )
    return [Column(name, name) for name in (*AXES, *names[width])]


def _only(columns: Sequence[Column], role: str) -> int:
    found = [index for index, c in enumerate(columns) if c.role == role]
    if len(found) > 1 and len(plain := [i for i in found if columns[i].plain]) == 1:
        found = found if any(columns[i].case for i in found) else plain
    if len(found) != 1:
        raise ValueError(
            f"the header must name one column {role}, and names {len(found)}: it has "
            f"{listed([columns[i] for i in found] or columns)}"
        )
    return found[0]


def _value_roles(columns: Sequence[Column]) -> list[str]:
    roles = {c.role for c in columns}
    if {"re", "im"} <= roles:
        return ["re", "im"]
    if len(found := roles & {"re", "im", "value"}) == 1 and "im" not in found:
        return [*found]
    others = [c for c in columns if c.role not in AXES]
    causes = [cause for role, cause in _NOT_A_VALUE.items() if role in roles]
    raise ValueError(
        (f"the columns {listed(others)} do not give the field: " if others else "")
        + (
            causes[0]
            if causes
            else "beside x, y and z there must be either the columns re and im, or a single one "
            "named 'value', 'p', 'pressure', 'u' or 'field'"
        )
    )


def wanted(columns: Sequence[Column], with_values: bool) -> list[int]:
    """The places of x, y and z, and then of the value or its two parts."""
    places = [_only(columns, axis) for axis in AXES]
    places += [_only(columns, role) for role in (_value_roles(columns) if with_values else ())]
    for group in ([columns[i] for i in part] for part in (places[:3], places[3:])):
        if len({re.sub(r"^met(er|re)s?$", "m", c.unit) for c in group} - {""}) > 1:
            raise ValueError(f"{listed(group)} are in different units; convert them to one")
        if len({c.case for c in group}) > 1:
            raise ValueError(f"{listed(group)} belong to different cases; export one at a time")
    return places


def joined(parts: Sequence[Array]) -> Array:
    """The `wanted` columns as one real table: x, y, z and, if there is a value, re and im."""
    imaginary = [parts[3].imag] if len(parts) == 4 else []
    return np.column_stack([*(part.real for part in parts), *imaginary]).astype(float)


def require_skippable(
    columns: Sequence[Column],
    skipped: Mapping[int, Sequence[str]],
    table: Array,
    place: Callable[[int], str],
) -> None:
    """Refuse the table if a column that is not read could change what the rows mean."""
    names = [c.label.lower() for c in columns]
    harmless = {"i", "j", "k"} if {"i", "j", "k"} <= set(names) else set()  # a grid's indices
    for index, texts in skipped.items():
        matches = enumerate(map(summaries.is_summary, texts))
        summaries.require_none([(k, place(k), m) for k, m in matches if m], table[:, :3])
        if names[index] in harmless or not (index or names[index]):  # pandas's index has no name
            continue
        if table.shape[1] > 3 and columns[index].role in ("phase", "setting", "unknown"):
            _require_harmless(columns[index], texts, table)


def _entry(cell: str) -> float | str:
    """100 and 100.0 are one entry."""
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return cell.strip()
    return value if math.isfinite(value) else cell.strip()


def _require_harmless(skipped: Column, texts: Sequence[str], table: Array) -> None:
    codes: dict[float | str, int] = {}
    which = [codes.setdefault(_entry(text), len(codes)) for text in texts]
    entries = [*codes]
    name, numeric = f"the column {skipped.label!r}", all(isinstance(e, float) for e in entries)
    shown = ", ".join(f"{e:.12g}" if isinstance(e, float) else repr(e) for e in entries[:4])
    shown += f" and {len(entries) - 4} more" * (len(entries) > 4)
    is_real = not table[:, 4].any()
    if skipped.role == "phase":
        if is_real and any(entries):
            raise ValueError(f"beside a real value stands {name}: {_NOT_A_VALUE['phase']}")
        return
    if skipped.role == "setting" and len(entries) > 1:
        raise ValueError(
            f"{name} holds {shown}, so the rows belong to several fields; keep the rows of one"
        )
    if skipped.role == "setting" and re.fullmatch(_LEVEL, str(entries[0]).lower()):
        raise ValueError(f"{name} holds {shown}: {_NOT_A_VALUE['level']}")
    if 1 < len(entries) < len(table):
        count = len(np.unique(table[:, :3], axis=0))
        if count < len(np.unique(np.column_stack([table[:, :3], which]), axis=0)):
            raise ValueError(
                f"{name} holds {shown} at the same points, so the rows seem to belong to several "
                "fields; keep the rows of one, or call the column 'repeat' if they are one field"
            )
    if is_real and numeric and len(entries) > 1:
        numbers = np.array(entries, float)[which]
        if (numbers % 1).any() or (np.diff(numbers) <= 0).any():  # it is no row number
            raise ValueError(
                f"{name} is not understood, and could be a phase or an imaginary part: there must "
                "be either the columns re and im, or one value. Rename it or remove it"
            )
