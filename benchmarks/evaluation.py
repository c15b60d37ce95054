"""Evaluating fields and functions, and starting up."""

import subprocess
import sys
from functools import partial

import numpy as np

import epw
from benchmarks.measure import Rows, peak_bytes, source, timed
from epw._checks import Array
from epw.herglotz.normalization import moments
from epw.solver.dense import Combination


def plane_waves() -> Rows:
    """Sums of 2704 waves, against complex numpy.exp."""
    yield "work", "time", "ns a term", "error", "ratio"
    fitted = epw.fit(source("ball"), 5, size=2704)
    points = np.random.default_rng(0).uniform(-0.57, 0.57, (10**6, 3))
    few, xi = points[:20_000], fitted.coefficients
    unpaired = Combination(epw.evanescent_waves(5, 2704, 22), xi)

    def with_numpy(waves: epw.PlaneWaves) -> Array:
        return np.concatenate(
            [np.exp(5j * x @ waves.directions.T) @ (waves.scales * xi) for x in np.split(few, 20)]
        )

    for name, field in (("a fitted solution", fitted), ("waves not in conjugate pairs", unpaired)):
        (seconds, values), (slow, expected) = (
            timed(partial(field, few)),
            timed(partial(with_numpy, field.waves), 2),
        )
        error = np.abs(values - expected).max() / np.abs(expected).max()
        cost = f"{seconds / 2704 / len(few) * 1e9:.2f}"
        yield (
            f"{name}, 20,000 points",
            f"{seconds:.3f} s",
            cost,
            f"{error:.0e}",
            f"{slow / seconds:.0f}× numpy.exp",
        )
    short, (seconds, values) = timed(partial(fitted, few))[0], timed(partial(fitted, points), 2)
    extra = (peak_bytes(partial(fitted, points)) - values.nbytes) / 1e6
    error = np.abs(values / source("ball")(points) - 1).max()
    ratio = f"{seconds / short / 50:.2f}× linear; {extra:.0f} MB beyond input and output"
    yield (
        "a million points",
        f"{seconds:.2f} s",
        f"{seconds / 2704 * 1e3:.2f}",
        f"{error:.0e}",
        ratio,
    )
    seconds, slopes = timed(partial(fitted.gradient, few))
    error = np.abs(slopes - source("ball").gradient(few)).max() / np.abs(slopes).max()
    yield (
        "gradients, 20,000 points",
        f"{seconds:.3f} s",
        f"{seconds / 2704 / len(few) * 1e9:.2f}",
        f"{error:.0e}",
        f"{seconds / short:.1f}× values",
    )


def start() -> Rows:
    """Starting a process, against `import scipy.special`."""
    yield "command", "time", "ratio"

    def seconds(*arguments: str) -> float:
        return timed(partial(subprocess.check_output, [sys.executable, *arguments]), 9)[0]

    baseline = seconds("-c", "import scipy.special")
    for name, arguments in (
        ("import epw", ("-c", "import epw")),
        ("epw --help", ("-m", "epw", "--help")),
    ):
        taken = seconds(*arguments)
        yield f"`{name}`", f"{taken:.2f} s", f"{taken / baseline:.2f}"


def scaling() -> Rows:
    """Cost from ℓ = 200 to 2000: 10 is linear, and 100 is the size of a table."""
    yield "work", "ℓ = 200", "ℓ = 2000", "ratio"
    node, d = (1, 2, 3, 50), (0.6, 0, 0.8)
    works = {
        "spherical_bessel": lambda ell: epw.special.log_spherical_bessel(ell, ell / 2),
        "spherical_harmonic": lambda ell: epw.special.spherical_harmonic(ell, 7, d),
        "spherical_wave": lambda ell: epw.spherical_wave(ell, 7, d, 6),
        "tau": lambda ell: (moments.cache_clear(), epw.tau(ell, 6)),
        "herglotz_density": lambda ell: (
            moments.cache_clear(),
            epw.log_herglotz_density(ell, 7, node, 6),
        ),
        "table of harmonics": lambda ell: epw.special.log_spherical_harmonic(*epw.modes(ell), d),
        "table of modal coefficients": lambda ell: epw.log_modal_coefficient(
            *epw.modes(ell), node, 6
        ),
        "wigner_d": lambda ell: epw.special.wigner_d(ell, 1),
    }
    for name, work in works.items():
        low, high = (timed(partial(work, ell), 3)[0] for ell in (200, 2000))
        yield name, f"{1e3 * low:.1f} ms", f"{1e3 * high:.0f} ms", f"{high / low:.0f}"
