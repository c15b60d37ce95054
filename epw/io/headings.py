"""What the labels in a table of materials say.

A heading is a label of which every word is known. Any other label is a name, and says nothing.
"""

import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence, Set
from typing import NamedTuple

from epw._warnings import warn
from epw.io import cells

Tags = frozenset[str]
Cell = tuple[str, str]  # its place in words, and its text

QUANTITIES = ("absorption", "normal absorption", "impedance", "admittance")
KINDS = {"absorption", "impedance", "admittance", "scattering", "other"}
ADVICE = (
    "pass quantity='absorption', 'normal absorption', 'impedance' or 'admittance', or write as "
    "the header or first line only 'random absorption' or one of the last three"
)
_UNITS_OF = {"absorption": ["%"], "impedance": ["Pa·s/m", "kPa·s/m"], "admittance": ["m/(Pa·s)"]}
_UNITS = {"%", "Pa·s/m", "kPa·s/m", "m/(Pa·s)", "relative", "unknown-unit"}
_MEANINGS = {*KINDS, "normal", "random"}
_UNUSUAL = _MEANINGS - {"absorption", "random"}  # what numbers are only if it is said
_A_NAME = "{!r} is taken as a name; if it is the quantity, pass `quantity` or write it on a line"

_MATERIAL = r"materia\w+|name|nom(?:bre)?|produ[ck]t\w*|description|bezeichnung|werkstoff"
_AIR = r"(?:rho|ρ) ?[0o]? ?c ?[0o]?|z ?(?:0|air)"
_PA_S_M = r"pa.?s (?:per )?m(?: 1)?|pa m s|n ?s m ?3|kg (?:m ?2 ?s(?: 1)?|s ?m ?2)|(?:mks )?rayls?"
# Phrases, as `words` spells them, and their tags. Each is taken out before the next is tried.
_PHRASES = {
    rf"^(?:{_MATERIAL})(?: name| type| description)?$": "names",
    r"m (?:pa s|s pa)|m3 n ?s|m2 ?s kg|1 rayls?": "m/(Pa·s)",
    rf"k ?(?:{_PA_S_M})": "kPa·s/m",
    _PA_S_M: "Pa·s/m",
    r"[km]? ?(?:pa|rayls?)|ohms?|cgs|kg|n ?s": "unknown-unit",
    r"%|per ?cent(?:age)?|pct|prozent": "%",
    rf"(?:1|{_AIR}) z": "admittance",
    rf"{_AIR}|y ?0|normali[sz]\w+|normiert\w*|relative|dimensionless": "relative",
    r"k ?hz|kilohertz|к ?гц": "frequency kHz",
    r"hz|hertz|гц": "frequency Hz",
    r"omega|ω|rad s|angular|wave ?(?:number|length)|kappa|kreisfrequenz": "angular",
    r"f[cm]?|\w*fre[qck]\w*|(?:1 [13] )?o[ck]tav\w*|bands?|terz\w*": "frequency",
    r"частота|频率|周波数": "frequency",
    r"(?:impedance |kundt(?: ?s)? )?tube|kundt|impedanzrohr|iso 10534(?: [12])?": "normal",
    r"normale?|senkrecht\w*": "normal",
    r"random|diffuse?|statistical|sabine|iso 354": "random",
    r"(?:\||abs|mag) ?[zy]|[zy] ?(?:abs|mag)|magnitude|modul(?:us|e|o)|betrag": "other",
    r"phase|angle|arg|deg(?:rees?)?|rad": "other phase",
    r"resistance(?: r)?|re ?z[sn]?|z ?r(?:e|eal)?": "impedance real",
    r"reactance(?: x)?|im ?z[sn]?|z ?i(?:m|mag)?": "impedance imag",
    r"conductance(?: g)?|re ?y|y ?r(?:e|eal)?": "admittance real",
    r"susceptance(?: b)?|im ?y|y ?i(?:m|mag)?": "admittance imag",
    r"re|real(?:teil|e)?|reelle": "real",
    r"im|imag|imagin\w+": "imag",
    r"\w*imp.{1,2}dan\w+|z(?: ?[sn])?|ζ|zeta|импеданс": "impedance",
    r"ad?mit+an\w+|y(?: ?[sn])?|β|beta": "admittance",
    r"(?:al(?:ph|f)a|[aα]) ?w|weighted|nrc|saa|class\w*|klasse|no|nr|id|index|row": "aside",
    r"unnamed \d+|std|uncertainty|coherence": "aside",
    r"(?:al(?:ph|f)a|α) ?[n0]": "absorption normal",
    r"\w*absor(?:[pb]t|[pc])\w*|abs|(?:al(?:ph|f)a|α)(?: ?[sp])?|assorbimento": "absorption",
    r"\w*поглощени\w|吸音率|吸声系数": "absorption",
    r"refle(?:ction|ctance|xion\w*)|r|transmi\w+|loss|tl|d ?b|spl|level|area|sabins": "other",
    r"r?t ?[236]0|rt|edt|t s|(?:reverberation|decay) times?|nachhallzeit": "other",
    r"scat(?:ter\w*)?|diffusion|streu\w+|^s$": "scattering",
    # These say nothing, and leave a heading a heading.
    r"sound|a[ck]o?usti\w+|surface|specific|complex|practical|cent(?:er|re)|third|mid|parts?": "",
    r"co?ef\w*|factors?|faktor|ratio|inciden\w+|einfall|values?|units?|quantity|data|all|are": "",
    r"per|equivalent": "",
    r"the|of|in|at|to|and|for|vs|d[eiu]?|l|s|partie|parte|sonora|коэффициент|air|m2|1|\|": "",
}
_PATTERNS = {re.compile(rf"(?<!\S)(?:{phrase})(?!\S)"): tags for phrase, tags in _PHRASES.items()}
# A unit after a number belongs to that number, as in "20% open" or "125 Hz-4 kHz".
_MEASURE = re.compile(r"(?i)(?<![\w.^/])(\d[\d.,]*)\s*(?:%|k?(?:hz|pa|rayls?|ns?)\b|kg\b)")
_UNIT_AT_THE_END = re.compile(r" ?(?:\(.*\)|\[.*\]|(?<!\d) %)$")
_THEN_A_NAME = re.compile(
    r"(?i)(.*?(?:impedance(?! tube)|admittance|absorption).*?)(?: of (?!air)|, | \()[^:=]+"
)
_VAGUE = {"other", "scattering", "normal", "real", "imag"}  # as titles: "Level 1" or "Tube"
_LONGEST_SYMBOL = 7  # letters, as in "phase 1"; "impedance" has more

