"""Takes a type or some rules away from a position in which no row fails."""

from oridsl.folding.kernel.jit import entry, signed
from oridsl.minimising.kernel import scores
from oridsl.minimising.kernel.layout import RULES, TYPES, Packed, SearchPosition
from oridsl.minimising.kernel.moves import RETYPING, best_type, keep_move, random_below

_TYPES_SAMPLED = 64


@entry
def dissolve(packed: Packed, at: SearchPosition) -> None:
    """Give the labels of one type other types. Of some types, it takes the cheapest to lose."""
    types = at.counters[TYPES]
    least, doomed, start, last = 2**62, 0, random_below(at, types), types - 1
    for offset in range(min(types, _TYPES_SAMPLED)):
        candidate, cost = (start + offset) % types, 0
        for label in range(len(at.type_of)):
            if at.type_of[label] == candidate:
                cost += best_type(packed, at, label, types)[0] + 1
        if cost < least:
            least, doomed = cost, candidate
    # The doomed type trades numbers with the last, so that those that stay run from 0 with no gap.
    for each in range(types):
        at.table[doomed, each], at.table[last, each] = at.table[last, each], at.table[doomed, each]
    for each in range(types):
        at.table[each, doomed], at.table[each, last] = at.table[each, last], at.table[each, doomed]
    for label in range(len(at.type_of)):
        if at.type_of[label] == doomed or at.type_of[label] == last:
            scores.set_type(packed, at, label, doomed + last - signed(at.type_of[label]))
    for label in range(len(at.type_of)):
        if at.type_of[label] == last:
            new_type = best_type(packed, at, label, last)[1]
            touched = scores.toggle(packed, at, scores.label_changes(packed, at, label, new_type))
            keep_move(packed, at, RETYPING - label, new_type, touched)
    for each in range(types):
        at.counters[RULES] -= at.table[last, each]
        at.table[last, each] = at.table[each, last] = 0
    at.counters[TYPES] = last


@entry
def drop_idle_rules(packed: Packed, at: SearchPosition) -> None:
    """Where no row fails, drop rules one at a time for as long as that stays so."""
    rules_before = -1
    while at.counters[RULES] != rules_before:
        rules_before = at.counters[RULES]
        for a in range(at.counters[TYPES]):
            for b in range(a + 1):
                if at.table[a, b]:
                    changes = scores.entry_changes(at, a, b)
                    touched = scores.toggle(packed, at, changes)
                    if scores.toggled_cost(at, touched) == 0:
                        keep_move(packed, at, a, b, touched)
                    else:
                        scores.toggle(packed, at, changes)
