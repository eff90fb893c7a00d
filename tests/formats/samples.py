"""One small system in each format, and random ones."""

import random

from oridsl.model.lattice import ORIGIN, neighbours
from oridsl.model.system import Bead, Dynamics, Rules, Seed, System, bond_faults

JSON = """{
  "format": "oritatami-system/1",
  "delay": 2,
  "arity": null,
  "rules": [["a'", "b"], ["c", "c"]],
  "seed": {"beads": [["a'", 0, 0], ["c", 1, 0], ["b", 1, -1]], "bonds": []},
  "transcript": ["c", "a'", "b"]
}
"""
AURI = "2\n5\na',0,0->c,1,0->b,1,1\nc,a',b\na'=b,c=c\n"
OS = """{
  "name": "sample",
  "delay": 2,
  "rule": [["a'", "b"], ["c", "c"]],
  "seedConformation": ["a'", "E", "c", "NW", "b"],
  "transcriptPeriod": ["c", "a'", "b"],
  "periodCount": 1
}
"""
ORIT = """BeadTypes=[["a'", 'Red', ['b']], ['b', '(0, 0, 255)', ["a'"]], ['c', 'Green', ['c']]]
BeadCycle=['c', "a'", 'b']
DelayLength=2
Arity=5
LockWithoutBinding=True
BindFullFloppySegment=False
"""
TEXTS = {"s.json": JSON, "s.auri.txt": AURI, "s.os": OS, "s.orit": ORIT}
SYSTEM = System(
    Dynamics(2, None, Rules.of([("a'", "b"), ("c", "c")])),
    Seed((Bead("a'", (0, 0)), Bead("c", (1, 0)), Bead("b", (1, -1)))),
    ("c", "a'", "b"),
    False,
    3,
)


def random_system(seed):
    """Small, with any arity, seed bonds, seeds that are no path, and steps that end anywhere."""
    chance = random.Random(seed)
    types = "abc"
    rules = Rules.of((a, b) for a in types for b in types if chance.random() < 0.4)
    dynamics = Dynamics(chance.randint(1, 3), chance.choice((None, None, 1, 2, 5, 6)), rules)
    sites = [ORIGIN]
    for _ in range(chance.randint(2, 5)):
        sites += [chance.choice([site for site in neighbours(sites[-1]) if site not in sites])]
    if chance.random() < 0.2:
        sites.insert(0, (sites[-1][0] + 7, sites[-1][1]))
    beads = tuple(Bead(chance.choice(types), site) for site in sites)
    bonds = ()
    for bond in [(i, j) for j in range(len(beads)) for i in range(j) if chance.random() < 0.6]:
        if not any(bond_faults(Seed(beads, (*bonds, bond)), dynamics)):
            bonds += (bond,)
    transcript = tuple(chance.choices(types, k=chance.randint(1, 5)))
    periodic = chance.random() < 0.5
    steps = chance.randint(1, 8 if periodic else len(transcript))
    return System(dynamics, Seed(beads, bonds), transcript, periodic, steps)
