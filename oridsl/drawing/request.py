"""What was asked of `draw`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from oridsl.drawing import AtTies, Kind, Names
from oridsl.errors import bad_input
from oridsl.language.design import Design
from oridsl.progress import Progress, silent


@dataclass(frozen=True)
class Request:
    kind: Kind | None = None
    brick: str | None = None
    environment: str | None = None
    steps: int | None = None
    ties: AtTies | None = None
    random_seed: int = 0
    branch: int | None = None
    design: Design | None = None
    title: str | None = None
    progress: Progress = silent
    names: Names = "labels"

    def written_as(self, design: Design | None) -> Mapping[str, str] | None:
        """What to write in place of each label, if anything."""
        return design.type_of if design and self.names == "types" else None

    def refuse(self, picture: str, *options: str) -> None:
        """Options that would change nothing are errors, lest the picture mislead."""
        for option in options:
            if getattr(self, option) is not None:
                raise bad_input("usage", f"`{option}` does not apply to {picture}")
