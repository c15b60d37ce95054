"""Walls as acousticians know them: a porous layer, or a table over frequency."""

import functools
import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._checks import Array
from epw._files import PathLike
from epw._warnings import warn
from epw.acoustics import branches
from epw.io.headings import QUANTITIES
from epw.io.material_table import MaterialTable, read_material_table
from epw.trefftz.physics.walls import Robin

_DENSITY = 1.204  # kg/m³, of air at 20 °C
_MOST_COEFFICIENT = 2  # reverberation rooms measure up to about 1.3
_MISFIT = 0.03  # of a coefficient: what laboratories differ by at best
_WELL_FITTED = 0.9  # above this, only a real admittance will do, so a fit may fall short
_ACAUSAL, _FAR_BETTER = 0.1, 5  # a misfit that counts; and so much less of it tells a convention
_LIKE_UNITS = 100  # a relative resistance that absorbs under 8%, or a quarter of air's in Pa·s/m
_LOWEST_MIKI, _HIGHEST_MIKI = 0.01, 1  # f/σ of the measurements that Miki fitted


@dataclass(frozen=True, repr=False)
class Material(Robin):
    """A `Robin` wall that knows what it stands for. `admittance` is a function of κ.

    notes
        What was assumed: values beyond a table, a phase, or a time convention.
    sound_speed
        By which κ is turned into hertz, or None if the wall is the same at all frequencies.

    >>> absorbing([125, 250, 500], [0.1, 0.3, 0.6]).notes[0]
    "below 125 Hz and above 500 Hz, the table's end values are held"
    """

    name: str = "material"
    notes: tuple[str, ...] = ()
    sound_speed: float | None = None

    def __repr__(self) -> str:
        return f"<Material: {'; '.join([self.name, *self.notes])}>"

    def in_words(self) -> str:
        return self.name


def notes_of(conditions: Mapping[str, object]) -> list[str]:
    materials = [own for own in conditions.values() if isinstance(own, Material)]
    return [*dict.fromkeys(f"{own.name}: {note}" for own in materials for note in own.notes)]


def require_sound_speed(conditions: Mapping[str, object], sound_speed: float) -> None:
    for wall, own in conditions.items():
        speed = own.sound_speed if isinstance(own, Material) else None
        if speed and not math.isclose(speed, sound_speed):
            raise ValueError(
                f"the material of the wall {wall!r} was made for sound_speed={speed:g}, but the "
                f"response has sound_speed={sound_speed:g}; give both the same"
            )


def _at_kappa(of_hertz: Callable[[float], complex], sound_speed: float, kappa: complex) -> complex:
    """Im κ is the air's loss, which leaves the frequency as it is."""
    return complex(of_hertz(np.real(kappa) * sound_speed / (2 * np.pi)))


def _material(
    of_hertz: Callable[[float], complex], sound_speed: float, name: str, *notes: str
) -> Material:
    speed = check.positive(sound_speed, "sound_speed")
    admittance = functools.partial(_at_kappa, of_hertz, speed)
    return Material(admittance, name=name, notes=notes, sound_speed=speed)


def _layer(thickness: float, resistivity: float, gap: float, speed: float, f: float) -> complex:
    x, kappa = 1000 * f / resistivity, 2 * np.pi * f / speed
    impedance = 1 + (5.50 + 8.43j) * x**-0.632
    tangent = np.tan(kappa * thickness * (1 + (7.81 + 11.41j) * x**-0.618))
    behind = -1j * np.tan(kappa * gap)
    beta = (behind - 1j * tangent / impedance) / (1 - 1j * impedance * behind * tangent)
    # The power laws give a thin layer a slightly negative loss at low frequencies.
    return complex(max(beta.real, 0), beta.imag)


