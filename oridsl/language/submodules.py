"""Submodule declarations, and what can be seen of their bricks without folding."""

from collections.abc import Sequence

from oridsl import limits
from oridsl.errors import bad_input, suggestion
from oridsl.language.design import Brick, Face, Kind, Submodule
from oridsl.language.diagnostics import Diagnostics
from oridsl.language.evaluate import Evaluator
from oridsl.language.syntax import Node
from oridsl.model.cells import HEIGHTS, Cells, Height
from oridsl.model.lattice import DIRECTIONS, ORIGIN, Path, Site, walk

_KINDS: dict[str, Kind] = {"submodule": "submodule", "spacer": "spacer", "turner": "turner"}


def read_direction(node: Node) -> int:
    if node.text not in DIRECTIONS:
        hint = suggestion(node.text, DIRECTIONS) or f"they are {' '.join(DIRECTIONS)}"
        raise node.error("unknown-name", f"there is no direction {node.text}", hint)
    return DIRECTIONS.index(node.text)


def stated_once(nodes: Sequence[Node]) -> Node | None:
    """The first of the statements of one setting, which must all say the same."""

    def words(node: Node) -> list[tuple[str, str]]:
        return [(each.kind, each.text) for each in node.descendants()]

    for node in nodes[1:]:
        if words(node) != words(nodes[0]):
            raise node.error("conflict", f"this differs from the {node.kind} at {nodes[0].place}")
    return nodes[0] if nodes else None


def read_submodule(
    node: Node,
    types: tuple[str, ...],
    cells: Cells,
    shared_interface: Node | None,
    diagnostics: Diagnostics,
) -> Submodule:
    kind, name = _KINDS[node.children[0].text], node.children[1]
    bricks = [_brick(each, name.text, diagnostics) for each in node.all("brick")]
    for setting in ("interface", "senses"):
        with diagnostics.catching():
            stated_once(node.all(setting))
    declared = node.first("interface") or (shared_interface if kind == "submodule" else None)
    interface = tuple(int(column.text) for column in declared.children) if declared else ()
    if declared and min(interface) < 1:
        diagnostics.add(declared.error("range", "columns count from 1"))
        interface = ()
    width = cells.width(len(types), turns=kind == "turner")
    senses = tuple(cells.above(width - column) for column in interface) if width else ()
    if sites := node.first("senses"):
        senses = tuple(_site(site) for site in sites.children)
    choices = []
    for choice in node.all("choice"):
        with diagnostics.catching():
            choices.append(_choice(choice, bricks))
    return Submodule(
        name.text,
        kind,
        types,
        tuple(bricks),
        name.place,
        tuple(choices),
        interface,
        senses,
        open_rules=node.first("open_rules") is not None,
    )


def _site(node: Node) -> Site:
    far = limits.COORDINATE
    x, y = (Evaluator().integer(each, {}, -far, far, "a coordinate") for each in node.children)
    return x, y


def _brick(node: Node, submodule: str, diagnostics: Diagnostics) -> Brick:
    name, *listed = node.children
    claims: dict[str, Node] = {}
    for claim in listed:
        if claims.setdefault(claim.kind, claim) is not claim:
            diagnostics.add(claim.error("duplicate", f"{name.text} has `{claim.kind}` twice"))

    def word(kind: str) -> str | None:
        return claims[kind].children[0].text if kind in claims and claims[kind].children else None

    def height(kind: str) -> Height | None:
        return next((each for each in HEIGHTS if each == word(kind)), None)

    def number(kind: str) -> int | None:
        return None if (text := word(kind)) is None else int(text)

    path = None
    with diagnostics.catching():
        if "folds" not in claims:
            raise name.error("path", f"{name.text} has no path", "add `folds E ...` or `folds ?`")
        if given := claims["folds"].first("path"):
            path = _path(given)
    return Brick(
        name.text,
        submodule,
        path,
        name.place,
        height("starts"),
        height("ends"),
        number("reads"),
        number("shows"),
        halts="halts" in claims,
        mirrorable="mirrorable" in claims,
    )