# Prose decides nothing, but these phrases make a doubt. Before a number, they are about that.
_TERM = r"(?<!low )(?<!high )(?:impedan[cz]e?|admittance)\b"
_ANOTHER_QUANTITY = (
    r"(?:refle\w+|scattering|transmission) ?(?:co?ef+icients?|fa[ck]tors?)\b(?! \d)"
    rf"|\b(?:re|im) [zy]\b|{_TERM}(?: sample)?(?: \d)?$"
)
_TERM_IN_A_TITLE = rf"{_TERM}(?! tube| \d| of air| match)"
_DECAY = r"\b(?:(?:reverberation|decay) times?|r?t ?[236]0|nachhallzeit)\b(?! \d)"
_NORMAL = r"normal incidence|incidenc\w+ normal|senkrecht\w* \w*einfall"
_TUBE = r"(?:impedance|wave|kundt ?s?) tube|impedanzrohr|tub[eo] d\w* (?:imped|kundt)|10534|e ?1050"
_TIME_FACTOR = re.compile(
    r"(?:(?<![a-z])|(?<=e))(- *)?(?:1 *)?[ij] *(?:w|ω|omega|2 *(?:π|pi) *f) *t(?![a-z])"
)


class Series(NamedTuple):
    """A row, column or list of numbers, with all the text that could say what they are."""

    labels: list[str]
    tags: Tags  # of those labels that are headings
    entries: list[Cell]
    bands: list[Cell]  # the frequency of each entry
    corner: list[str]  # the labels of the frequencies
    titles: list[str]
    skipped: Sequence[str] = ()  # the labels of values that stand at no frequency, such as NRC
    fault: str = ""  # why the entries cannot be matched with the frequencies, if so
    doubt: str = ""  # why they may be matched wrongly
    is_named: bool = False  # whether its label is known to be a name


