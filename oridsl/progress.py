"""How long jobs tell their caller how far they are."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with what is being done, how many units are finished, and how many there are (or 0)."""


def silent(task: str, done: int, total: int) -> None:
    """The progress callback that shows nothing."""