def porous(
    thickness: float, resistivity: float, *, gap: float = 0, sound_speed: float = 343
) -> Material:
    """A porous layer, `gap` metres before a rigid wall, by Y. Miki's model of 1990.

    `thickness` is in metres, and the flow `resistivity` in Pa·s/m². Layer and gap react locally.
    Where the model would give out energy, at low frequencies, the wall is lossless.

    >>> beta = porous(0.1, 10_000).admittance(2 * np.pi * 100 / 343)
    >>> print(f"{beta:.4f}")
    0.0537-0.2327j
    """
    depth, sigma = (
        check.positive(thickness, "thickness"),
        check.positive(resistivity, "resistivity"),
    )
    gap, speed = check.real(gap, "gap"), check.positive(sound_speed, "sound_speed")
    check.require(gap >= 0, "gap", gap, "at least 0")
    return _material(
        functools.partial(_layer, depth, sigma, gap, speed),
        speed,
        f"porous, {depth:g} m of {sigma:g} Pa·s/m²" + f", gap {gap:g} m" * bool(gap),
        f"Miki's model rests on measurements from {_LOWEST_MIKI * sigma:g} to "
        f"{_HIGHEST_MIKI * sigma:g} Hz for this resistivity, and is extended beyond them",
    )


def _checked_table(frequencies: ArrayLike, values: Array, name: str) -> Array:
    hertz = np.atleast_1d(check.positives(frequencies, "each frequency"))
    if hertz.ndim > 1 or hertz.shape != values.shape or not hertz.size:
        raise ValueError(
            f"frequencies and {name} must be two lists of the same length, got the shapes "
            f"{hertz.shape} and {values.shape}"
        )
    for before, after in itertools.pairwise(hertz):
        if after <= before:
            raise ValueError(
                f"the frequencies must be in increasing order, got {after:g} after {before:g}"
            )
    return hertz


def _held(hertz: Array) -> str:
    return f"below {hertz[0]:g} Hz and above {hertz[-1]:g} Hz, the table's end values are held"


def _listed(hertz: Array) -> str:
    return ", ".join(f"{f:g}" for f in hertz[:8]) + ", …" * (len(hertz) > 8) + " Hz"


def _constant(value: complex, hertz: float) -> complex:
    return value


def _summed(parts: branches.Branches, weights: Array, hertz: float) -> complex:
    return complex(parts.at(hertz) @ weights)


def absorbing(
    frequencies: ArrayLike, coefficients: ArrayLike, *, sound_speed: float = 343
) -> Material:
    """A wall with these absorption coefficients for random incidence, at frequencies in Hz.

    It is a passive, causal admittance that gives them back by Paris's formula. No wall that reacts
    locally absorbs more than 0.951, so higher ones are capped, with an `AccuracyWarning`. One also
    says if the table is too jagged to be met within 0.03.

    >>> beta = absorbing([125, 250], [0.49, 0.49]).admittance(1.0)
    >>> print(f"{beta.real:.2f}")
    0.10
    """
    given = np.atleast_1d(check.reals(coefficients, "coefficients"))
    hertz, most = _checked_table(frequencies, given, "coefficients"), branches.MOST_ABSORBED
    check.require(given >= 0, "each absorption coefficient", given, "at least 0")
    allowed = "a share such as 0.45, not a percentage"
    check.require(given <= _MOST_COEFFICIENT, "each absorption coefficient", given, allowed)
    if (given > most).any():
        warn(
            f"a wall that reacts locally absorbs {most:.3f} at most, so coefficients of up to "
            f"{given.max():g} are capped" + f" at {_listed(hertz[given > most])}" * (len(hertz) > 1)
        )
    given = given.clip(max=most)
    if not np.ptp(given):
        beta = branches.real_admittance(given[0])
        note = f"absorption gives no phase, so the admittance is taken as real: {beta:.4g}"
        notes = [_held(hertz)] * (len(hertz) > 1) + [note]
        constant = functools.partial(_constant, beta)
        even = _material(constant, sound_speed, f"absorption {given[0]:.3g}", *notes)
        return replace(even, sound_speed=None)
    parts = branches.branches_for(hertz)
    weights = branches.weights_for(parts, hertz, given)
    misses = np.abs(branches.random_incidence(parts.at(hertz) @ weights) - given)
    if (is_off := (misses > _MISFIT) & (given < _WELL_FITTED)).any():
        warn(
            f"the absorption is off by up to {misses[is_off].max():.2f} at "
            f"{_listed(hertz[is_off])}: no causal wall was found that changes so fast"
        )
    return _material(
        functools.partial(_summed, parts, weights),
        sound_speed,
        f"absorption {given.min():.3g} to {given.max():.3g}",
        _held(hertz),
        "absorption gives no phase, so that of a causal wall is assumed",
    )


