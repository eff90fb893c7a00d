"""Shapes of a whole submodule, with all its beads placed at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from oridsl.checking.cpsat.constraints import add_look_ahead
from oridsl.checking.cpsat.fillings import Fillings
from oridsl.checking.cpsat.frame import Frame, Scene
from oridsl.checking.cpsat.solver import Model, minus
from oridsl.checking.cpsat.variables import Witness
from oridsl.checking.goals import Deadline, Filling
from oridsl.errors import InternalError
from oridsl.model.lattice import ORIGIN, Path, walk


class Rivalry(NamedTuple):
    filling: Filling
    brick: Witness
    rival: Witness


def find_rival(
    scene: Scene, path: Path, allowed: Sequence[Path], deadline: Deadline
) -> Rivalry | None:
    """A shape not in `allowed` that scores as much as `path` under some filling, if there is one.

    No filling may block any of these paths.
    """
    model = Model()
    fillings = Fillings(model, scene.dynamics.rules, scene.slots)
    rival = fillings.look_ahead(scene, scene.frame())
    model.any_of(list(rival.at[-1].values()))
    for other in allowed:
        model.any_of([~at[site] for at, site in zip(rival.at, walk(ORIGIN, other), strict=True)])
    filling = {slot: options[0] for slot, options in scene.slots.items()}
    brick = _best_bonds(scene.filled(filling).frame(), path, deadline)
    while True:
        model.at_least(0, minus(rival.score, fillings.score(scene, brick)))
        if (solution := model.solve(deadline, light=False)) is None:
            return None
        found, picked = rival.read(solution), fillings.read(solution)
        brick = _best_bonds(scene.filled(picked).frame(), path, deadline)
        if found.score >= brick.score:
            return Rivalry(picked, brick, found)


def _best_bonds(frame: Frame, path: Path, deadline: Deadline) -> Witness:
    model = Model()
    layers = tuple(frozenset([site]) for site in walk(ORIGIN, path))
    variables = add_look_ahead(model, frame._replace(layers=layers))
    model.any_of(list(variables.at[-1].values()))
    if (solution := model.solve(deadline, maximise=variables.score)) is None:
        raise InternalError("CP-SAT cannot lay a brick whose sites are free")
    return variables.read(solution)
