"""What `oridsl check` must say of a description, by docs/language.md and docs/checking.md."""

from itertools import product
from typing import NamedTuple

from .brute_force import Fold, best_moves, shapes
from .description import LaidBrick, Row, Submodule, oriented, sites_along

TRAPPED = "trapped"


class UnspecifiedError(Exception):
    """Two bricks describe one fold, and the docs do not say which of them it is held to."""


class Expected(NamedTuple):
    """`steps` holds the first fault of each branch of the fold, any of which may be reported."""

    verdict: str
    steps: frozenset = frozenset()
    refuted_environments: frozenset = frozenset()
    error_codes: frozenset = frozenset()


class Meeting(NamedTuple):
    """A submodule or a loose bead on one branch of the fold from the seed.

    `word` starts at its first bead, which is bead `start` of the fold, and `length` of its beads
    are folded. It folds into the bricks of `held`, by their paths, or else it has `faults`.
    """

    part: Submodule | str
    mirrored: bool
    fold: Fold
    height: str | None
    word: tuple
    start: int
    length: int
    held: dict | None = None
    faults: frozenset = frozenset()


def judge(design):
    if codes := frozenset(_input_errors(design)):
        return Expected("bad input", error_codes=codes)
    refuted = frozenset(each.name for each in design.environments if not _holds(design, each))
    met = list(meetings(design)) if design.seed else []
    steps = frozenset(each.start + fault for each in met for fault in each.faults)
    if refuted or steps:
        return Expected("refuted", steps, refuted)
    # Each entry is a fold so far, a submodule, and the bricks that it folds into from there.
    whole = [(each.fold, each.part, each.held) for each in met if each.held]
    for each in design.environments:
        held = {oriented(brick.path, each.mirrored): brick for brick in each.bricks}
        whole += [(fold, each.submodule, held) for fold in fillings(design, each.scene)]
    reached = {brick for _, _, held in whole for brick in held.values()}
    if design.asks_global:
        if not all(_is_lowest(*each) for each in whole):
            return Expected("refuted")
        if all(brick.halts for brick in reached):
            return Expected("undecided")
    return Expected("proved" if reached == set(design.bricks) else "undecided")


def follow(fold, word, delay, length, paths):
    """Where the best moves first differ from the paths on each branch, and where those end.

    A path of fewer than `length` steps must end trapped.
    """
    faults, endings, pending = set(), {}, [((), fold)]
    while pending:
        done, fold = pending.pop()
        count = len(done)
        if count == length:
            endings[done] = fold
            continue
        moves = best_moves(fold, word[count : count + delay])
        wanted = {(*path, TRAPPED)[count] for path in paths if path[:count] == done}
        if sorted(wanted) != (sorted(direction for direction, _ in moves) or [TRAPPED]):
            faults.add(count)
        else:
            pending += [((*done, direction), longer) for direction, longer in moves]
    return faults, endings


def _is_lowest(fold, submodule, held):
    asked = [path for path, brick in held.items() if not brick.halts]
    bonds = shapes(fold, submodule.types) if asked else {}
    rival = max((formed for path, formed in bonds.items() if path not in held), default=-1)
    return all(bonds[path] > rival for path in asked)


def fillings(design, scene):
    """The scene as a fold, for each way to fill its open sites."""
    spots = scene.spots()
    bonded = [site for bond in scene.bonds for site in bond]
    used = [spot.spent + bonded.count(spot.site) for spot in spots]
    for labels in product(*(spot.options for spot in spots)):
        beads = zip(spots, labels, used, strict=True)
        laid = frozenset((spot.site, (label, n)) for spot, label, n in beads if label is not None)
        yield Fold(design.rules, design.arity, laid, scene.end.site)


def successors(design, then):
    """Every word that the look-ahead can meet after the submodule."""
    options = []
    for item in then or []:
        options += [(label,) for label in item.types] if isinstance(item, Submodule) else [item]
    options += [design.anything] * design.delay
    words = product(*options[: design.delay - 1])
    return list(dict.fromkeys(word[: (*word, None).index(None)] for word in words))


def _holds(design, environment):
    types = environment.submodule.types
    paths = [oriented(brick.path, environment.mirrored) for brick in environment.bricks]
    cases = product(fillings(design, environment.scene), successors(design, environment.then))
    return not any(
        follow(fold, types + after, design.delay, len(types), paths)[0] for fold, after in cases
    )


def _input_errors(design):
    for each in design.environments:
        scene, brick = each.scene, each.bricks[0]
        always_laid = any(None not in spot.options for spot in scene.aside)
        if always_laid and not isinstance(scene.pieces[-1], LaidBrick):
            yield "growing-end"
        if not _starts_at(brick, scene.height):
            yield "starts"
        for fold in fillings(design, scene) if brick.reads is not None else ():
            if not _reads(design, each.submodule, brick, each.mirrored, fold):
                yield "reads"


