"""Seeded random small periodic systems, as the JSON that a user would write.

Rules drawn blindly nearly always tie at once. So most systems start from a random shape that
repeats, with rules for most of its contacts and a few more. They need not fold into that shape.
"""

import json
from itertools import cycle, islice

from oridsl.model.lattice import ORIGIN, SE, SW, E, W, neighbours, walk


def random_system_text(chance):
    motif = chance.choice([_compact_motif, _compact_motif, _zigzag_motif])(chance)
    laid = len(motif) * 2 + chance.randrange(len(motif))
    sites = walk(ORIGIN, islice(cycle(motif), 4 * len(motif)))
    period = len(motif) if chance.random() < 0.8 else chance.randint(1, len(motif))
    types = [f"t{number}" for number in range(period)]
    if chance.random() < 0.3:
        types = [chance.choice(types) for _ in types]
    word = list(islice(cycle(types), len(sites)))
    rules = [
        [word[i], word[j]]
        for i in range(len(motif), 2 * len(motif))
        for j, site in enumerate(sites)
        if j > i + 1 and site in neighbours(sites[i]) and chance.random() < 0.95
    ]
    rules += [chance.choices(types, k=2) for _ in range(chance.choice([0, 0, 1, 2]))]
    seed = [[name, *site] for name, site in zip(word[:laid], sites, strict=False)]
    if chance.random() < 0.4 and (stray := _stray_site(chance, motif)) not in sites:
        seed.insert(0, [chance.choice(types), *stray])
    system = {
        "format": "oritatami-system/1",
        "delay": chance.choice([1, 2, 2, 3, 3, 4]),
        "arity": chance.choice([None, None, None, 1, 2, 3]),
        "rules": rules,
        "seed": {"beads": seed},
        "transcript": word[laid : laid + period],
        "periodic": True,
        "steps": 10,
    }
    return json.dumps(system)


def _compact_motif(chance):
    """Directions that can be repeated for ever, and that touch their own beads often."""
    while True:
        motif = [chance.randrange(6) for _ in range(chance.randint(2, 8))]
        sites = walk(ORIGIN, motif * 6)
        contacts = sum(near in sites for site in sites for near in neighbours(site))
        if len(set(sites)) == len(sites) and contacts >= 3 * len(sites):
            return motif


def _zigzag_motif(chance):
    width, turn = chance.randint(1, 6), chance.randrange(6)
    motif = [E] * width + [chance.choice([SE, SW])] + [W] * width + [chance.choice([SE, SW])]
    return [(direction + turn) % 6 for direction in motif]


def _stray_site(chance, motif):
    """A site ahead of the shape, in its way or near it; or else one anywhere."""
    if chance.random() < 0.3:
        return chance.randint(-300, 300), chance.randint(-300, 300)
    (x, y), laps = walk(ORIGIN, motif)[-1], chance.randint(5, 9_000 // len(motif))
    return laps * x + chance.randint(-4, 4), laps * y + chance.randint(-4, 4)
