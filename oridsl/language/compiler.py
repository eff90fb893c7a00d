"""A design to its flat system."""

from oridsl import limits
from oridsl.errors import Place, bad_input
from oridsl.language import patterns as p
from oridsl.language.design import Compiled, Design, Instance
from oridsl.language.expand import Expander
from oridsl.language.laying import check_size, lay
from oridsl.language.syntax import Node
from oridsl.model.system import System


def compile_design(design: Design) -> Compiled:
    """Expand the seed and one period of the transcript, keeping where each bead came from."""
    seed, transcript = design.program.seed, design.program.transcript
    if seed is None or transcript is None:
        missing = "seed" if seed is None else "transcript"
        place = Place(str(design.program.entry.path))
        raise bad_input("no-system", f"the design has no {missing}", place)
    expander = Expander(design)
    pattern = expander.expand(transcript.all("block")[0], "transcript")
    check_size(pattern, limits.TRANSCRIPT_BEADS, transcript.place)
    laid = lay(expander.expand(seed.children[0], "seed"), design, seed.place, expander.diagnostics)
    word: list[str] = []
    instances: list[Instance] = []
    for leaf, mirrored, row in p.unroll(pattern):
        assert isinstance(leaf, p.Part | p.Loose)
        name = leaf.name if isinstance(leaf, p.Part) else None
        types = leaf.types if isinstance(leaf, p.Loose) else design.submodules[leaf.name].types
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
    system = System(design.dynamics, laid.seed, tuple(word), periodic, steps)
    return Compiled(design, system, tuple(instances), laid.last_brick)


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
