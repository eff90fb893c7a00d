"""The local search: it flips entries of the table and retypes labels until no row fails.

Each turn takes a failing row, and gathers an *offer* for every move that could help it, with an
estimated cost. The cheapest few are costed exactly, and the first that gains is made. If none
gains, the row's weight rises, so that mending it will soon be worth breaking another.
"""

from oridsl.folding.kernel.jit import entry, inner, signed, unsigned
from oridsl.minimising.kernel import scores
from oridsl.minimising.kernel.layout import (
    BASE_WEIGHT,
    CLOCK,
    FAILING,
    LOSERS,
    PRICE,
    RAISES,
    RANDOM,
    RULES,
    TYPES,
    WINNERS,
    Packed,
    Position,
)

_OFFERS_COSTED = 3
_OFFERS_DRAWN = 3
_TABU_TURNS = 2
_RAISES_BETWEEN_DECAYS = 300
_RETYPING_BONUS = 2
"""Types move far less readily than rules do, so a retyping may cost this much less than a flip."""

_LEVEL_MOVE_ODDS = 4
_FORCED_MOVE_ODDS = 200
_FORCED_MOVE_ODDS_IF_STUCK = 10
"""One turn in so many takes a move that gains nothing, or forces one whatever it costs."""

_ASIDE_ODDS = 100
"""One in so many of the pairs that do not favour a row's best winner is offered all the same."""

_RULES_SAMPLED = 40
_TYPES_SAMPLED = 64
_RETYPING = -1
"""An offer is (cost, type, type) for a flip, and (cost, `_RETYPING` − label, type) otherwise."""


@inner
def _below(at: Position, bound: int) -> int:
    """A random number below `bound`, by Marsaglia's xorshift."""
    state = at.counters[RANDOM]
    state ^= state << 13
    state ^= (state >> 7) & (2**57 - 1)
    state ^= state << 17
    at.counters[RANDOM] = state
    return signed(((state >> 33) & (2**31 - 1)) * bound >> 31)


@inner
def _best_type(packed: Packed, at: Position, label: int, types: int) -> tuple[int, int]:
    """The estimated cost of a label's cheapest other type below `types`, and that type."""
    width, constant = unsigned((types + 7) & -8), 0
    for each in range(width):
        at.type_cost[each] = 0
    for link in range(packed.link_start[label], packed.link_start[label + 1]):
        pair = packed.link_pair[link]
        if at.cost[pair]:
            # A pair that attracts costs under every type, except those that keep it attracting.
            constant += at.cost[pair] * at.attracts[pair]
            cost = at.cost[pair] * (1 - 2 * at.attracts[pair])
            other_type = at.type_of[packed.link_label[link]]
            for each in range(width):
                at.type_cost[each] += cost * at.table[other_type, each]
    at.type_cost[at.type_of[label]] = 2**30
    # Each key holds a cost, a random rank that breaks ties, and the type, in 12 bits each.
    best, shuffle = 2**62, _below(at, 2**12)
    for new_type in range(types):
        rank = (new_type * 1237 + shuffle) & (2**12 - 1)
        best = min(best, at.type_cost[unsigned(new_type)] << 24 | rank << 12 | new_type)
    return (best >> 24) + constant, best & (2**12 - 1)


@inner
def _gather_offers(packed: Packed, at: Position, row: int, price: int) -> tuple[int, bool]:
    """Fill `offers` and count them. Also say whether any one pair could lessen the shortfall."""
    clock, count, is_stuck = at.counters[CLOCK], 0, True
    winners, losers = scores.highest(at, row, WINNERS)[1], scores.highest(at, row, LOSERS)[1]
    for term in range(packed.term_start[row], packed.term_start[row + 1]):
        pair = packed.term_pair[term]
        favoured = packed.term_lanes[term] ^ -at.attracts[pair]
        if not (favoured & winners and ~favoured & losers) and _below(at, _ASIDE_ODDS):
            continue
        is_stuck &= at.effect[term] >= 0
        a = signed(at.type_of[packed.pair_labels[pair, 0]])
        b = signed(at.type_of[packed.pair_labels[pair, 1]])
        if at.entry_tabu[a, b] < clock:
            cost = scores.entry_cost(at, a, b) + (0 if at.attracts[pair] else price)
            count = _offer(at, count, cost, a, b)
        for end in range(2):
            label = signed(packed.pair_labels[pair, end])
            is_free = at.label_stamp[label] != clock and at.label_tabu[label] < clock
            if is_free and at.counters[TYPES] > 1:
                at.label_stamp[label] = clock
                cost, new_type = _best_type(packed, at, label, at.counters[TYPES])
                count = _offer(at, count, cost - _RETYPING_BONUS, _RETYPING - label, new_type)
    return count, is_stuck


@inner
def _offer(at: Position, index: int, cost: int, first: int, second: int) -> int:
    at.offers[index, 0], at.offers[index, 1], at.offers[index, 2] = cost, first, second
    return index + 1


@inner
def _keep(packed: Packed, at: Position, first: int, second: int, touched: int) -> None:
    """Finish the move of an offer that has been toggled, and forbid its undoing for a while."""
    scores.settle(packed, at, touched)
    tabu_until = at.counters[CLOCK] + _TABU_TURNS + _below(at, _TABU_TURNS + 1)
    if first <= _RETYPING:
        scores.set_type(packed, at, _RETYPING - first, second)
        at.label_tabu[_RETYPING - first] = tabu_until
    else:
        value = 1 - at.table[first, second]
        at.table[first, second] = at.table[second, first] = value
        at.counters[RULES] += 1 if value else -1
        at.entry_tabu[first, second] = at.entry_tabu[second, first] = tabu_until


