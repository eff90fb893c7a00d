"""Seeded random systems and obligations, and a brute-force judge of obligations."""

import random
from dataclasses import replace
from itertools import combinations_with_replacement, product, takewhile

from oridsl.folding import reference
from oridsl.folding.reference import Conformation, foldable, scores
from oridsl.model.lattice import ORIGIN, distance, neighbours, parse_path, walk, within_reach
from oridsl.model.obligation import Environment, Obligation, OpenSite, Wanted
from oridsl.model.system import Bead, Dynamics, Rules, Seed, System, bond_faults

ARITIES = (1, 2, 3, None)


def random_system(number, delays=(1, 2, 3, 4), types="abcd"):
    """A cramped seed with some bonds. Consecutive numbers go through each delay and arity."""
    chance = random.Random(number)
    density, crowding = chance.uniform(0.15, 0.7), chance.uniform(0.15, 0.7)
    pairs = [p for p in combinations_with_replacement(types, 2) if chance.random() < density]
    delay, arity = delays[number // 4 % len(delays)], ARITIES[number % 4]
    dynamics = Dynamics(delay, arity, Rules.of(pairs))
    disc = sorted(within_reach([ORIGIN], (), 2) - {ORIGIN})
    sites = [*(site for site in disc if chance.random() < crowding), ORIGIN]
    seed = Seed(tuple(Bead(chance.choice(types), site) for site in sites))
    for i, j in combinations_with_replacement(range(len(sites)), 2):
        if distance(sites[i], sites[j]) == 1 and chance.random() < 0.3:
            bonded = replace(seed, bonds=(*seed.bonds, (i, j)))
            seed = seed if any(bond_faults(bonded, dynamics)) else bonded
    transcript = tuple(chance.choices(types, k=chance.randint(3, 7)))
    return System(dynamics, seed, transcript, chance.random() < 0.3, len(transcript))


def random_obligation(number):
    """The outcomes of a random system as bricks; then sites are opened and a brick may be bent."""
    chance = random.Random(f"obligation {number}")
    system = random_system(number, delays=(1, 2, 3))
    beads = chance.randint(1, 3)
    while True:
        system = replace(system, periodic=False)
        outcomes = reference.fold_all(system, beads, cap=5)
        if not outcomes.capped and len({f.path for f in outcomes.folds}) == len(outcomes.folds):
            break
        system = random_system(number + 12 * chance.randrange(10**6), delays=(1, 2, 3))
    wanted = [
        Wanted(f"brick{i}", fold.path, fold.status == "trapped")
        for i, fold in enumerate(outcomes.folds)
    ]
    if chance.random() < 0.2:
        path = wanted[0].path[:-1]
        bent = [(path, True), (path, False), (path + bytes([chance.randrange(6)]), False)]
        wanted[0] = Wanted("bent", *chance.choice(bent))

    def widened(option):
        return tuple(
            dict.fromkeys([option, *chance.sample([None, *"abcdz"], chance.randint(0, 2))])
        )

    types = {bead.site: bead.type for bead in system.seed.beads}
    spent = dict(zip(types, system.seed.spent, strict=True))
    unspent = [
        s for s in sorted(within_reach([ORIGIN], types, 2)) if s != ORIGIN and not spent.get(s)
    ]
    opened = chance.sample(unspent, min(len(unspent), chance.randint(0, 4)))
    kept = [site for site in types if site not in opened]
    environment = Environment(
        tuple(Bead(types[site], site) for site in kept),
        tuple(map(widened, system.transcript[beads : beads + 2])),
        tuple(OpenSite(site, widened(types.get(site))) for site in opened),
        tuple(spent[site] for site in kept),
    )
    return Obligation(system.dynamics, system.transcript[:beads], tuple(wanted), environment)


def every_filling(environment):
    """The beads, the arity that they have spent and the successor, for each filling."""
    for picks in product(*(options for _, options in environment.open_sites)):
        sites = [site for site, _ in environment.open_sites]
        added = [Bead(name, site) for name, site in zip(picks, sites, strict=True) if name]
        for successor in product(*environment.successor):
            spent = [0] * len(added) + list(environment.spent)
            yield [*added, *environment.beads], spent, tuple(takewhile(bool, successor))


def brute_force(obligation):
    """The verdict and the margin, from one plain fold for each filling and each brick."""
    margins = []
    for beads, spent, successor in every_filling(obligation.environment):
        word = obligation.types + successor
        for brick in obligation.wanted:
            conformation = Conformation(obligation.dynamics, beads, spent)
            for i, direction in enumerate(brick.path):
                nascent = word[i : i + obligation.dynamics.delay]
                alike = [b.path for b in obligation.wanted if b.path[:i] == brick.path[:i]]
                best, scored = foldable(conformation, nascent), scores(conformation, nascent)
                if [m.direction for m in best] != sorted({p[i] for p in alike if len(p) > i}):
                    return "refuted", None
                margins += [scored[best[0]] - scored[m] for m in scored if m not in best]
                conformation.elongate(word[i], next(m for m in best if m.direction == direction))
            if brick.halts and set(neighbours(conformation.sites[-1])) - set(conformation.types):
                return "refuted", None
    return "proved", min(margins, default=None)


def obligation_of(types, bricks, beads, rules=(), delay=1, arity=None, **environment):
    """`beads` maps sites to types, the head is `h` at the origin, and `!` marks a halt."""
    placed = (*(Bead(name, site) for site, name in beads.items()), Bead("h", ORIGIN))
    wanted = tuple(Wanted(text, parse_path(text.rstrip("!")), "!" in text) for text in bricks)
    dynamics = Dynamics(delay, arity, Rules.of(rules))
    return Obligation(dynamics, tuple(types), wanted, Environment(placed, **environment), "sub")


def cut(system, path, lengths):
    """A fold of unbounded arity as obligations of these lengths, each cropped to its reach."""
    taken = {bead.site: bead.type for bead in system.seed.beads}
    head, start, delay = system.seed.beads[-1].site, 0, system.dynamics.delay
    for length in lengths:
        piece = path[start : start + length]
        if len(piece) < length:
            return
        sites = walk(head, piece)
        types = tuple(system.nascent(start + i)[0] for i in range(length))
        near = sorted(within_reach([head, *sites[:-1]], taken, delay) - {head})
        beads = [Bead(taken[s], (s[0] - head[0], s[1] - head[1])) for s in near if s in taken]
        successor = tuple((name,) for name in system.nascent(start + length)[: delay - 1])
        environment = Environment((*beads, Bead(taken[head], ORIGIN)), successor)
        yield Obligation(system.dynamics, types, (Wanted("piece", piece),), environment, types[0])
        taken.update(zip(sites, types, strict=True))
        head, start = sites[-1], start + length


def widened_obligation(number):
    """A true obligation, opened at one site after another for as long as it stays true.

    Its fillings change the bonds but not the path, which is the hard case under a bounded arity.
    """
    chance = random.Random(f"widened {number}")
    while True:
        system = random_system(number + 12 * chance.randrange(10**6), delays=(1, 2, 2))
        path = reference.fold(replace(system, periodic=False), 4).path
        if len(path) >= 3:
            break
    successor = tuple((name,) for name in system.transcript[len(path) :][:1])
    environment = Environment(system.seed.beads, successor, (), system.seed.spent)
    types = system.transcript[: len(path)]
    obligation = Obligation(system.dynamics, types, (Wanted("brick", path),), environment)
    sites = walk(ORIGIN, path)
    beside = sorted(within_reach(sites, (), 0) - {ORIGIN, *sites})
    for site in chance.sample(beside, len(beside)):
        old = obligation.environment
        here = [bead.type for bead in old.beads if bead.site == site] or [None]
        kept = [i for i, bead in enumerate(old.beads) if bead.site != site]
        new = Environment(
            tuple(old.beads[i] for i in kept),
            successor,
            (*old.open_sites, OpenSite(site, (*here, chance.choice("abcd")))),
            tuple(old.spent[i] for i in kept),
        )
        candidate = replace(obligation, environment=new)
        if len(new.open_sites) <= 6 and (
            brute_force(candidate)[0] == "proved" or chance.random() < 0.05
        ):
            obligation = candidate
    return obligation
