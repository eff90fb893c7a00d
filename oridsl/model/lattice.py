"""The triangular lattice, in axial coordinates with y downward."""

from collections.abc import Container, Iterable
from functools import lru_cache

Site = tuple[int, int]
Path = bytes
"""A sequence of directions, each an index into `DIRECTIONS`."""

DIRECTIONS = ("E", "SE", "SW", "W", "NW", "NE")
E, SE, SW, W, NW, NE = range(6)
OFFSETS: tuple[Site, ...] = ((1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1))
ORIGIN: Site = (0, 0)

_MIRRORED = bytes.maketrans(bytes(range(6)), bytes([W, SW, SE, E, NE, NW]))


def step(site: Site, direction: int) -> Site:
    dx, dy = OFFSETS[direction]
    return site[0] + dx, site[1] + dy


@lru_cache(maxsize=8192)
def neighbours(site: Site) -> tuple[Site, ...]:
    """The six adjacent sites, in the order of the directions."""
    x, y = map(int, site)  # The result is shared, so it must not keep a caller's NumPy integers.
    return (x + 1, y), (x, y + 1), (x - 1, y + 1), (x - 1, y), (x, y - 1), (x + 1, y - 1)


def distance(a: Site, b: Site) -> int:
    dx, dy = a[0] - b[0], a[1] - b[1]
    return max(abs(dx), abs(dy), abs(dx + dy))


def direction_to(a: Site, b: Site) -> int:
    """The direction from a site to an adjacent one."""
    return OFFSETS.index((b[0] - a[0], b[1] - a[1]))


def walk(start: Site, path: Iterable[int]) -> list[Site]:
    """The sites that a path visits after `start`."""
    sites = []
    for direction in path:
        start = step(start, direction)
        sites.append(start)
    return sites


def mirror_site(site: Site) -> Site:
    """The reflection left to right about the origin."""
    return -site[0] - site[1], site[1]


def mirror_path(path: Path) -> Path:
    return path.translate(_MIRRORED)


def parse_path(text: str) -> Path:
    return bytes(DIRECTIONS.index(name) for name in text.split())


def format_path(path: Iterable[int]) -> str:
    return " ".join([DIRECTIONS[direction] for direction in path])


def within_reach(heads: Iterable[Site], taken: Container[Site], delay: int) -> set[Site]:
    """Every site that a look-ahead from one of `heads` can occupy or touch.

    A look-ahead lays `delay` beads on free sites, so the result lies within `delay + 1` sites
    of a head and stops at the first taken site in each direction.
    """
    reached = set(heads)
    frontier = list(reached)
    for _ in range(delay + 1):
        found = set().union(*map(neighbours, frontier)) - reached
        reached |= found
        frontier = [site for site in found if site not in taken]
    return reached
