"""Small systems, written out or drawn at random."""

from dataclasses import replace
from string import ascii_letters as LETTERS

from oridsl.model.lattice import distance, neighbours
from oridsl.model.system import Bead, Dynamics, Rules, Seed, System, bond_faults


def system(seed, transcript, rules="", *, delay=1, arity=None, bonds=(), steps=None):
    """Bead types are letters, as in `rules="ab cc"`. A system with `steps` is periodic."""
    return System(
        Dynamics(delay, arity, Rules.of(tuple(rule) for rule in rules.split())),
        Seed(tuple(Bead(type, (x, y)) for type, x, y in seed), tuple(bonds)),
        tuple(transcript),
        periodic=steps is not None,
        steps=len(transcript) if steps is None else steps,
    )


def corridor(free, types=None):
    """Seed beads that wall in the `free` sites and the head, h, at the origin."""
    inside = {(0, 0), *free}
    wall = sorted({near for site in inside for near in neighbours(site)} - inside)
    return [*(((types or {}).get(site, "w"), *site) for site in wall), ("h", 0, 0)]


def random_system(chance, delay, arity, steps, origin=(0, 0), clutter=0.0):
    """A seed that is a walk, with some bonds, among scattered beads of density `clutter`."""
    types = "abcdefgh"[: chance.randint(1, 8)]
    density = chance.choice([0.1, 0.25, 0.5, 0.9])
    pairs = [(a, b) for a in types for b in types if a <= b and chance.random() < density]
    dynamics = Dynamics(delay, arity, Rules.of(pairs))
    walk = [origin]
    for _ in range(chance.randrange(12)):
        if free := [site for site in neighbours(walk[-1]) if site not in walk]:
            walk.append(chance.choice(free))
    span = range(-delay - 3, delay + 4)
    around = [(walk[-1][0] + x, walk[-1][1] + y) for x in span for y in span]
    sites = [site for site in around if site not in walk and chance.random() < clutter] + walk
    beads = tuple(Bead(chance.choice(types), site) for site in sites)
    bonds = ()
    for _ in range(20):
        i, j = (len(sites) - 1 - chance.randrange(len(walk)) for _ in "ij")
        more = (*bonds, (i, j))
        if distance(sites[i], sites[j]) == 1 and not any(bond_faults(Seed(beads, more), dynamics)):
            bonds = more
    periodic = chance.random() < 0.6
    length = chance.randint(1, 8 if periodic else steps + delay)
    transcript = tuple(chance.choices(types, k=length))
    return System(dynamics, Seed(beads, bonds), transcript, periodic, steps)


def ribbon(steps, *, delay=3, arity=None, turns=0, origin=(0, 0)):
    """Each bead bonds with the one two before it, so the fold goes SE NE SE NE ... for ever.

    `turns` rotates it clockwise by sixths of a circle.
    """
    sites = [(0, 0), (0, 1), (1, 0)]
    for _ in range(turns):
        sites = [(-y, x + y) for x, y in sites]
    seed = [(t, origin[0] + x, origin[1] + y) for t, (x, y) in zip("XYZ", sites, strict=True)]
    rules = " ".join(LETTERS[i] + LETTERS[i - 2] for i in range(len(LETTERS)))
    return system(seed, LETTERS, rules, delay=delay, arity=arity, steps=steps)


def as_inertial(subject):
    return replace(subject, dynamics=replace(subject.dynamics, kind="inertial"))
