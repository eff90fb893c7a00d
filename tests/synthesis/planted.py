"""Small solved designs as text, from which any of the shapes and rules can be taken away."""

import re
from dataclasses import dataclass

from oridsl.folding import reference
from oridsl.model.lattice import DIRECTIONS, ORIGIN, format_path, neighbours
from oridsl.model.system import Bead, Dynamics, Rules, Seed, System, pair


def random_seed_beads(chance, types):
    """A short path, with the text that lays it."""
    sites, words = [ORIGIN], [types[0]]
    for bead in types[1:]:
        free = [(d, site) for d, site in enumerate(neighbours(sites[-1])) if site not in sites]
        direction, site = chance.choice(free)
        sites.append(site)
        words.append(f"{DIRECTIONS[direction]} {bead}")
    return Seed(tuple(map(Bead, types, sites))), " ".join(words)


@dataclass
class Planted:
    """`rules` holds each rule with the submodule in whose braces it stands, or None."""

    header: str
    types: dict
    bricks: dict
    rules: dict

    def text(self, open_rules=(), open_shapes=()):
        def stated(holder):
            kept = (f"{a} - {b}" for (a, b), each in self.rules.items() if each == holder)
            return "rules { " + "  ".join(kept) + " }"

        lines = [self.header, stated(None)]
        for name, types in self.types.items():
            lines.append(f"submodule {name} types {', '.join(types)} {{")
            for brick, path in self.bricks[name].items():
                lines.append(f"  brick {brick} folds {'?' if brick in open_shapes else path}")
            lines += ["  rules ?" if name in open_rules else "  " + stated(name), "}"]
        return "\n".join(lines)


def plant(chance):
    """Random rules are folded, and the bricks are read off the fold.

    Submodules repeat and share types, and loose beads stand between them. The bricks claim
    nothing, so only the fold tells which one a submodule takes.
    """
    while True:
        pool = [f"t{number}" for number in range(8)]
        types = {name: chance.sample(pool, chance.randint(2, 4)) for name in "ab"}
        items = ["a", "b", chance.choice(["a", "b", "loose"])]
        chance.shuffle(items)
        word = [bead for item in items for bead in types.get(item, [item])]
        seed, laid = random_seed_beads(chance, [f"s{number}" for number in range(5)])
        used = sorted({*word, *(bead.type for bead in seed.beads)})
        pairs = sorted({pair(a, b) for a in word for b in used})
        rules = [each for each in pairs if chance.random() < 0.4]
        delay, arity = chance.choice([1, 2, 2, 3]), chance.choice([None, None, None, 2, 5])
        if delay == 3 and arity:
            continue
        dynamics = Dynamics(delay, arity, Rules.of(rules))
        fold = reference.fold(System(dynamics, seed, tuple(word), False, len(word)))
        if fold.status == "complete":
            break
    bricks, done = {name: {} for name in types}, 0
    for item in items:
        length = len(types.get(item, [item]))
        path, done = format_path(fold.path[done : done + length]), done + length
        if item in types and path not in bricks[item].values():
            bricks[item][f"{item}_{len(bricks[item])}"] = path
    others = [each for each in used if not each.startswith("t")]
    header = (
        f"delay {delay} arity {arity or 'unbounded'} types {', '.join(others)}\n"
        f"seed {{ {laid} }} transcript {{ {' '.join(items)} }}"
    )
    holders = {
        rule: next((name for name in types if set(rule) & set(types[name])), None) for rule in rules
    }
    return Planted(header, types, bricks, holders)


def opened(text, submodules=(), bricks=()):
    """A shipped design, with the rules of these submodules and the shapes of these bricks open."""
    for name in submodules:
        own = rf"((?:submodule|spacer|turner) {name} .*?)rules \{{.*?\}}"
        text = re.sub(own, r"\1rules ?", text, count=1, flags=re.S)
    for name in bricks:
        text = re.sub(rf"(brick {name} .*?folds)\s+.*", r"\1 ?", text, count=1)
    return text
