"""`impulse_response`: a sweep, filtered and transformed, over a period that is long enough.

Either the period is doubled until the sound has died, or the frequencies leave the real axis, which
damps the sound by a known e^(−σt).
"""

import functools
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epw import _checks as check
from epw._arrays import frozen
from epw._checks import Array
from epw._files import PathLike, replacing
from epw._warnings import in_words, quiet, warn
from epw.acoustics.filters import STOP, Filter, band_pass
from epw.acoustics.materials import notes_of, require_sound_speed
from epw.acoustics.synthesis import Period, Recording, checked_recording, memory_of, period_of
from epw.cells.cavity import Cavity
from epw.cells.exterior import Exterior
from epw.cells.scene import layout_of
from epw.geometry.polyhedron import Polyhedron
from epw.trefftz.physics.walls import Walls
from epw.trefftz.reduced.continuation import WallsAbove
from epw.trefftz.reduced.linings import linings_between
from epw.trefftz.request import Request, checked_request, request_at
from epw.trefftz.solving import problem_at
from epw.trefftz.sweeping import Progress, reporter, shared_memory, sweeper

Sweeper = Callable[[Request], AbstractContextManager[Any]]

_LONGEST = 60  # seconds: a period for a reverberation time of 15 at least
_CUT_AT = 8  # seconds, of a response that outlasts that
_KEPT = 1.4  # times the time in which the sound falls to tol: a weak mode needs more than the sum
_QUIETEST = 1e-4  # no decay is followed further, since the filter stops at 80 dB
_SHARE = 0.3  # of the tolerance: for the later periods, and for the admittances off the axis
_FOLDS = 1.75  # σ·duration, so that undoing the damping amplifies no error over sixfold
_DELAY = 3  # periods of the top frequency, by which the filter's own response has peaked
_UNDER_THE_BAND = 0.25  # of its lowest frequency: the filter is 70 dB down there
_RISE = 2  # from one eighth of the period to the last: such a sound comes before time 0
_NOISE = 1e-3  # of the peak: a fainter one is no sound, whatever the tolerance
_MISSED = 3  # tolerances: the terms of the error are each kept under one, and it is their sum
_LEFT_OUT = "the sound that is left out"


