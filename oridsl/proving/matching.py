"""Which of its declared bricks a submodule is held to in an environment."""

from collections.abc import Iterator, Mapping, Sequence

from oridsl.deadline import NO_LIMIT, Deadline
from oridsl.folding import reference
from oridsl.language.design import Design
from oridsl.model.cells import Height
from oridsl.model.lattice import Path, Site, mirror_site
from oridsl.model.obligation import Environment, Wanted
from oridsl.model.system import Dynamics
from oridsl.proving.replay import TimedConformation


def candidates(
    design: Design, name: str, starts: Height | None, around: Mapping[Site, str]
) -> Iterator[tuple[Wanted, ...]]:
    """The bricks, or choices, that are declared for this height and for the value shown around."""
    submodule = design.submodules[name]
    for bricks in submodule.outcomes(starts, lambda brick: design.value_read(brick, around)):
        yield tuple(brick.wanted() for brick in bricks)
    if any(brick.mirrorable for brick in submodule.bricks):
        flipped = {mirror_site(site): each for site, each in around.items()}
        for bricks in submodule.outcomes(starts, lambda brick: design.value_read(brick, flipped)):
            if all(brick.mirrorable for brick in bricks):
                yield tuple(brick.wanted(mirrored=True) for brick in bricks)


def closest(
    options: Sequence[tuple[Wanted, ...]],
    dynamics: Dynamics,
    environment: Environment,
    types: Sequence[str],
    deadline: Deadline = NO_LIMIT,
) -> tuple[Wanted, ...]:
    """Of several options, the one that the real fold follows longest. It is still to be proved."""
    if len(options) < 2:
        return options[0] if options else ()
    path, _ = fold_in(dynamics, environment, types, deadline)

    def agreement(option: tuple[Wanted, ...]) -> tuple[int, bool]:
        return max((_common_steps(path, each.path), path == each.path) for each in option)

    return max(options, key=agreement)


def _common_steps(a: Path, b: Path) -> int:
    differing = (index for index, (x, y) in enumerate(zip(a, b, strict=False)) if x != y)
    return next(differing, min(len(a), len(b)))


def fold_in(
    dynamics: Dynamics,
    environment: Environment,
    types: Sequence[str],
    deadline: Deadline,
    prefer: Path = b"",
) -> tuple[Path, reference.Conformation]:
    """Fold in a closed environment, as far as `prefer` goes if given, and by it at a tie."""
    conformation = TimedConformation(dynamics, environment.beads, environment.spent, deadline)
    word = [*types, *(options[0] or "" for options in environment.successor)]
    for index in range(len(prefer or types)):
        moves = reference.foldable(conformation, word[index : index + dynamics.delay])
        if not moves:
            break
        preferred = [move for move in moves if move.direction in prefer[index : index + 1]]
        conformation.elongate(word[index], (preferred or moves)[0])
    return bytes(move.direction for move in conformation.moves), conformation
