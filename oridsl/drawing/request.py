"""What was asked of `draw`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

from oridsl.drawing import AtTies, Colouring, Kind, Names, Span
from oridsl.drawing.cropping import Crop
from oridsl.drawing.frame import PLAIN, Framing
from oridsl.drawing.patch import Naming
from oridsl.errors import Diagnostic, bad_input
from oridsl.language.design import Design
from oridsl.loading import python_warning
from oridsl.progress import Progress, silent


@dataclass(frozen=True, kw_only=True)
class Request:
    kind: Kind | None = None
    brick: str | None = None
    environment: str | None = None
    steps: int | None = None
    ties: AtTies | None = None
    random_seed: int = 0
    branch: int | None = None
    design: Design | None = None
    frame: Framing = PLAIN
    progress: Progress = silent
    warn: Callable[[Diagnostic], None] = python_warning
    names: Names = "labels"
    colour: Colouring | None = None
    rows: Span | None = None
    beads: Span | None = None
    word: str | Sequence[str] | None = None

    def __post_init__(self) -> None:
        choices = {"kind": Kind, "ties": AtTies, "names": Names, "colour": Colouring}
        for option, allowed in choices.items():
            if getattr(self, option) not in (None, *get_args(allowed)):
                raise bad_input(
                    "bad-value", f"{option} must be one of {', '.join(get_args(allowed))}"
                )
        self.crop.check()

    @property
    def crop(self) -> Crop:
        return Crop(self.rows, self.beads)

    def naming(self, design: Design | None) -> Naming:
        """What to write in place of each label."""
        if self.names == "none":
            return lambda label: ""
        type_of: Mapping[str, str] = design.type_of if design and self.names == "types" else {}
        return lambda label: type_of.get(label, label)

    def refuse(self, picture: str, *options: str) -> None:
        """Options that would change nothing are errors, lest the picture mislead."""
        for option in options:
            if getattr(self, option) is not None:
                raise bad_input("usage", f"`{option}` does not apply to {picture}")

    def refuse_framing(self, page: str) -> None:
        if self.frame.bare or self.frame.width:
            option = "bare" if self.frame.bare else "width"
            hint = "write .svg, .pdf, .png or .tikz"
            raise bad_input("usage", f"`{option}` does not apply to {page}", hint=hint)
