"""A transcript's pattern as labels, which every fold needs, and as instances, which few do."""

from oridsl import limits
from oridsl.deadline import NO_LIMIT, Deadline
from oridsl.errors import bad_input
from oridsl.language import patterns as p
from oridsl.language.design import Design, Instance, PlacedRow


class Transcription:
    """The labels of a known pattern, where its rows start, and how many leaves it has."""

    def __init__(self, pattern: p.Pattern, design: Design, deadline: Deadline) -> None:
        self._submodules, self._deadline = design.submodules, deadline
        self.labels: list[str] = []
        self.rows: list[PlacedRow] = []
        self.leaves = 0
        self._add(pattern)

    def _add(self, pattern: p.Pattern) -> None:
        if isinstance(pattern, p.Part):
            self.labels += self._submodules[pattern.name].types
            self.leaves += 1
        elif isinstance(pattern, p.Chain):
            for item in pattern.items:
                self._add(item)
        elif isinstance(pattern, p.Repeat):
            self._repeat(pattern)
        elif isinstance(pattern, p.Row):
            self._deadline.remaining()
            self.rows.append(PlacedRow(pattern, len(self.labels)))
            self._add(pattern.body)
        else:
            assert isinstance(pattern, p.Loose)
            self.labels += pattern.types
            self.leaves += 1

    def _repeat(self, pattern: p.Repeat) -> None:
        """A body with no row in it is walked once, and then its labels are copied."""
        assert isinstance(pattern.count, int)
        start, rows, leaves = len(self.labels), len(self.rows), self.leaves
        for done in range(1, pattern.count + 1):
            self._add(pattern.body)
            if len(self.rows) == rows:
                self.labels += self.labels[start:] * (pattern.count - done)
                self.leaves += (self.leaves - leaves) * (pattern.count - done)
                return


def instances_of(
    pattern: p.Pattern, after_zag: bool = False, start: int = 0, deadline: Deadline = NO_LIMIT
) -> tuple[Instance, ...]:
    """The instances of a pattern whose first bead has the index `start`."""
    found: list[Instance] = []
    for leaf, mirrored, row in p.unroll(pattern, after_zag):
        deadline.remaining()
        assert isinstance(leaf, p.Part | p.Loose)
        name = leaf.name if isinstance(leaf, p.Part) else None
        length = leaf.beads if isinstance(leaf, p.Part) else len(leaf.types)
        last = found[-1] if found else None
        if last and name is None and last.submodule is None and last.place is leaf.place:
            found[-1] = last._replace(length=last.length + length)
        else:
            found.append(Instance(name, start, length, mirrored, row, leaf.modules, leaf.place))
        start += length
        if len(found) > limits.EXPANSION_WORK:
            message = f"more than the limit of {limits.EXPANSION_WORK:,} items in a transcript"
            raise bad_input("limit", message, leaf.place)
    return tuple(found)
