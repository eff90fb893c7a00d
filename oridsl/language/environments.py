"""Declared environments, as proof obligations."""

from itertools import islice

from oridsl import limits
from oridsl.errors import suggestion
from oridsl.language import patterns as p
from oridsl.language.design import Brick, Design
from oridsl.language.expand import Expander
from oridsl.language.laying import Laid, check_size, lay
from oridsl.language.syntax import Node
from oridsl.model.lattice import mirror_site
from oridsl.model.obligation import Environment, Obligation, Options, Wanted


def declared_obligation(node: Node, expander: Expander) -> Obligation:
    """What an `environment` asks. A brick whose shape is open is wanted with an empty path."""
    design, (name, subjects, block, *then) = expander.design, node.children
    bricks = _subjects(subjects, design)
    mirrored = subjects.children[0].kind == "mirrored"
    if mirrored and any(brick.path is None for brick in bricks):
        raise subjects.error("open", "draw the environment of an open shape unmirrored")
    laid = lay(expander.expand(block, "environment"), design, name.place)
    _check_claims(bricks[0], mirrored, laid, design, subjects)
    spent = [used + laid.spent.get(index, 0) for index, used in enumerate(laid.seed.spent)]
    successor = _successor(then[0].children[0] if then else None, expander)
    environment = Environment(tuple(laid.beads), successor, tuple(laid.open_sites), tuple(spent))
    submodule = design.submodules[bricks[0].submodule]
    wanted = tuple(
        Wanted(brick.name, b"", brick.halts) if brick.path is None else brick.wanted(mirrored)
        for brick in bricks
    )
    return Obligation(
        design.dynamics,
        submodule.types,
        wanted,
        environment,
        submodule.name,
        name.text,
        bricks[0].place,
    )


def _subjects(node: Node, design: Design) -> list[Brick]:
    bricks = []
    for subject in node.children:
        name = subject.children[0] if subject.kind == "mirrored" else subject
        if name.text not in design.bricks:
            hint = suggestion(name.text, design.bricks)
            raise name.error("unknown-name", f"there is no brick {name.text}", hint)
        bricks.append(design.bricks[name.text])
    names = sorted(brick.name for brick in bricks)
    choices = [sorted(each) for each in design.submodules[bricks[0].submodule].choices]
    if len(names) > 1 and (names not in choices or len({n.kind for n in node.children}) > 1):
        raise node.error("choice", "several bricks here must be those of one declared `choice`")
    if len(names) == 1 and (whole := next((each for each in choices if names[0] in each), None)):
        raise node.error("choice", f"{names[0]} is part of a choice", f"name {', '.join(whole)}")
    return bricks


def _check_claims(brick: Brick, mirrored: bool, laid: Laid, design: Design, node: Node) -> None:
    before = laid.last_brick
    if before and before.ends and brick.starts and before.ends != brick.starts:
        message = f"{brick.name} starts at the {brick.starts}, but {before.name} does not end there"
        raise node.error("starts", message)
    if brick.reads is not None:
        x, y = laid.beads[-1].site
        around = {(site[0] - x, site[1] - y): bead_type for bead_type, site in laid.beads}
        if mirrored:
            around = {mirror_site(site): bead_type for site, bead_type in around.items()}
        if (shown := design.value_read(brick, around)) != brick.reads:
            there = "no value" if shown is None else shown
            message = f"{brick.name} reads {brick.reads}, but this environment shows {there}"
            raise node.error("reads", message)


def _successor(block: Node | None, expander: Expander) -> tuple[Options, ...]:
    """The next delay − 1 beads. Those that the design does not name may be anything."""
    design, reach = expander.design, expander.design.dynamics.delay - 1
    named: list[Options] = []
    if block is not None:
        pattern = expander.expand(block, "successor")
        check_size(pattern, limits.TRANSCRIPT_BEADS, block.place)
        for leaf, _, _ in islice(p.unroll(pattern), reach):
            if isinstance(leaf, p.Open):
                named.append(leaf.options)
            elif isinstance(leaf, p.Loose):
                named += [(each,) for each in leaf.types]
            elif isinstance(leaf, p.Part):
                named += [(each,) for each in design.submodules[leaf.name].types]
    padded = (named + [(None, *design.labels)] * reach)[:reach]
    return tuple(padded[: padded.index((None,))] if (None,) in padded else padded)
