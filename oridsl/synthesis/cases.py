"""The environments that synthesis must satisfy, and the pairs that it may make into rules."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

from oridsl.checking.walk import environments_met
from oridsl.closure import OutsideMethod
from oridsl.closure.rows.fixpoint import close
from oridsl.closure.rows.layout import establish
from oridsl.closure.rows.scenes import Occupant, Scene, Scenery
from oridsl.errors import InputError, Place, bad_input
from oridsl.language.compiler import compile_design
from oridsl.language.design import Brick, Design
from oridsl.model.lattice import ORIGIN, Site, mirror_site
from oridsl.model.obligation import Obligation
from oridsl.model.system import Pair, pair


class Requirement(NamedTuple):
    """These bricks must be the outcomes among these occupants, in the bricks' own frame."""

    bricks: tuple[str, ...]
    head: Site
    occupants: tuple[tuple[Site, Occupant], ...]
    successor: tuple[str, ...]


def gather(design: Design) -> tuple[list[Requirement], bool]:
    """The declared cases and those that the seed leads to, and whether they are closed."""
    cases, closed = [case_of(each, design) for each in design.declared], False
    if design.has_system:
        try:
            cases += _from_closure(design)
            closed = True
        except OutsideMethod as reason:
            cases += _from_seed(design, str(reason))
    covered = {name for case in cases for name in case.bricks}
    for name, brick in design.bricks.items():
        if name not in covered:
            hint = "declare an environment for it, or remove it"
            raise bad_input("no-environment", f"nothing leads to {name}", brick.place, hint)
    if not cases:
        raise bad_input(
            "nothing", "the design has no bricks", Place(str(design.program.entry.path))
        )
    return list(dict.fromkeys(cases)), closed


def _from_closure(design: Design) -> list[Requirement]:
    scenery = Scenery(design, establish(design))

    def folds(scene: Scene) -> tuple[Brick, ...]:
        submodule, value = design.submodules[scene.submodule], scenery.value(scene)
        outcomes = submodule.outcomes(scene.starts, lambda _: value)
        if len(outcomes) != 1:
            read = "no value" if value is None else value
            message = (
                f"{submodule.name} can start at the {scene.starts} and read {read}, "
                f"and must have one brick or one choice for that; it has {len(outcomes)}"
            )
            raise bad_input("behaviour", message, submodule.place)
        return outcomes[0]

    return [
        Requirement(
            tuple(brick.name for brick in folds(scene)),
            design.cells.entry(scene.starts),
            scene.occupants,
            scenery.successor(scene),
        )
        for scene in close(scenery, folds).scenes
    ]


def _from_seed(design: Design, reason: str) -> list[Requirement]:
    if brick := next((each for each in design.bricks.values() if each.path is None), None):
        if design.declared:
            return []
        message = f"the environments of {brick.name} cannot be derived: {reason}"
        hint = "mend the rows, or declare environments of loose beads and of bricks with a path"
        raise bad_input("no-environment", message, brick.place, hint)
    compiled = compile_design(design)
    try:
        met = environments_met(compiled, by_table=True)
    except InputError:
        if design.declared:
            return []
        raise
    return [case_of(each.obligation, design) for each in met.found if each.obligation.submodule]


def case_of(obligation: Obligation, design: Design) -> Requirement:
    """One filling of an obligation's environment. The checker finds any other that matters."""
    if not obligation.wanted:
        message = f"{obligation.submodule} has no brick for {obligation.environment_name}"
        raise bad_input("behaviour", message, obligation.place)
    environment, brick = obligation.environment, design.bricks[obligation.wanted[0].name]
    mirrored = brick.path is not None and not brick.path.startswith(obligation.wanted[0].path)
    head = design.cells.entry(brick.starts) if brick.starts else ORIGIN

    def moved(site: Site) -> Site:
        offset = site[0] - environment.head[0], site[1] - environment.head[1]
        x, y = mirror_site(offset) if mirrored else offset
        return head[0] + x, head[1] + y

    beads = [(site, bead_type) for bead_type, site in environment.beads]
    beads += [(site, each) for site, options in environment.open_sites if (each := options[0])]
    after = [options[0] or "" for options in environment.successor] + [""]
    return Requirement(
        tuple(each.name for each in obligation.wanted),
        head,
        tuple(sorted((moved(site), Occupant(bead_type)) for site, bead_type in beads)),
        tuple(after[: after.index("")]),
    )


class Candidates:
    """Which pairs may become rules.

    A pair needs a bead of a submodule with `rules ?`, and must not be forbidden. In a design
    with an interface, a submodule bonds only with itself, with the submodules before and after
    it, with loose beads beside it, and with what it reads.
    """

    def __init__(
        self, design: Design, cases: Iterable[Requirement], bead_type: dict[Occupant, str]
    ) -> None:
        self.design = design
        submodules = design.submodules.values()
        self.owner = {each: submodule.name for submodule in submodules for each in submodule.types}
        self._open = {each for sub in submodules if sub.open_rules for each in sub.types}
        self._confined = any(submodule.senses for submodule in submodules)
        self.chained: set[Pair] = set()
        self._met: set[tuple[str, str]] = set()
        for case in cases:
            subject = design.submodules[design.bricks[case.bricks[0]].submodule]
            beside = {*case.successor, *subject.types}
            for site, occupant in case.occupants:
                known = occupant.name if occupant.site is None else bead_type.get(occupant)
                if site == case.head:
                    beside.add(known or self.types_of(occupant)[0])
                if known and (site in subject.senses or (known not in self.owner and site[1] >= 0)):
                    self._met.add((subject.name, known))
            for each in beside:
                self.chained.add(pair(subject.name, self.owner.get(each, each)))

    def types_of(self, occupant: Occupant) -> tuple[str, ...]:
        return self.design.submodules[self.design.bricks[occupant.name].submodule].types

    def allow(self, a: str, b: str) -> bool:
        if not (a in self._open or b in self._open) or pair(a, b) in self.design.forbidden:
            return False
        first, second = self.owner.get(a, a), self.owner.get(b, b)
        chained = pair(first, second) in self.chained
        return not self._confined or chained or (first, b) in self._met or (second, a) in self._met

    def holder(self, rule: Pair) -> Pair:
        """The rule with first the bead whose submodule it is written in: the reader's, if any."""
        a, b = rule
        return (b, a) if a not in self._open or self._reads(b, a) else (a, b)

    def _reads(self, reader: str, shown: str) -> bool:
        return reader in self._open and (self.owner[reader], shown) in self._met

    def among(self, nascent: Iterable[str], others: Iterable[str]) -> set[Pair]:
        return {pair(a, b) for a, b in product(nascent, others) if self.allow(a, b)}