@dataclass(frozen=True, eq=False, repr=False)
class ImpulseResponse:
    """What `impulse_response` returns.

    values, times, sample_rate
        Shapes (receivers, samples), or (receivers, k, samples) for k sources; and (samples,), in
        seconds from 0. In the band, |Σ values·e^(iω·times)| is the |u| of `solve`.
    band, filter
        The ends of the pass band in Hz, and the filter in words.
    error, doubts, notes
        The estimated error of the worst channel, as a relative root mean square; the warnings that
        were given; and what the materials assume.

    >>> import epw
    >>> box, walls = epw.Cavity.box((3, 2, 2)), epw.Robin(0.1)
    >>> h = impulse_response(box, (2, 1, 1), source=(1, 1, 1), walls=walls, max_frequency=60)
    >>> h.save(folder / "seat.wav")
    >>> isinstance(h, ImpulseResponse), h.band, len(h.values)
    (True, (7.5, 60.0), 1)
    """

    values: Array
    times: Array
    sample_rate: int
    band: tuple[float, float]
    filter: str
    error: float
    doubts: tuple[str, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return (
            f"<ImpulseResponse: {len(self.times) / self.sample_rate:.3g} s at {len(self.values)} "
            f"receivers, {self.band[0]:g} to {self.band[1]:g} Hz, error {in_words(self.error)}"
            f"{', DOUBTFUL' * bool(self.doubts)}>"
        )

    def save(self, path: PathLike) -> None:
        """As a WAV file of 32-bit floats, with a channel for each row. It is not normalised."""
        from scipy.io import wavfile

        check.option(Path(path).suffix.lower(), f"the suffix of {path}", (".wav",))
        channels = self.values.reshape(-1, len(self.times)).T
        with replacing(path) as file:
            wavfile.write(file, self.sample_rate, np.ascontiguousarray(channels, np.float32))


class _Sound(NamedTuple):
    """Its errors are by cause, as each channel's squares."""

    period: Period
    values: Array  # (channels, samples)
    errors: dict[str, Array]
    doubts: list[str]


def _travel(request: Request, recording: Recording) -> float:
    """Seconds in which the sound reaches all walls and then all receivers."""
    layout = layout_of(request.cavity)
    places = np.vstack([layout.low, layout.high, request.sources, request.receivers])
    return float(np.linalg.norm(np.ptp(places, axis=0))) * recording.per_hertz / np.pi


def _samples(seconds: float, recording: Recording) -> int:
    from scipy.fft import next_fast_len

    return next_fast_len(int(seconds * recording.rate) + 1)


def _first_period(request: Request, recording: Recording, passed: Filter) -> float:
    """Twice the time in which a diffuse field, or else the filter, falls to tol."""
    decay = passed.decay
    if not layout_of(request.cavity).frame:
        band = np.multiply(recording.band, recording.per_hertz)
        losses = linings_between(request, *band).dampings
        if not losses.any():
            raise ValueError(
                "no wall absorbs, so the room rings for ever: give a duration (--duration), or an "
                "absorbing wall"
            )
        decay = min(decay, np.pi * float(losses.mean()) / recording.per_hertz)
    return min(2 * (_travel(request, recording) - np.log(request.tol) / decay), _LONGEST)


def _until_silence(
    request: Request, recording: Recording, passed: Filter, open_: Sweeper
) -> _Sound:
    level = max(request.tol, _QUIETEST)
    count = _samples(_first_period(request, recording, passed), recording)
    with open_(request) as respond:
        while True:
            period = period_of(respond, request, recording, passed, count, 0)
            late, whole = period.energies(1 / 2, 3 / 4), period.energies()
            left = np.sqrt((late / whole)[late < whole].max(initial=0))  # a silent channel has 0/0
            if left <= level or 2 * count > _LONGEST * recording.rate:
                break
            count *= 2
    if left > level:
        doubt = (
            f"the sound has fallen by only {-20 * np.log10(left):.0f} dB after "
            f"{count / recording.rate / 2:.0f} s, and is cut off at {_CUT_AT} s; give a "
            "duration. Some resonance is hardly damped, or an admittance jumps"
        )
        del period
        sound = _for_a_duration(request, recording._replace(duration=_CUT_AT), passed, open_)
        return sound._replace(doubts=[doubt, *sound.doubts])
    rest = np.cumsum(period.damped[:, 3 * count // 4 :: -1] ** 2, axis=1)
    heard = (rest > level**2 * rest[:, -1:]).sum(axis=1).max()
    length = min(int(_KEPT * heard) + 1, rest.shape[1])
    errors = {
        "the solves": period.shares @ period.errors**2 * period.energies(),
        # What later periods add is weaker than the end of this one, and so counts with it.
        _LEFT_OUT: period.energies(length / count),
    }
    return _Sound(period, period.damped[:, :length], errors, [])


def _for_a_duration(
    request: Request, recording: Recording, passed: Filter, open_: Sweeper
) -> _Sound:
    (low, high), rate, duration, per_hertz = recording
    assert duration
    folds = -np.log(_SHARE * request.tol)  # σ times the period
    damping = _FOLDS / max(duration, _travel(request, recording) + _DELAY / high)
    if linings_between(request, 0, STOP * high * per_hertz).betas.imag.any():
        damping = min(damping, 2 * np.pi * _UNDER_THE_BAND * low)  # they may jump at 0 Hz
    memory_of(request, recording, _samples(folds / damping, recording))

    band, to_kappa = (low * per_hertz, STOP * high * per_hertz), per_hertz / (2 * np.pi)
    walls = WallsAbove(request, band, damping * to_kappa)
    while walls.error > _SHARE * request.tol and 2 * folds / damping <= _LONGEST:
        lower = WallsAbove(request, band, damping / 2 * to_kappa)
        if not lower.error < walls.error and not lower.has_room:
            break
        walls, damping = lower, damping / 2
    count = _samples(folds / damping, recording)
    with open_(walls.request) as respond:
        period = period_of(respond, request, recording, passed, count, damping)

    length = max(round(duration * rate), 1)
    growth = np.exp(damping * np.arange(length) / rate)
    noise = period.energies() * (growth @ growth) / count  # an error is spread over the period
    # The next period is no louder than the seventh eighth of this one, before their damping.
    later = period.energies(3 / 4, 7 / 8) * np.exp(-3 / 8 * folds) * 8 * length / count
    errors = {
        "the solves": period.shares @ period.errors**2 * noise,
        "an admittance's kinks or ripples": period.shares
        @ walls.errors(period.kappas) ** 2
        * noise,
        "the later sound": later,
    }
    return _Sound(period, period.damped[:, :length] * growth, errors, [])


def _doubts_of_causality(period: Period, tol: float) -> list[str]:
    """The period ends in what comes before time 0. The sound itself is falling there."""
    early, whole = period.peaks(7 / 8), period.peaks()
    is_heard = early > _RISE * np.maximum(period.peaks(3 / 4, 7 / 8), max(tol, _NOISE) * whole)
    if not is_heard.any():
        return []
    return [
        f"sound of {20 * np.log10(np.max(early / whole)):.0f} dB would come before the source, and "
        "is left out: an admittance is not causal, as a complex constant or a coarse table is not"
    ]


@quiet
def impulse_response_for(
    request: Request,
    recording: Recording,
    report: Progress,
    workers: int | None = None,
    scheduler: str | None = None,
    folder: Path | None = None,
) -> ImpulseResponse:
    """With its doubts not yet issued."""
    require_sound_speed(request.conditions, 2 * np.pi / recording.per_hertz)
    top, passed = STOP * recording.band[1] * recording.per_hertz, band_pass(*recording.band)
    problem_at(request_at(request, top), top)
    open_ = functools.partial(
        sweeper, method="auto", report=report, workers=workers, scheduler=scheduler, folder=folder
    )
    synthesis = _until_silence if recording.duration is None else _for_a_duration
    period, values, errors, doubts = synthesis(request, recording, passed, open_)

    doubts, early = period.doubts + doubts, _doubts_of_causality(period, request.tol)
    energies = np.einsum("cs,cs->c", values, values)
    is_heard = energies > 0
    parts = {cause: (own / energies)[is_heard].max(initial=0) for cause, own in errors.items()}
    error = float(np.sqrt(sum(parts.values())))
    cause = max(parts, key=parts.__getitem__)
    is_explained = doubts or (early and cause == _LEFT_OUT)
    if error > _MISSED * max(request.tol, _QUIETEST) and not is_explained:
        doubts.append(
            f"the error is {in_words(error)}, above tol={request.tol:g}, mostly from {cause}. Give "
            "a longer duration or none, or ask for a larger tol"
        )
    return ImpulseResponse(
        frozen(values.reshape(*period.shape, -1)),
        frozen(np.arange(values.shape[1]) / recording.rate),
        recording.rate,
        recording.band,
        passed.words,
        error,
        (*doubts, *early),
        tuple(notes_of(request.conditions)),
    )


def impulse_response(
    cavity: Cavity | Exterior | Polyhedron,
    receivers: ArrayLike,
    *,
    source: ArrayLike | None,
    walls: Walls,
    max_frequency: float,
    min_frequency: float | None = None,
    sample_rate: int = 48000,
    duration: float | None = None,
    sound_speed: float = 343,
    tol: float = 1e-3,
    seed: int = 0,
    max_memory: float | None = None,
    progress: bool | Progress = False,
    workers: int | None = None,
    scheduler: str | None = None,
    folder: PathLike | None = None,
) -> ImpulseResponse:
    """The sound at `receivers` (n, 3) after a click at `source`, through a causal band-pass filter.

    In free space, before the filter, it would be δ(t − r/c)/4πr.

    min_frequency, max_frequency
        The ends of the pass band in Hz. The lower is 20 by default, or an eighth of the upper if
        that is less. The field is solved up to 1.2 times the upper.
    duration
        In seconds. By default, 1.4 times the time in which the sound falls to `tol`, which is 60 dB
        for 1e-3. A lossless room needs one.

    The other arguments are those of `sweep`.

    >>> import epw
    >>> box, walls = epw.Cavity.box((3, 2, 2)), epw.Neumann()
    >>> h = impulse_response(
    ...     box, (2, 1, 1), source=(1, 1, 1), walls=walls, max_frequency=60, duration=0.5
    ... )
    >>> h.values.shape
    (1, 24000)
    """
    recording = checked_recording(min_frequency, max_frequency, sample_rate, duration, sound_speed)
    budget, points = shared_memory(max_memory, workers), check.points(receivers, "receivers")
    request = checked_request(cavity, source, points, walls, tol, seed, budget)
    path = None if folder is None else Path(folder)
    found = impulse_response_for(request, recording, reporter(progress), workers, scheduler, path)
    for doubt in found.doubts:
        warn(doubt)
    return found
