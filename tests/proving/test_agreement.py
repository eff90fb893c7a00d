from collections import Counter

from oridsl.folding.reference import Conformation, foldable
from oridsl.model.system import Bead
from oridsl.proving.cpsat import best_moves
from tests.proving.samples import random_system


def test_the_back_ends_agree_on_the_best_moves_at_every_step(sample):
    seen = Counter()
    for number in range(sample(120, 2000)):
        system = random_system(number)
        conformation = Conformation(system.dynamics, system.seed.beads, system.seed.spent)
        for index in range(system.length()):
            nascent = system.nascent(index)
            beads = [Bead(name, site) for site, name in conformation.types.items()]
            spent = [conformation.spent[bead.site] for bead in beads]
            moves = foldable(conformation, nascent)
            assert best_moves(system.dynamics, beads, spent, nascent) == moves, (number, index)
            seen["trapped" if not moves else "unique" if len(moves) == 1 else "tie"] += 1
            seen["tie at one site"] += len({move.direction for move in moves}) < len(moves)
            if not moves:
                break
            conformation.elongate(nascent[0], moves[number % len(moves)])
    print(dict(seen))
    assert all(seen[kind] for kind in ("trapped", "unique", "tie", "tie at one site"))
