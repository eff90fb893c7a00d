"""What a random design means: the writer spells it as text, and the judge folds it.

Sites are absolute and paths are tuples of direction names, so nothing here depends on how a block
of text is read.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

OFFSETS = {"E": (1, 0), "SE": (0, 1), "SW": (-1, 1), "W": (-1, 0), "NW": (0, -1), "NE": (1, -1)}
REFLECTED = {"E": "W", "SE": "SW", "SW": "SE", "W": "E", "NW": "NE", "NE": "NW"}
CHEVRON = ("SE", "SW")


def step(site, direction):
    dx, dy = OFFSETS[direction]
    return site[0] + dx, site[1] + dy


def sites_along(start, path):
    sites = []
    for direction in path:
        start = step(start, direction)
        sites.append(start)
    return sites


def direction_between(site, other):
    """None if the two sites are not adjacent."""
    return next((direction for direction in OFFSETS if step(site, direction) == other), None)


def oriented(path, mirrored):
    return tuple(REFLECTED[direction] for direction in path) if mirrored else path


@dataclass(eq=False)
class Brick:
    name: str
    path: tuple
    halts: bool = False
    mirrorable: bool = False
    starts: str | None = None
    ends: str | None = None
    reads: int | None = None
    shows: int | None = None


@dataclass(eq=False)
class Submodule:
    """If it has an interface, that is its first column."""

    name: str
    kind: str
    types: tuple
    bricks: list = field(default_factory=list)
    choices: list = field(default_factory=list)
    senses: tuple = ()

    def options(self):
        """Each choice, and each brick that is in no choice, as a tuple of bricks."""
        chosen = {brick for choice in self.choices for brick in choice}
        return [(brick,) for brick in self.bricks if brick not in chosen] + self.choices

    def face(self, brick):
        """The bottom bead of the first column, which is the westmost on the lowest line."""
        sites = sites_along((0, 0), brick.path)
        _, label = max(((y, -x), label) for (x, y), label in zip(sites, self.types, strict=False))
        return (label,)


@dataclass(eq=False)
class Spot:
    """One site of a scene. It is open if it has several options, of which None is no bead."""

    site: tuple
    options: tuple
    spent: int = 0

    @property
    def is_open(self):
        return len(self.options) > 1

    def spots(self):
        return [self]


@dataclass(eq=False)
class LaidBrick:
    """A brick whose first step leaves the site `before`."""

    submodule: Submodule
    brick: Brick
    mirrored: bool
    before: tuple

    def spots(self):
        sites = sites_along(self.before, oriented(self.brick.path, self.mirrored))
        labelled = zip(sites, self.submodule.types, strict=False)
        return [Spot(site, (label,)) for site, label in labelled]


@dataclass
class Scene:
    """A seed, or what an environment lays.

    The last of the `pieces` holds the growing end. The open sites `aside` are written after it.
    Each bond is a pair of sites.
    """

    pieces: list
    aside: list = field(default_factory=list)
    bonds: list = field(default_factory=list)

    def spots(self):
        return [spot for piece in self.pieces for spot in piece.spots()] + self.aside

    @property
    def end(self):
        return self.pieces[-1].spots()[-1]

    @property
    def height(self):
        """The height at which the scene ends, if a brick there states one."""
        last = self.pieces[-1]
        return last.brick.ends if isinstance(last, LaidBrick) else None


@dataclass
class Environment:
    """`then` holds submodules and tuples of options, or is None if the text has no such block."""

    name: str
    submodule: Submodule
    bricks: tuple
    mirrored: bool
    scene: Scene
    then: list | None


class Row(NamedTuple):
    """A zig or a zag of submodules and loose beads, with the turner that follows it, if any."""

    is_zag: bool
    spacer: Submodule | None
    items: list
    turner: Submodule | None


@dataclass
class Design:
    """`rules` holds each pair in both orders. `steps` is None for the whole transcript, once."""

    delay: int
    arity: int | None
    column: tuple
    loose: tuple
    submodules: list
    rules: frozenset = frozenset()
    values: dict = field(default_factory=dict)
    environments: list = field(default_factory=list)
    seed: Scene | None = None
    transcript: list = field(default_factory=list)
    periodic: bool = False
    steps: int | None = None
    asks_global: bool = False

    @property
    def labels(self):
        own = [label for submodule in self.submodules for label in submodule.types]
        return tuple(dict.fromkeys([*self.loose, *own]))

    @property
    def anything(self):
        return (None, *self.labels)

    @property
    def bricks(self):
        return [brick for submodule in self.submodules for brick in submodule.bricks]

    @property
    def scenes(self):
        declared = [environment.scene for environment in self.environments]
        return [*declared, self.seed] if self.seed else declared

    def meanings(self):
        """The value of each face, by `value` and by `shows`."""
        shown = {
            submodule.face(brick): brick.shows
            for submodule in self.submodules
            for brick in submodule.bricks
            if brick.shows is not None
        }
        return self.values | shown