def words(text: str) -> str:
    """In small letters and without accents or punctuation: "Re(Z) [kPa·s/m]" is re z k pa s m."""
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+|[%|]", text.casefold()))


@functools.lru_cache(maxsize=4096)
def _parsed(label: str) -> tuple[Tags, str]:
    text, found = words(_MEASURE.sub(r"\1units ", label)), set()
    for pattern, tags in _PATTERNS.items():
        text, count = pattern.subn("", text)
        if count:
            found.update(tags.split())
    return Tags(found), " ".join(text.split())


def known_words(label: str) -> Tags:
    return _parsed(label)[0]


def other_words(label: str) -> str:
    return _parsed(label)[1]


def _unit_at_the_end(name: str) -> Tags:
    """As in "Foam (%)"."""
    unit = "".join(_UNIT_AT_THE_END.findall(name))
    if re.fullmatch(r" .(?:m?s|dB).", unit):
        return Tags({"other"})
    return known_words(unit) if known_words(unit) <= _UNITS and not other_words(unit) else Tags()


def heading(label: str) -> Tags:
    """The tags of a heading, such as "Re Z" or "Absorption of foam". A name has none."""
    label = label.partition(" #")[0]
    if not other_words(label):
        return known_words(label)
    found = _THEN_A_NAME.fullmatch(label)
    if found and not other_words(found[1]):
        return known_words(found[1]) | _unit_at_the_end(label)
    return Tags()


def _is_a_term(label: str) -> bool:
    """Z, "Tube" and "Normal surface" could be names, though each of their words is known."""
    tags, text = known_words(label), words(label)
    if "absorption" in tags or re.search("inciden|einfall", text):
        return True
    return bool(tags & {*KINDS, "aside"}) and len(text) > _LONGEST_SYMBOL


def tags_of(labels: Iterable[str], may_be_names: bool = False) -> Tags:
    """Of a series's own labels, where even a name may end in a unit."""
    tags = Tags()
    for label in labels:
        is_name = may_be_names and (other_words(label) or not _is_a_term(label))
        tags |= _unit_at_the_end(label) | (Tags() if is_name else heading(label))
    return tags


def tags_under(header: str, label: str) -> Tags:
    """Of a row's label. Whatever stands under a header such as "Material" is a name."""
    if "names" in heading(header):
        return _unit_at_the_end(label)
    return tags_of([label], may_be_names=bool(header) and "frequency" not in heading(header))


def as_a_name(series: Series, name: str, others: Sequence[str]) -> Series:
    """What the caller calls a name is one, unless the `others` show that labels are quantities."""
    shared = known_words(name) & known_words(" ".join(others))
    if (tags_of(others) | shared) & _MEANINGS or series.tags & _UNITS - {"%"}:
        return series
    said = (heading(name) & series.tags & _UNUSUAL) - _unit_at_the_end(name)
    if said and not others:
        warn(_A_NAME.format(name))
    return series._replace(tags=series.tags - said, is_named=bool(said or others))


def stated(choices: Set[str], tags: Tags, titles: Sequence[str]) -> Tags:
    """By a series's own tags, or else by the nearest line above it that says nothing else."""
    lines = [heading(title) if _is_a_term(title) else heading(title) - _VAGUE for title in titles]
    for own in [tags, *reversed(lines)]:
        if found := own & choices:
            return found - {"scattering"} if "absorption" in found else found
    return Tags()


def _require_no_doubt(pattern: str, prose: Iterable[str]) -> None:
    for text in prose:
        if re.search(pattern, words(text)):
            raise ValueError(f"{text.strip()!r} leaves a doubt on what the numbers are; {ADVICE}")


