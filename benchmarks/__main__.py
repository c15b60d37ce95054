"""Run from the top of a clone, on an idle machine: python -m benchmarks [NAME ... | all]"""

import sys

from benchmarks import (
    arrays,
    bodies,
    boundary_elements,
    certificates,
    constants,
    convergence,
    evaluation,
    exact_draws,
    faces,
    fits,
    furnished,
    peers,
    responses,
    rooms,
    tolerances,
    trust,
    vectors,
)
from epw._names import choose

GROUPS = {
    "fits": fits.against_the_recipe,
    "workloads": fits.workloads,
    "vectors": vectors.against_the_recipe,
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
    "response": responses.whole_responses,
    "openings": trust.small_openings,
    "peak": trust.resonator_peak,
    "drawn": trust.drawn_problems,
    "exact": exact_draws.against_exact_fields,
    "constants": constants.varied,
    "furnished": furnished.seeded_rooms,
    "bodies": bodies.seeded_bodies,
    "bem": boundary_elements.against_boundary_elements,
    "certify": certificates.seeded_fits,
    "models": furnished.large_models,
}

names = [*GROUPS, *ON_REQUEST] if sys.argv[1:] == ["all"] else sys.argv[1:] or GROUPS
for group in choose(names, GROUPS | ON_REQUEST, {}, "benchmark"):
    print(f"\n{group.__doc__}\n")
    for index, row in enumerate(group()):
        print("|", " | ".join(map(str, row)), "|", flush=True)
        if index == 0:
            print("|---" * len(row) + "|")