def _path(node: Node) -> Path:
    path = bytearray()
    for item in node.children:
        if item.kind == "name":
            path.append(read_direction(item))
            continue
        part, count = _path(item.children[0]), int(item.children[1].text)
        if len(path) + len(part) * count > limits.BEAD_TYPES:
            raise item.error("limit", f"a brick has at most {limits.BEAD_TYPES:,} beads")
        path += part * count
    return bytes(path)


def _choice(node: Node, bricks: Sequence[Brick]) -> tuple[str, ...]:
    known = {brick.name: brick for brick in bricks}
    for name in node.children:
        if name.text not in known:
            hint = suggestion(name.text, known)
            raise name.error("unknown-name", f"this submodule has no brick {name.text}", hint)
    names = tuple(name.text for name in node.children)
    paths = [path for name in names if (path := known[name].path) is not None]
    if len(set(names)) < len(names) or len(set(paths)) < len(paths):
        raise node.error("choice", "the bricks of a choice must differ")
    if len({(known[name].starts, known[name].reads) for name in names}) > 1:
        raise node.error("choice", "the bricks of a choice must start alike and read alike")
    return names


def check_brick(brick: Brick, submodule: Submodule, cells: Cells, values: dict[Face, int]) -> None:
    """Hold a brick to its claims, and add the face that it shows to `values`."""
    if brick.reads is not None and not (submodule.senses and brick.starts):
        hint = "give it `starts`, and its submodule an `interface` or `senses`"
        raise bad_input("interface", f"{brick.name} has nowhere to read from", brick.place, hint)
    if brick.shows is not None and not submodule.interface:
        hint = "give its submodule an `interface`"
        raise bad_input("interface", f"{brick.name} has nowhere to show a value", brick.place, hint)
    if brick.halts and (brick.ends or brick.shows is not None):
        raise bad_input("halt", f"{brick.name} halts, so it neither ends nor shows", brick.place)
    if brick.path is None:
        return
    _check_path(brick, brick.path, len(submodule.types))
    _check_heights(brick, brick.path, cells, submodule.kind == "turner")
    if brick.shows is not None:
        face = submodule.face(brick.path)
        claim = f"{brick.name} claims to show {brick.shows}, but"
        if face is None:
            raise bad_input("shows", f"{claim} its bottom misses the interface", brick.place)
        if (meaning := values.setdefault(face, brick.shows)) != brick.shows:
            message = f"{claim} its beads {' '.join(face)} mean {meaning}"
            raise bad_input("shows", message, brick.place)


def _check_path(brick: Brick, path: Path, beads: int) -> None:
    if not (0 < len(path) < beads if brick.halts else len(path) == beads):
        message = f"{brick.name} has {len(path)} steps, but {brick.submodule} has {beads} beads"
        hint = "a brick that halts has fewer" if brick.halts else "the first step enters bead 1"
        raise bad_input("path-length", message, brick.place, hint)
    seen = {ORIGIN: 0}
    for number, site in enumerate(walk(ORIGIN, path), 1):
        if (other := seen.setdefault(site, number)) != number:
            victim = f"bead {other}" if other else "the bead before the brick"
            message = f"{brick.name} crosses itself: bead {number} lands on {victim}"
            raise bad_input("path-crosses", message, brick.place)


def _check_heights(brick: Brick, path: Path, cells: Cells, turns: bool) -> None:
    lines = [y for _, y in walk(ORIGIN, path)]
    top = lines[0] - cells.line(brick.starts) if brick.starts else min(lines)
    depth = cells.height * (2 if turns else 1)
    if brick.starts and not (top <= min(lines) and max(lines) < top + depth):
        message = f"{brick.name} claims to start at the {brick.starts}, but then it leaves its row"
        raise bad_input("starts", message, brick.place)
    if brick.ends and lines[-1] - top != cells.exit(brick.ends, 1, turns)[1]:
        where = f"line {lines[-1] - top + 1} of {depth}"
        message = f"{brick.name} claims to end at the {brick.ends}, but it ends on {where}"
        raise bad_input("ends", message, brick.place)