def quantity(series: Series, is_complex: bool) -> str:
    """One of `QUANTITIES`. Real numbers of which nothing is said are absorption coefficients."""
    # "Impedance of water" may be a remark, so it does not make real numbers an impedance.
    lines = [title for title in series.titles if is_complex or not other_words(title)]
    kinds = stated(KINDS - {"absorption"} if is_complex else KINDS, series.tags, lines)
    if is_complex and not kinds:  # then "Z foam" or "Foam impedance" leaves no doubt
        label = " ".join(series.labels).split()
        kinds = (tags_of(label[:1]) | tags_of(label[-1:], may_be_names=True)) & KINDS
    if kinds & {"other", "scattering"} or len(kinds) > 1:
        said = [text for text in series.labels + series.titles if tags_of([text]) & kinds]
        raise ValueError(
            f"it has {(said or series.labels)[0]!r}; give hertz, and absorption, impedance or "
            f"admittance, and not magnitude and phase. If the header is wrong, {ADVICE}"
        )
    if kinds - {"absorption"}:
        return min(kinds)
    if is_complex:
        raise ValueError(f"its header must say if it is the impedance or the admittance; {ADVICE}")
    is_catalogue = "names" in tags_of(series.corner)
    names = [] if is_catalogue or series.is_named else series.labels
    unsaid = (tags_of(series.labels, may_be_names=True) & _UNUSUAL) - series.tags
    if unsaid and not series.is_named:
        warn(_A_NAME.format(", ".join(series.labels)))
    if not kinds:
        titles = [title for title in series.titles if "absorption" not in known_words(title)]
        _require_no_doubt(_ANOTHER_QUANTITY, titles + names)
        _require_no_doubt(_TERM_IN_A_TITLE, titles)
        _require_no_doubt(_DECAY, [] if is_catalogue else titles + names)
    incidence = stated({"normal", "random"}, series.tags, series.titles)
    if len(incidence) == 1:
        return "normal absorption" if "normal" in incidence else "absorption"
    _require_no_doubt(_NORMAL, series.titles + names)
    if not is_catalogue:
        _require_no_doubt(_TUBE, series.titles)
    elif any(re.search(_TUBE, words(title)) for title in series.titles):
        warn(f"a title speaks of a tube, but random incidence is assumed; to settle it, {ADVICE}")
    return "absorption"


def unit(series: Series, kind: str) -> str:
    """Empty for shares, and for what is relative to air."""
    units, allowed = stated(_UNITS, series.tags, series.titles), _UNITS_OF[kind]
    advice = f"the header, or a line of its own, must give {' or '.join(allowed)}, or 'relative'"
    if len(units) > 1 or not units <= {"relative", *allowed}:
        raise ValueError(f"the unit of the {kind} is not understood: {advice}")
    if not units and kind != "absorption":
        for text in series.titles + series.labels:
            if known_words(text) & {*allowed}:
                raise ValueError(f"{text.strip()!r} leaves a doubt on the unit: {advice}")
    return "".join(units - {"relative"})


def frequency_unit(series: Series) -> str:
    """Hz, kHz, or empty if nothing is said."""
    tags = known_words(" ".join(series.corner))
    if "angular" in tags and not tags & {"Hz", "kHz"}:
        raise ValueError("it has ω or κ; give hertz, and absorption, impedance or admittance")
    return min(stated({"Hz", "kHz"}, tags, series.titles), default="")


def time_sign(text: str) -> int:
    """The sign in e^(±iωt) as the text writes it, in LaTeX too, or 0."""
    text = unicodedata.normalize("NFKC", text).translate(cells.TYPOGRAPHY).lower()
    text = re.sub(r"\\(?:mathrm|cdot)|[*·⋅\\{}]", " ", text)
    signs = {-1 if minus else 1 for minus in _TIME_FACTOR.findall(text)}
    if len(signs) > 1:
        raise ValueError("it names both e^(+iωt) and e^(−iωt); keep the one that it follows")
    return sum(signs)