def _interpolated(hertz: Array, curve: Callable[..., Array], power: int, f: float) -> complex:
    real, imag = curve(np.clip(f, hertz[0], hertz[-1]))
    return complex(max(real, 0), imag) ** power


def _measured(table: MaterialTable, sound_speed: float) -> Material:
    """Monotone cubics keep the real part from falling below its neighbours."""
    from scipy.interpolate import PchipInterpolator

    hertz, values = _checked_table(table.hertz, table.values, "values"), table.values
    check.require(values.real >= 0, f"each {table.kind}'s real part", values.real, "at least 0")
    power, notes = -1 if table.kind == "impedance" else 1, [_held(hertz)]
    check.require((values != 0) | (power > 0), "each impedance", values, "other than 0")
    if table.has_units:
        values = values * (_DENSITY * check.positive(sound_speed, "sound_speed")) ** power
    elif power < 0 and values.real.min() > _LIKE_UNITS:
        warn(
            "the impedance is read as relative to air, but is so high that it may be in Pa·s/m; "
            "if so, say that in the header"
        )
    notes.append(
        f"the air's density is taken as {_DENSITY} kg/m³"
        if table.has_units
        else f"the {table.kind} is taken as relative to that of air"
    )
    values = values.conj() if table.time_sign > 0 else values
    if len(hertz) == 1:
        hertz, values = np.append(hertz, 2 * hertz), values.repeat(2)
    if values.imag.any() and not table.time_sign:
        advice = "If the table is for e^(+iωt), say so in a first line: # exp(+iwt)"
        notes.append(f"the time factor is taken as e^(−iωt). {advice}")
        own, other = (branches.misfit(hertz, v**power) for v in (values, values.conj()))
        if own > max(_ACAUSAL, _FAR_BETTER * other):
            warn(f"the {table.kind} is causal under e^(+iωt), but is read under e^(−iωt). {advice}")
    curve = PchipInterpolator(hertz, np.column_stack([values.real, values.imag]))
    of_hertz = functools.partial(_interpolated, hertz, curve, power)
    return _material(of_hertz, sound_speed, table.kind, *notes)


def _for_random_incidence(table: MaterialTable) -> MaterialTable:
    given = table.values
    check.require(
        (given >= 0) & (given <= 1), "absorption at normal incidence", given, "from 0 to 1"
    )
    reflection = np.sqrt(1 - given)
    values = branches.random_incidence((1 - reflection) / (1 + reflection))
    note = "absorption at normal incidence is converted to random incidence, for a real admittance"
    return table._replace(values=values, notes=(*table.notes, note))


def read_material(
    path: PathLike,
    name: str | None = None,
    *,
    quantity: str | None = None,
    sound_speed: float = 343,
) -> Material:
    """A table of absorption coefficients, admittances or impedances against frequency in Hz.

    It is text, in rows or columns, or JSON as pyroomacoustics keeps it. `name` chooses among
    several materials. `quantity` is "absorption", "normal absorption", "impedance" or "admittance",
    and overrides the file's header. The result's `notes` say what was read and what was assumed;
    docs/files.md has the details.

    >>> _ = (folder / "panel.csv").write_text("Hz;Re Z;Im Z\\n100;2;1,5\\n200;2;0")
    >>> print(f"{read_material(folder / 'panel.csv').admittance(2 * np.pi * 100 / 343):.2f}")
    0.32-0.24j
    """
    if quantity is not None:
        check.option(quantity, "quantity", QUANTITIES)
    try:
        table = read_material_table(path, name, quantity)
        if table.kind == "absorption":
            table = _for_random_incidence(table) if table.is_normal else table
            found = absorbing(table.hertz, table.values, sound_speed=sound_speed)
        else:
            found = _measured(table, sound_speed)
    except ValueError as error:
        raise ValueError(f"{path}: {str(error).removeprefix(f'{path} ')}") from None
    called = f"{name or Path(path).name}: {found.name}"
    return replace(found, name=called, notes=(*table.notes, *found.notes))