@inner
def _changes(packed: Packed, at: Position, first: int, second: int) -> int:
    if first <= _RETYPING:
        return scores.label_changes(packed, at, _RETYPING - first, second)
    return scores.entry_changes(at, first, second)


@inner
def _take_an_offer(packed: Packed, at: Position, offers: int, price: int) -> bool:
    """Make the move of at most one offer, and say whether it gained."""
    for _ in range(min(offers, _OFFERS_COSTED)):
        best = _below(at, offers)
        for index in range(offers):
            if at.offers[index, 0] < at.offers[best, 0]:
                best = index
        estimate, first, second = at.offers[best, 0], at.offers[best, 1], at.offers[best, 2]
        highest_cost = 0 if _below(at, _LEVEL_MOVE_ODDS) == 0 else -1
        if estimate > highest_cost:
            return False
        if first <= _RETYPING:
            highest_cost = _RETYPING_BONUS - 1
        elif not at.table[first, second]:
            highest_cost -= price
        changes = _changes(packed, at, first, second)
        touched = scores.toggle(packed, at, changes)
        cost = scores.toggled_cost(at, touched)
        if cost <= highest_cost:
            _keep(packed, at, first, second, touched)
            return cost < 0
        scores.toggle(packed, at, changes)
        offers -= 1
        _offer(at, best, at.offers[offers, 0], at.offers[offers, 1], at.offers[offers, 2])
    return False


@inner
def _force_an_offer(packed: Packed, at: Position, offers: int) -> None:
    """Make a move whatever it costs: the cheapest of a few that are drawn at random."""
    best = _below(at, offers)
    for _ in range(_OFFERS_DRAWN - 1):
        other = _below(at, offers)
        if at.offers[other, 0] < at.offers[best, 0]:
            best = other
    first, second = at.offers[best, 1], at.offers[best, 2]
    _keep(packed, at, first, second, scores.toggle(packed, at, _changes(packed, at, first, second)))


@inner
def _raise_weight(packed: Packed, at: Position, row: int) -> None:
    """Raise one weight. Now and then, halve what all weights have gained."""
    scores.add_weight(packed, at, row, 1)
    at.counters[RAISES] += 1
    if at.counters[RAISES] % _RAISES_BETWEEN_DECAYS == 0:
        for each in range(len(at.weight)):
            gained = at.weight[each] - BASE_WEIGHT
            if gained:
                scores.add_weight(packed, at, each, -((gained + _below(at, 2)) // 2))


@inner
def _drop_a_rule(packed: Packed, at: Position) -> None:
    """Drop the cheapest of some rules, if one is free to go. Its cost is the price of a new one."""
    types, clock = at.counters[TYPES], at.counters[CLOCK]
    a, b, sampled = _below(at, types), _below(at, types), 0
    least, best_a, best_b = 2**62, 0, 0
    for _ in range(types * types):
        a, b = ((a + 1) % types, 0) if b + 1 == types else (a, b + 1)
        if at.table[a, b] and at.entry_tabu[a, b] < clock:
            cost = scores.entry_cost(at, a, b)
            if cost < least:
                least, best_a, best_b = cost, a, b
            sampled += 1
            if sampled == _RULES_SAMPLED:
                break
    if sampled:
        touched = scores.toggle(packed, at, scores.entry_changes(at, best_a, best_b))
        _keep(packed, at, best_a, best_b, touched)
        at.counters[PRICE] = max(least, 0)


@entry
def repair(packed: Packed, at: Position, most_rules: int, until: int) -> bool:
    """Take turns until no row fails within `most_rules`, or else until the clock shows `until`."""
    while at.counters[FAILING] or at.counters[RULES] > most_rules:
        if at.counters[CLOCK] >= until:
            return False
        at.counters[CLOCK] += 1
        if at.counters[RULES] > most_rules:
            _drop_a_rule(packed, at)
            continue
        row = at.failing[_below(at, at.counters[FAILING])]
        price = at.counters[PRICE] if at.counters[RULES] == most_rules else 0
        offers, is_stuck = _gather_offers(packed, at, row, price)
        odds = _FORCED_MOVE_ODDS_IF_STUCK if is_stuck else _FORCED_MOVE_ODDS
        if offers and _below(at, odds) == 0:
            _force_an_offer(packed, at, offers)
        elif not _take_an_offer(packed, at, offers, price) and at.shortfall[row]:
            _raise_weight(packed, at, row)
    return True


@entry
def dissolve(packed: Packed, at: Position) -> None:
    """Give the labels of one type other types. Of some types, it takes the cheapest to lose."""
    types = at.counters[TYPES]
    least, doomed, start, last = 2**62, 0, _below(at, types), types - 1
    for offset in range(min(types, _TYPES_SAMPLED)):
        candidate, cost = (start + offset) % types, 0
        for label in range(len(at.type_of)):
            if at.type_of[label] == candidate:
                cost += _best_type(packed, at, label, types)[0] + 1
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
            new_type = _best_type(packed, at, label, last)[1]
            touched = scores.toggle(packed, at, scores.label_changes(packed, at, label, new_type))
            _keep(packed, at, _RETYPING - label, new_type, touched)
    for each in range(types):
        at.counters[RULES] -= at.table[last, each]
        at.table[last, each] = at.table[each, last] = 0
    at.counters[TYPES] = last


@entry
def drop_idle_rules(packed: Packed, at: Position) -> None:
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
                        _keep(packed, at, a, b, touched)
                    else:
                        scores.toggle(packed, at, changes)