def _end(design, brick):
    """The height at which a brick says that it ends, or else the one that its start implies."""
    if brick.ends or brick.halts or not brick.starts:
        return brick.ends
    bottom, sites = len(design.column), sites_along((0, 0), brick.path)
    line = (0 if brick.starts == "top" else bottom) + sites[-1][1] - sites[0][1]
    if any(each.kind == "turner" and brick in each.bricks for each in design.submodules):
        line -= bottom + 1
    return None if line < 0 else {0: "top", bottom: "bottom"}.get(line, "between")


def _starts_at(brick, height):
    return height is None or brick.starts in (None, height)


def _reads(design, submodule, brick, mirrored, fold):
    if brick.reads is None:
        return True
    return (
        design.meanings().get(face_sensed(design, submodule, brick, mirrored, fold)) == brick.reads
    )


def face_sensed(design, submodule, brick, mirrored, fold):
    """The labels on the sensed sites, in a frame where the first column's top is (0, 0)."""
    first_in_frame = sites_along((0, 0), design.column)[-1] if brick.starts == "bottom" else (0, 0)
    first = sites_along(fold.end, oriented(brick.path, mirrored))[0]
    grid, face = dict(fold.beads), []
    for x, y in submodule.senses:
        dx, dy = x - first_in_frame[0], y - first_in_frame[1]
        site = first[0] + (-dx - dy if mirrored else dx), first[1] + dy
        face.append(grid[site][0] if site in grid else None)
    return tuple(face)


def declared_for(design, submodule, mirrored, fold, height):
    """Each brick or choice that is declared for this height and value, by its paths here."""
    for bricks, reflect in product(submodule.options(), (False, True)):
        if reflect and not all(brick.mirrorable for brick in bricks):
            continue
        flip = mirrored != reflect
        if _starts_at(bricks[0], height) and _reads(design, submodule, bricks[0], flip, fold):
            yield {oriented(brick.path, flip): brick for brick in bricks}


def transcribed(design):
    """One period: each submodule or loose bead, and whether its bricks are reflected."""
    parts = []
    for item in design.transcript:
        if not isinstance(item, Row):
            parts.append((item, False))
            continue
        spacer = [item.spacer] if item.spacer else []
        inside = list(spacer)
        for part in item.items:
            inside += [part, *spacer] if isinstance(part, Submodule) else [part]
        parts += [(part, item.is_zag) for part in [*inside, item.turner] if part]
    return parts


def labels_of(part):
    return part.types if isinstance(part, Submodule) else (part,)


def period_of(design):
    return tuple(label for part, _ in transcribed(design) for label in labels_of(part))


def meetings(design):
    """All that the fold from the seed meets, on every branch up to that branch's first fault."""
    parts, word = transcribed(design), period_of(design)
    steps = design.steps or len(word)
    if design.periodic:
        word *= steps + design.delay
    (seed,) = fillings(design, design.seed)
    last = design.seed.pieces[-1]
    height = _end(design, last.brick) if isinstance(last, LaidBrick) else None
    pending = [(0, 0, seed, height)]
    while pending:
        index, start, fold, height = pending.pop()
        if start == steps:
            continue
        part, mirrored = parts[index % len(parts)]
        length = min(len(labels_of(part)), steps - start)
        meeting = Meeting(part, mirrored, fold, height, word[start:], start, length)
        meet = _meet_submodule if isinstance(part, Submodule) else _meet_loose_bead
        meeting, onward = meet(design, meeting)
        yield meeting
        pending += [(index + 1, start + length, longer, ends) for longer, ends in onward]


def _meet_loose_bead(design, meeting):
    moves = best_moves(meeting.fold, meeting.word[: design.delay])
    if len(moves) != 1:
        return meeting._replace(faults=frozenset([0])), []
    return meeting, [(moves[0][1], None)]


def _meet_submodule(design, meeting):
    submodule, mirrored, fold, height, word, _, length, *_ = meeting
    matches, misses = [], []
    for option in declared_for(design, submodule, mirrored, fold, height):
        faults, endings = follow(fold, word, design.delay, length, option)
        if faults:
            misses.append(faults)
            continue
        # A brick counts only if the fold goes on long enough to show all of it, and its halt.
        held = {path: b for path, b in option.items() if len(path) + b.halts <= length}
        matches.append((held, endings))
    if any(held != matches[0][0] for held, _ in matches):
        raise UnspecifiedError
    if matches:
        held, endings = matches[0]
        onward = [
            (longer, _end(design, held[path])) for path, longer in endings.items() if path in held
        ]
        return meeting._replace(held=held), onward
    if not misses:
        return meeting._replace(faults=frozenset([_sure_beads(design, meeting)])), []
    # The fault is that of the bricks to which the fold keeps longest.
    latest = max(map(min, misses))
    faults = frozenset(fault for each in misses if min(each) == latest for fault in each)
    return meeting._replace(faults=faults), []


def _sure_beads(design, meeting):
    """How many beads a submodule with no brick stabilises before it ties, is trapped or ends."""
    fold = meeting.fold
    for count in range(meeting.length):
        moves = best_moves(fold, meeting.word[count : count + design.delay])
        if len(moves) != 1:
            return count
        fold = moves[0][1]
    return meeting.length
