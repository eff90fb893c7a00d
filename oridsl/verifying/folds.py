"""Folds every environment of a closure over rows again, by equation (1)."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

from oridsl.verifying.document import Document
from oridsl.verifying.scoring import OFFSETS, Bonding, Site, StatedBead, StepScorer
from oridsl.verifying.tables import NOTHING, STEPS, Brick, Tables, need

_WAYS = {offset: way for way, offset in OFFSETS.items()}


def check_folds(tables: Tables, document: Document) -> tuple[int, int | None]:
    """The number of steps that were folded, and their smallest margin."""
    folder = EnvironmentFolder(tables, document)
    for number in range(len(document["environments"])):
        folder.fold(number)
    return folder.steps, min(folder.margins, default=None)


class EnvironmentFolder:
    """Holds the bricks of an environment to the scores of their steps."""

    def __init__(self, tables: Tables, document: Document) -> None:
        self.tables, self.environments = tables, document["environments"]
        self.steps, self.margins = 0, set[int]()
        self._scorer = StepScorer(document["rules"], tables.arity)
        self._scores = cache(self._score_near)
        span = range(-tables.delay - 1, tables.delay + 2)
        self._disc = [(x, y) for x in span for y in span if x + y in span]

    def fold(self, number: int) -> dict[str, Counter[Site]]:
        """For each brick of an environment, how many bonds each site gains as it folds."""
        environment = self.environments[number]
        bricks = _declared(self.tables, environment, f"in environment {number}")
        gained = {}
        for fold, brick in zip(environment["folds"], bricks, strict=True):
            where = f"{fold['brick']} in environment {number}"
            gained[fold["brick"]] = self._follow(environment, brick, bricks, fold["scores"], where)
        return gained

    def _follow(
        self,
        environment: Document,
        brick: Brick,
        choice: list[Brick],
        claims: list[list[int | None]],
        where: str,
    ) -> Counter[Site]:
        word = self.tables.submodules[environment["submodule"]]["types"] + environment["successor"]
        spent = {(x, y): count for x, y, count in environment.get("spent", ())}
        grid = {
            (x, y): StatedBead(t, None, spent.get((x, y), 0)) for t, x, y in environment["beads"]
        }
        # A brick that halts has one more step, at which no move may be left.
        count = len(brick.path) + (brick.ends is None)
        need(len(claims) == count, f"{where} needs scores for {count} steps")
        (x, y), gained = (0, 0), Counter[Site]()
        for index, claimed in enumerate(claims):
            near = tuple([grid.get((x + dx, y + dy)) for dx, dy in self._disc])
            scored = self._scores(near, tuple(word[index : index + self.tables.delay]))
            step = f"bead {index + 1} of {where}"
            best = self._best_moves(scored, claimed, step)
            _check_outcomes(set(best), brick.path[:index], choice, step)
            if index == len(brick.path):
                break
            offset, partners = best[brick.path[index]]
            site = x + offset[0], y + offset[1]
            grid[site] = StatedBead(word[index], None, 0)
            # An unbounded arity is never used up, so its bonds need no record.
            for dx, dy in partners if self.tables.arity is not None else ():
                for end in (site, (x + dx, y + dy)):
                    grid[end] = grid[end]._replace(spent=grid[end].spent + 1)
                    gained[end] += 1
            x, y = site
        self.steps += count
        return gained

    def _score_near(
        self, near: tuple[StatedBead | None, ...], nascent: tuple[str, ...]
    ) -> dict[Bonding, int]:
        grid = {site: bead for site, bead in zip(self._disc, near, strict=True) if bead}
        return dict(self._scorer.scores(grid, (0, 0), nascent))

    def _best_moves(
        self, scored: dict[Bonding, int], claimed: list[int | None], step: str
    ) -> dict[str, Bonding]:
        """The moves of highest score, by direction. The scores must be those that are claimed."""
        found = [
            max((score for (site, _), score in scored.items() if site == offset), default=None)
            for offset in OFFSETS.values()
        ]
        need(found == claimed, f"{step} scores {_shown(found)}, not {_shown(claimed)}")
        ranks = sorted(set(scored.values()), reverse=True)
        self.margins.update(ranks[0] - rival for rival in ranks[1:2])
        best = [move for move, score in scored.items() if score == ranks[0]]
        by_way = {_WAYS[move[0]]: move for move in best}
        need(len(by_way) == len(best), f"{step} ties between two sets of bonds")
        return by_way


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
    if face and all(each is None for each in face):
        value = NOTHING
    for name in names:
        brick = tables.bricks[name]
        need(not brick.given, f"{name} is only for the seed, and yet it folds {where}")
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
