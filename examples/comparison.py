"""The thesis's main result: propagative waves stall, and evanescent ones go on."""

import matplotlib.pyplot as plt
import numpy as np

import epw

source, sizes = epw.PointSource((1.84, 0, 0), kappa=5), [100, 200, 400, 700, 1100, 1600]
fits = {
    "propagative": [epw.fit(source, 5, waves=epw.propagative_waves(5, size)) for size in sizes],
    "evanescent": [epw.fit(source, 5, size=size) for size in [*sizes, 2100, 2704]],
}

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
for name, solutions in fits.items():
    epw.plot.convergence(solutions, left, label=name)
    norms = [np.linalg.norm(solution.coefficients) for solution in solutions]
    right.semilogy([len(solution.waves) for solution in solutions], norms, "o-")
right.set(xlabel="number of waves", ylabel="norm of the coefficients")
right.grid(alpha=0.3)
figure.savefig("comparison.png", dpi=100)
assert fits["evanescent"][-1].error < 1e-5 * fits["propagative"][-1].error
