"""The field inside a spherical array of 400 microphones, from readings with 1% of noise."""

import numpy as np

import epw

rng, kappa = np.random.default_rng(0), 2.0
microphones = rng.normal(size=(400, 3))
microphones /= np.linalg.norm(microphones, axis=1, keepdims=True)
truth = epw.PointSource((2, 1, 0), kappa)
readings = truth(microphones) * (1 + 0.01 * rng.normal(size=400))

solution = epw.fit_samples(microphones, readings, kappa)
inside = rng.uniform(-0.55, 0.55, (1000, 3))
error = np.abs(solution(inside) / truth(inside) - 1).max()
print(f"cross-validated error {solution.error:.1%}, largest error inside {error:.1%}")
assert error < 0.02
