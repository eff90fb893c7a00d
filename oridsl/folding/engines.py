"""What a simulator must do for `fold` and `fold_all`, and the reference simulator doing it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from oridsl.folding.reference import Conformation, foldable
from oridsl.model.system import Move, System
from oridsl.progress import Progress


class Engine(ABC):
    """A conformation that grows toward `length` beads.

    `path` and `masks` hold each bead's direction and bonds, unless they are set to None.
    """

    def __init__(self, system: System, length: int, progress: Progress) -> None:
        self.system, self.length, self.progress = system, length, progress
        self.beads = self.bonds = 0
        self.path: bytearray | None = bytearray()
        self.masks: bytearray | None = bytearray()

    @abstractmethod
    def advance(self, take_first: bool, chosen: Move | None = None) -> list[Move]:
        """Make the `chosen` move, then fold on. Return the moves of a tie, or none at the end."""

    @abstractmethod
    def retract(self, beads: int) -> None:
        """Go back to the first `beads` beads. This needs `path` and `masks`."""

    def note(self, path: bytes | memoryview, masks: bytes | memoryview) -> None:
        self.beads += len(path)
        if self.path is not None:
            self.path += path
        if self.masks is not None:
            self.masks += masks
        self.progress("folding", self.beads, self.length)

    def forget(self, beads: int) -> tuple[bytearray, bytearray]:
        """Cut `path` and `masks` to this length, and return what was cut off."""
        assert self.path is not None and self.masks is not None
        tails = self.path[beads:], self.masks[beads:]
        del self.path[beads:], self.masks[beads:]
        self.beads = beads
        return tails


class OverBudget(Exception):
    """The job was too large for the reference simulator after all."""


class _Metered(Conformation):
    budget: float

    def elongations(self, bead_type: str) -> Iterator[Move]:
        self.budget -= 1
        if self.budget < 0:
            raise OverBudget
        return super().elongations(bead_type)


class Reference(Engine):
    """The reference simulator, which gives up once it has elongated `budget` conformations."""

    def __init__(
        self, system: System, length: int, progress: Progress, budget: float = float("inf")
    ) -> None:
        super().__init__(system, length, progress)
        self._conformation = _Metered(system.dynamics, system.seed.beads, system.seed.spent)
        self._conformation.budget = budget

    def advance(self, take_first: bool, chosen: Move | None = None) -> list[Move]:
        while self.beads < self.length:
            nascent = self.system.nascent(self.beads)
            moves = foldable(self._conformation, nascent) if chosen is None else [chosen]
            if not moves or (len(moves) > 1 and not take_first):
                return moves
            move, chosen = moves[0], None
            self._conformation.elongate(nascent[0], move)
            self.bonds += move.bonds.bit_count()
            self.note(bytes([move.direction]), bytes([move.bonds]))
        return []

    def retract(self, beads: int) -> None:
        for bonds in self.forget(beads)[1]:
            self._conformation.retract()
            self.bonds -= bonds.bit_count()
