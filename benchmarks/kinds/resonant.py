"""Nearly rigid rooms at a resonance, where an error in the eigenvalue is amplified by 1/β."""

from numpy.random import Generator

import epw
from benchmarks.cavities import L_PLAN
from benchmarks.kinds.sketch import Sketch, log_uniform
from benchmarks.shapes import Box, box_faces, cavity_of, prism_faces
from epw.cells.scene import layout_of

_ADMITTANCES = 1e-4, 3e-3
_MOST_DETUNING = 2  # in half-widths of the peak

ROOMS = {
    "L-shaped room": prism_faces(L_PLAN, 3),
    "room with splayed walls": prism_faces([(0, 0), (5, 0), (4.4, 3.9), (0.3, 3.1)], 2.7),
    "room with a cupboard in a corner": box_faces(
        [Box((0, 0, 0), (4.6, 3.5, 2.6)), Box((0, 0, 0), (1.4, 0.7, 1.9), is_solid=True)]
    ),
    "room with a bay": prism_faces(
        [(0, 0), (1, 0), (1.6, -0.9), (3, -0.9), (3.6, 0), (4.8, 0), (4.8, 3.4), (0, 3.4)], 2.6
    ),
}
# κ of the lowest modes between rigid walls, as `python -m benchmarks.resonances` prints them.
RESONANCES = {
    "L-shaped room": [0.459258, 0.691121, 0.969106, 1.047198, 1.142384, 1.143478],
    "room with splayed walls": [0.6849, 0.880521, 1.155709, 1.163557, 1.350171, 1.360555],
    "room with a cupboard in a corner": [0.68871, 0.921038, 1.1464, 1.218691, 1.332045, 1.374405],
    "room with a bay": [0.679376, 0.801956, 1.151944, 1.208305, 1.236493, 1.386202],
}


def resonances(random: Generator, variant: int) -> Sketch:
    room = [*ROOMS][variant % len(ROOMS)]
    faces, admittance = ROOMS[room], log_uniform(random, *_ADMITTANCES)
    cavity, kappa = cavity_of(faces), random.choice(RESONANCES[room])
    half_width = admittance * sum(layout_of(cavity).wall_areas().values()) / (2 * cavity.volume)
    detuning = random.uniform(-_MOST_DETUNING, _MOST_DETUNING) * (random.random() < 0.5)
    name = f"{room}, β = {admittance:.1e}, {'near' if detuning else 'at'} a resonance"
    walls = dict.fromkeys(cavity.walls, epw.Robin(admittance))
    return Sketch(name, faces, walls=walls, kappa=float(kappa + detuning * half_width))
