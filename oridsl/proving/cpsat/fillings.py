"""Open sites and the successor as variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from oridsl.model.lattice import Site
from oridsl.model.obligation import Options
from oridsl.model.system import Rules
from oridsl.proving.cpsat.constraints import add_look_ahead
from oridsl.proving.cpsat.frame import Frame, OpenStep
from oridsl.proving.cpsat.solver import FALSE, TRUE, Model, Sum, total
from oridsl.proving.cpsat.variables import LookAheadVariables, Witness
from oridsl.proving.goals import Filling, Slot

Choice = dict[str | None, int]
"""For each option of a site or a bead, the literal that picks it."""


class FillingVariables:
    """One filling, chosen by the solver, and look-aheads under it."""

    def __init__(self, model: Model, rules: Rules, slots: Mapping[Slot, Options]) -> None:
        self.model, self.rules, self.slots = model, rules, slots
        self._choices: dict[Slot, Choice] = {}
        self._attractions: dict[tuple[object, object], int] = {}

    def read(self, solution: Sequence[int]) -> Filling:
        filling = {slot: options[0] for slot, options in self.slots.items()}
        for slot, choice in self._choices.items():
            filling[slot] = next(option for option, pick in choice.items() if solution[pick])
        return filling

    def look_ahead(self, scene: OpenStep, frame: Frame) -> LookAheadVariables:
        """A look-ahead that has only transcribed beads, empty sites and attracting pairs."""
        model = self.model
        variables = add_look_ahead(model, frame)
        for k, layer in enumerate(variables.at):
            for site, at in layer.items():
                for need in self._needs(scene, k, site):
                    model.any_of([~at, need])
        for (k, site), bond in variables.contacts.items():
            model.any_of([~bond, self._attract(self._bead(scene, k), self._site(scene, site))])
        for (j, k), bond in variables.pairs.items():
            model.any_of([~bond, self._attract(self._bead(scene, j), self._bead(scene, k))])
        return variables

    def score(self, scene: OpenStep, witness: Witness) -> Sum:
        """At least the number of a witness's bonds that survive under the filling.

        The witness ends at the first bead that the filling blocks or does not transcribe.
        """
        counted, needs = [], []
        for k, site in enumerate(witness.sites):
            needs += self._needs(scene, k, site)
            partners = [self._site(scene, other) for bead, other in witness.contacts if bead == k]
            partners += [self._bead(scene, j) for j, bead in witness.pairs if bead == k]
            for partner in partners:
                attract = self._attract(self._bead(scene, k), partner)
                counted.append(bond := self.model.boolean())
                self.model.any_of([bond, ~attract, *(~need for need in needs)])
        return total(counted)

    def _needs(self, scene: OpenStep, k: int, site: Site) -> list[int]:
        """What it takes for bead k to lie on a site: it is transcribed, and the site is empty."""
        needs = ~self._bead(scene, k).get(None, FALSE), self._site(scene, site).get(None, FALSE)
        return [need for need in needs if need != TRUE]

    def _bead(self, scene: OpenStep, k: int) -> Choice:
        return self._choice(scene.start + k, scene.nascent[k][0])

    def _site(self, scene: OpenStep, offset: Site) -> Choice:
        site = scene.placed(offset)
        return self._choice(site, scene.taken.get(site))

    def _choice(self, slot: Slot, otherwise: str | None) -> Choice:
        if slot not in self.slots:
            return {otherwise: TRUE}
        if slot not in self._choices:
            choice = {option: self.model.boolean() for option in dict.fromkeys(self.slots[slot])}
            self.model.exactly_one(list(choice.values()))
            self._choices[slot] = choice
        return self._choices[slot]

    def _attract(self, a: Choice, b: Choice) -> int:
        """A literal that holds exactly when the two picked types attract each other."""
        key = next(iter(a.items())), next(iter(b.items()))
        if key not in self._attractions:
            attract = self._attractions[key] = self.model.boolean()
            for name, picked in a.items():
                liked = frozenset() if name is None else self.rules.partners(name)
                partners = sorted(b[other] for other in liked if other in b)
                self.model.any_of([~attract, ~picked, *partners])
                for partner in partners:
                    self.model.any_of([attract, ~picked, ~partner])
        return self._attractions[key]
