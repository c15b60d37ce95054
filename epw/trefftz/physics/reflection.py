"""The images by which one plane wall reflects a source: its mirror image, and a line behind it.

Images only spare the waves some work, so no constant here can make a field wrong. `python -m
benchmarks constants` shows what each costs.
"""

import functools

import numpy as np

from epw._checks import Array
from epw.geometry.ball import gauss
from epw.trefftz.physics.walls import Law

_MILD_GROWTH, _SHARED_GROWTH = 4, 1  # e-folds along a line; less if those of several walls multiply
_MILD_TURN = 9  # |rate|·length that a Gauss rule of a few nodes follows
_STEEP = 0.5  # Re rate over |rate|, from which the wall carries a surface wave
_OUT_OF_REACH = 6  # Re rate·depth, from which a source no longer excites that wave
_FITTED_TURN = 20  # |rate|·length of a fitted line: by then its images cancel
_LONGEST = 8  # log of length over depth; more nodes would serve no wave
_SPARE_NODES, _FITTED_NODES = 2, 10  # beside those that go with that logarithm
_DECAYS = 12 * (np.geomspace(1e-3, 1, 48) - 1e-3)  # γ·depth to fit at; e^−12 does not reach back
_OFF_THE_POLE = 1.5  # times |rate|: near its pole the factor is a surface wave, which cells have
_DAMPING = 1e-9  # of fitted weights, since those of two or three walls multiply
_SHARED_DAMPING = 1e-5  # the same, where they grow too
_AS_SOFT = 3  # |rate|·depth from which a lone mirror image is better with the sign of a soft wall
_gauss = functools.cache(gauss)


def line(
    rate: complex, depth: float, length: float, density: float, keep: bool, is_shared: bool = False
) -> tuple[Array, Array]:
    """Steps t beyond the mirror image, from 0, and weights for images there, for rate = iκβ.

    The wall adds the line of images 2·rate·e^(rate·t) dt, which is smooth in log(t + depth). If it
    turns or grows too fast for a Gauss rule, the weights are fitted so that Σ weight·e^(−γt) is the
    factor (γ + rate)/(γ − rate) with which the wall reflects e^(−γz). `keep` leaves the first at 1.

    A line that grows is cut if it `is_shared`, since its weights multiply with another wall's.
    """
    grows, is_mild = rate.real > _STEEP * abs(rate), abs(rate) * length < _MILD_TURN
    if is_shared and (is_mild or (grows and rate.real * depth < _OUT_OF_REACH)):
        length, is_mild = length / max(rate.real * length / _SHARED_GROWTH, 1), True
    is_mild &= rate.real * length < _MILD_GROWTH
    span = np.log1p(min(length, _FITTED_TURN / abs(rate)) / depth)
    # Images in nearly soft walls cancel, and do so only if each wall has one rule in all of them.
    density, spare = (density, _SPARE_NODES) if is_mild else (1, _FITTED_NODES)
    nodes, weights = _gauss(int(density * min(span, _LONGEST)) + spare)
    steps = depth * np.expm1(span * np.append(0, nodes + 1) / 2)
    if is_mild:
        return steps, np.append(
            1, rate * np.exp(rate * steps[1:]) * (steps[1:] + depth) * span * weights
        )
    decays = _OFF_THE_POLE * abs(rate) * grows + _DECAYS / depth
    rows = np.exp(-np.outer(decays, steps + depth))
    plain = np.eye(len(steps))[0] * (1 if keep or abs(rate) * depth < 1 else -1)
    wanted = (decays + rate) / (decays - rate) * rows[:, 0] - rows @ plain
    free = rows * (np.arange(len(steps)) >= keep)
    damping = _SHARED_DAMPING if grows and is_shared else _DAMPING
    return steps, plain + np.linalg.solve(
        free.T @ free + damping * np.eye(len(steps)), free.T @ wanted
    )


def reflection(
    law: Law, depth: float, length: float, density: float, is_shared: bool
) -> tuple[Array, Array]:
    """How far beyond the mirror image each image lies, and its weight. No density means no line."""
    if law.is_soft or (not density and abs(law.rate) * depth > _AS_SOFT):
        return np.zeros(1), -np.ones(1)
    if law.rate and density:
        return line(law.rate, depth, length, density, keep=False, is_shared=is_shared)
    return np.zeros(1), np.ones(1)
