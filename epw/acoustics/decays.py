"""How an impulse response dies away, and how much of that is its filter's own ringing."""

import numpy as np

from epw._checks import Array
from epw.acoustics.filters import band_pass
from epw.acoustics.impulses import ImpulseResponse

_LEVELS = 10 ** (-np.arange(5, 50, 5) / 10)  # T30 is read from −5 to −35 dB, and needs 10 dB more
_ONSET = 1e-3  # of the energy: by then the sound has arrived
_OURS = 0.25  # of the energy to come: more would lift the curve by over 1 dB
_END = 0.9  # of the length
_STILL_LOUD = 0.01  # of the energy, that is to come there


def energy_to_come(values: Array) -> Array:
    """Schroeder's backward integral along the last axis, as a share of the whole."""
    rest = np.cumsum(values[..., ::-1] ** 2, axis=-1)[..., ::-1]
    return rest / rest[..., :1].clip(np.finfo(float).tiny)


def doubts_of_decay(h: ImpulseResponse) -> list[str]:
    """Each pole of the filter rings as loudly as the field is at its frequency."""
    passed, channels = band_pass(*h.band), h.values.reshape(-1, len(h.times))
    poles, residues = passed.ringing()
    hertz, rates = -poles.imag, -4 * np.pi * poles.real  # of the energy
    spectra = np.column_stack([channels @ np.exp(2j * np.pi * f * h.times) for f in hertz])
    amplitudes = 4 * np.pi * np.abs(residues * spectra / passed.at(hertz))
    energies = amplitudes**2 / (2 * rates * h.sample_rate)
    ours = []
    for values, own in zip(channels, energies, strict=True):
        rest = energy_to_come(values)
        onset, *places = np.searchsorted(-rest, -np.append(1 - _ONSET, _LEVELS))
        ringing = np.exp(-np.outer(np.subtract(places, onset) / h.sample_rate, rates)) @ own
        ours += _LEVELS[ringing > _OURS * _LEVELS * (values @ values)].tolist()
    if not ours:
        return []
    if energy_to_come(channels)[:, int(_END * len(h.times))].max() > _STILL_LOUD:
        return [
            "the response ends while the room still sounds, so the curve shows that cut and the "
            "band-pass filter, and not the room's decay. Give a longer duration"
        ]
    levels = " to ".join(
        dict.fromkeys(f"{10 * np.log10(own):.0f}" for own in (max(ours), min(ours)))
    )
    return [
        f"at {levels} dB, the decay is largely that of the band-pass filter, which takes "
        f"{np.log(1000) / passed.decay:.2g} s to fall by 60 dB. Raise max_frequency and "
        "min_frequency, or take the decay of each mode from resonances"
    ]
