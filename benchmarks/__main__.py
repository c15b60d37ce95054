"""Run from the top of a clone, on an idle machine: python -m benchmarks [NAME ...]"""

import sys

from benchmarks import arrays, convergence, evaluation, faces, fits, peers, rooms, tolerances
from epw._names import choose

GROUPS = {
    "fits": fits.against_the_recipe,
    "workloads": fits.workloads,
    "evaluation": evaluation.plane_waves,
    "faces": faces.against_quadrature,
    "start": evaluation.start,
    "scaling": evaluation.scaling,
    "peers": peers.compare,
    "rooms": rooms.targets,
    "sweep": convergence.sweep,
    "tolerances": tolerances.asked_and_achieved,
    "arrays": arrays.interior_errors,
    "tuning": convergence.tuning,
}
ON_REQUEST = {  # minutes each
    "published": convergence.published,
    "reach": fits.reach,
    "response": rooms.response,
}

for group in choose(sys.argv[1:] or GROUPS, GROUPS | ON_REQUEST, {}, "benchmark"):
    print(f"\n{group.__doc__}\n")
    for index, row in enumerate(group()):
        print("|", " | ".join(map(str, row)), "|", flush=True)
        if index == 0:
            print("|---" * len(row) + "|")
