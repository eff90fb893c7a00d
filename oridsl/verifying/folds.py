"""Folds every environment again, by equation (1) with unbounded arity."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from oridsl.verifying.document import Document
from oridsl.verifying.tables import STEPS, Brick, Tables, need

Site = tuple[int, int]

_AXIAL = {name: ((across - down) // 2, down) for name, (across, down) in STEPS.items()}
_AROUND = tuple(_AXIAL.values())


def check_folds(tables: Tables, document: Document) -> tuple[int, int | None]:
    """The number of steps that were folded, and their smallest margin."""
    partners: dict[str, set[str]] = defaultdict(set)
    for a, b in document["rules"]:
        partners[a].add(b)
        partners[b].add(a)
    steps, margins = 0, set[int]()
    for number, environment in enumerate(document["environments"]):
        word = tables.submodules[environment["submodule"]]["types"] + environment["successor"]
        bricks = _declared(tables, environment, f"in environment {number}")
        for fold, brick in zip(environment["folds"], bricks, strict=True):
            grid, head = {(x, y): each for each, x, y in environment["beads"]}, (0, 0)
            where = f"{fold['brick']} in environment {number}"
            count = len(brick.path) + (brick.ends is None)
            need(len(fold["scores"]) == count, f"{where} needs scores for {count} steps")
            for index, claimed in enumerate(fold["scores"]):
                found = _scores(grid, head, word[index : index + tables.delay], partners)
                step = f"bead {index + 1} of {where}"
                need(found == claimed, f"{step} scores {_shown(found)}, not {_shown(claimed)}")
                ranks = sorted({score for score in found if score is not None}, reverse=True)
                best = {way for way, score in zip(STEPS, found, strict=True) if score in ranks[:1]}
                _check_outcomes(best, brick.path[:index], bricks, step)
                margins.update(ranks[0] - rival for rival in ranks[1:2])
                for dx, dy in (_AXIAL[way] for way in brick.path[index : index + 1]):
                    head = head[0] + dx, head[1] + dy
                    grid[head] = word[index]
            steps += count
    return steps, min(margins, default=None)


def _declared(tables: Tables, environment: Document, where: str) -> list[Brick]:
    """The bricks must be one, or one whole choice, for this height and the value shown here."""
    submodule = tables.submodules[environment["submodule"]]
    names = [fold["brick"] for fold in environment["folds"]]
    choices = [sorted(choice) for choice in submodule["choices"]]
    alone = len(names) == 1 and not any(names[0] in choice for choice in choices)
    need(
        names and (alone or sorted(names) in choices), f"the bricks {where} are no declared choice"
    )
    left, top = tables.axial(tables.entry(environment["starts"]))
    around = {(x + left, y + top): each for each, x, y in environment["beads"]}
    face = tuple(around.get((x, y)) for x, y in submodule["senses"])
    value = tables.values.get(face) if face else None
    for name in names:
        brick = tables.bricks[name]
        need(brick.reads in (None, value), f"{name} does not read {brick.reads} {where}")
    return [tables.bricks[name] for name in names]


def _check_outcomes(best: set[str], done: list[str], bricks: list[Brick], step: str) -> None:
    """The best moves are just those of the bricks that have come this far: none for a halt."""
    wanted = [brick.path[len(done) :][:1] for brick in bricks if brick.path[: len(done)] == done]
    ways = {way for each in wanted for way in each}
    need(
        best == ways and not (best and [] in wanted),
        f"{step} goes {_either(best)}, unlike the brick",
    )


def _either(ways: set[str]) -> str:
    return " or ".join(way for way in STEPS if way in ways) or "nowhere"


def _shown(scores: Sequence[int | None]) -> str:
    return " ".join("-" if score is None else str(score) for score in scores)


def _scores(
    grid: dict[Site, str], head: Site, nascent: Sequence[str], partners: Mapping[str, set[str]]
) -> list[int | None]:
    """For each direction, the most bonds of a look-ahead that starts so; None if it is taken."""
    found: list[int | None] = []
    liked, rest = partners[nascent[0]], nascent[1:]
    for x, y in [(head[0] + dx, head[1] + dy) for dx, dy in _AROUND]:
        if (x, y) in grid:
            found.append(None)
            continue
        bonds = sum(grid.get((x + dx, y + dy)) in liked for dx, dy in _AROUND)
        bonds -= grid[head] in liked  # consecutive beads never bond
        if rest:
            grid[x, y] = nascent[0]
            bonds += max(score or 0 for score in _scores(grid, (x, y), rest, partners))
            del grid[x, y]
        found.append(bonds)
    return found
