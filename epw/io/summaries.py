"""Rows of totals and statistics, which spreadsheets and pandas add and which are no points."""

import re
from collections.abc import Sequence

from epw import _checks as check
from epw._checks import Array

Label = tuple[int, str, re.Match[str]]  # the row's index, its place in words, and `is_summary`
_WORDS = (
    r"(?:sub-?|grand)?totals?|sum|σ|∑|mean|average|avg|median|count|std|std?\.? ?dev\w*|variance"
    r"|(?:zwischen|gesamt)?summe|(?:ins)?gesamt|(?:gesamt|teil)?ergebnis|mittelwert|durchschnitt"
    r"|somme|moyenne|suma|promedio|totale|totaal"
)
# The group that matches tells how sure we are: "Max" and "Total silence" could be names.
_LABEL = re.compile(
    r"(?=.*?[a-z]{2}|.*?[σ∑])"  # only for speed: most cells are numbers
    rf"[\W_]*(?:(?P<sure>(?:.*[ _])?(?:{_WORDS}))"
    r"|(?:grand |overall )?(?:(?P<max>max(?:imum)?)|(?P<min>min(?:imum)?))"
    rf"|(?P<last>all|overall|var|sem|sd|rms|(?:{_WORDS})[ _].*))(?: ?\(.*\))?[\W_]*",
    re.IGNORECASE,
)
_LONGEST = 60  # characters of a label


def is_summary(cell: str) -> re.Match[str] | None:
    return _LABEL.fullmatch(cell) if len(cell) <= _LONGEST else None


def require_none(labels: Sequence[Label], points: Array) -> None:
    """Refuse a summary among one column's labels. A name such as "Max" may stand above others."""
    if len(labels) == len(points) and len({found[0] for *_, found in labels}) == 1:
        return  # "mean" in every row says what the values are
    extremes = {"max": points.max(axis=0), "min": points.min(axis=0)}
    for below, (index, place, found) in zip(range(len(labels))[::-1], labels, strict=True):
        kind, is_at_the_end = found.lastgroup, index + below == len(points) - 1
        is_extreme = kind in extremes and (points[index] == extremes[kind]).all()
        if kind == "sure" or is_at_the_end or is_extreme:
            raise ValueError(
                f"{place}: the row labelled {check.shown(found[0].strip())} seems to sum up the "
                "others. Remove all such rows, or change the label if this one is a point"
            )
