"""Time limits, and how a job says that it reached a limit."""

import time
from dataclasses import dataclass, field


class Undecided(Exception):
    """A limit was reached. The message says which."""


@dataclass(frozen=True)
class Deadline:
    """When a time limit ends, by the wall clock so that it holds in other processes too."""

    limit: float | None = None
    start: float = field(default_factory=time.time)

    def left(self) -> float | None:
        """The seconds left, or None if there is no limit."""
        if self.limit is None:
            return None
        return max(0.0, self.limit - max(0.0, time.time() - self.start))

    def remaining(self) -> float | None:
        """As `left`, but raises `Undecided` if none are."""
        if (left := self.left()) == 0:
            raise self.reached()
        return left

    def reached(self) -> Undecided:
        return Undecided(f"the time limit of {self.limit:g} s was reached")


NO_LIMIT = Deadline()
