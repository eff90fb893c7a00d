"""A design to its flat system."""

from oridsl import limits
from oridsl.deadline import NO_LIMIT, Deadline
from oridsl.errors import Place, bad_input
from oridsl.language import patterns as p
from oridsl.language.design import Compiled, Design, Instance
from oridsl.language.expand import Expander
from oridsl.language.laying import check_size, lay
from oridsl.language.syntax import Node
from oridsl.model.system import System


def compile_design(design: Design, deadline: Deadline = NO_LIMIT) -> Compiled:
    """Expand the seed and one period of the transcript, keeping where each bead came from."""
    seed, transcript = design.program.seed, design.program.transcript
    if seed is None or transcript is None:
        missing = "seed" if seed is None else "transcript"
        place = Place(str(design.program.entry.path))
        raise bad_input("no-system", f"the design has no {missing}", place)
    expander = Expander(design, deadline=deadline)
    pattern = expander.expand(transcript.all("block")[0], "transcript")
    check_size(pattern, limits.TRANSCRIPT_BEADS, transcript.place)
    seed_pattern = expander.expand(seed.children[0], "seed")
    laid = lay(
        seed_pattern,
        design,
        seed.place,
        expander.diagnostics,
        deadline,
    )
    after_zag, first_turn = _ends_with_zag(seed_pattern), None
    word: list[str] = []
    instances: list[Instance] = []
    for leaf, mirrored, row in p.unroll(pattern, after_zag):
        deadline.remaining()
        assert isinstance(leaf, p.Part | p.Loose)
        name = leaf.name if isinstance(leaf, p.Part) else None
        types = leaf.types if isinstance(leaf, p.Loose) else design.submodules[leaf.name].types
        if isinstance(leaf, p.Part) and leaf.turns and row is None:
            first_turn = first_turn or leaf
        last = instances[-1] if instances else None
        if last and name is None and last.submodule is None and last.place is leaf.place:
            instances[-1] = last._replace(length=last.length + len(types))
        else:
            start, length = len(word), len(types)
            instances.append(Instance(name, start, length, mirrored, row, leaf.modules, leaf.place))
        word += types
        if len(instances) > limits.EXPANSION_WORK:
            most = f"{limits.EXPANSION_WORK:,}"
            raise transcript.error("limit", f"more than the limit of {most} items in a transcript")
    if not word:
        raise transcript.error("empty", "the transcript has no beads")
    periodic = transcript.first("periodic") is not None
    steps = _steps(transcript, periodic, len(word), expander)
    rows_repeat = steps > len(word) and p.last_row(pattern) is not None
    if first_turn and rows_repeat and _ends_with_zag(pattern) != after_zag:
        message = "this turner follows a zag in some periods and not in others"
        hint = "end the seed with the same kind of row as the period"
        raise bad_input("misplaced", message, first_turn.place, hint)
    system = System(design.dynamics, laid.seed, tuple(word), periodic, steps)
    return Compiled(design, system, tuple(instances), laid.last_brick)


def _ends_with_zag(pattern: p.Pattern) -> bool:
    row = p.last_row(pattern)
    return row is not None and row.mirrored


def _steps(transcript: Node, periodic: bool, period: int, expander: Expander) -> int:
    asked = transcript.children[-1]
    if asked.kind == "block":
        return period
    if asked.kind == "periods" and not periodic:
        raise asked.error("misplaced", "only a periodic transcript has periods")
    unit = period if asked.kind == "periods" else 1
    most = limits.STEPS // unit if periodic else period
    what = f"the number of {asked.kind}"
    return unit * expander.evaluator.integer(asked.children[0], expander.globals, 0, most, what)
