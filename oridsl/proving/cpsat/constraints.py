"""The constraints that make the variables a look-ahead: one function for each family."""

from __future__ import annotations

from oridsl.model.lattice import OFFSETS, Site, neighbours
from oridsl.model.system import Move
from oridsl.proving.cpsat.frame import Frame
from oridsl.proving.cpsat.solver import Model
from oridsl.proving.cpsat.variables import LookAheadVariables


def add_look_ahead(model: Model, frame: Frame) -> LookAheadVariables:
    variables = LookAheadVariables(model, frame)
    for family in (_path, _self_avoidance, _contacts, _pairs, _arity):
        family(model, variables)
    return variables


def _path(model: Model, variables: LookAheadVariables) -> None:
    """The first bead is placed, and each later one is beside the one before it or left out.

    A look-ahead may so end anywhere, not only in a dead end. That changes no score, since going
    on never loses a bond.
    """
    model.exactly_one(list(variables.at[0].values()))
    for k, layer in enumerate(variables.at[1:]):
        model.at_most(1, list(layer.values()))
        for site, at in layer.items():
            model.any_of([~at, *variables.beside(k, site)])


def _self_avoidance(model: Model, variables: LookAheadVariables) -> None:
    """A site holds at most one bead. Beads k and k + 1 are adjacent, so they never share one."""
    visitors: dict[Site, dict[int, int]] = {}
    for k, layer in enumerate(variables.at):
        for site, at in layer.items():
            visitors.setdefault(site, {})[k] = at
    for beads in visitors.values():
        if max(beads) - min(beads) > 1:
            model.at_most(1, list(beads.values()))


def _contacts(model: Model, variables: LookAheadVariables) -> None:
    """A nascent bead bonds with a stabilised one only from beside it."""
    for (k, site), bond in variables.contacts.items():
        model.any_of([~bond, *variables.beside(k, site)])


def _pairs(model: Model, variables: LookAheadVariables) -> None:
    """Two nascent beads bond only if both are placed, side by side."""
    for (j, k), bond in variables.pairs.items():
        model.any_of([~bond, *variables.at[k].values()])
        for site, at in variables.at[k].items():
            model.any_of([~bond, ~at, *variables.beside(j, site)])


def _arity(model: Model, variables: LookAheadVariables) -> None:
    """No bead, nascent or stabilised, forms more bonds than it has arity left."""
    frame = variables.frame
    if frame.arity is None:
        return
    nascent: list[list[int]] = [[] for _ in frame.layers]
    stabilised: dict[tuple[Site, int], list[int]] = {}
    for k, site, unused in frame.contacts:
        nascent[k].append(variables.contacts[k, site])
        stabilised.setdefault((site, unused or 0), []).append(variables.contacts[k, site])
    for pair, bond in variables.pairs.items():
        for k in pair:
            nascent[k].append(bond)
    for bonds in nascent:
        model.at_most(frame.arity, bonds)
    for (_, unused), bonds in stabilised.items():
        model.at_most(unused, bonds)


def starts_with(variables: LookAheadVariables, move: Move) -> list[int]:
    """Literals that all hold exactly when the first move is this one, which the frame allows."""
    first = OFFSETS[move.direction]
    bonded = {site for towards, site in enumerate(neighbours(first)) if move.bonds >> towards & 1}
    bonds = [bond if site in bonded else ~bond for site, bond in variables.first_bonds().items()]
    return [variables.at[0][first], *bonds]


def forbid_move(model: Model, variables: LookAheadVariables, move: Move) -> None:
    model.any_of([~literal for literal in starts_with(variables, move)])


def differ_in_first_bonds(model: Model, a: LookAheadVariables, b: LookAheadVariables) -> None:
    """Two look-aheads of one frame give their first beads different bonds."""
    differences = []
    for ours, theirs in zip(a.first_bonds().values(), b.first_bonds().values(), strict=True):
        differences.append(differs := model.boolean())
        model.any_of([~differs, ours, theirs])
        model.any_of([~differs, ~ours, ~theirs])
    model.any_of(differences)
