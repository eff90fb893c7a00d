"""Keywords that a design may also use as names.

Lark takes a word for a keyword wherever that keyword might follow the word before, which after a
name is nearly everywhere. The words listed here are held to a stricter test, so that a design
that uses one as a name reads as it did before the keyword existed.
"""

import re

from lark import Token
from lark.parsers.lalr_interactive_parser import InteractiveParser

_GAP = r"(?:\s|#[^\n]*\n)*"
_IN_SUBMODULES = "brick choice senses starts ends reads shows halts mirrorable given turns folds"
_SEQUELS = {
    **dict.fromkeys([*_IN_SUBMODULES.split(), "else"], re.compile("")),
    "expect": re.compile(rf"{_GAP}\{{"),
    "dynamics": re.compile(rf"{_GAP}(inertial|oblivious)\b"),
}
"""Where both a name and the keyword could stand, the word is the keyword if this comes next."""


class SoftKeywords:
    """Decides the soft keywords of one text, as the parser reaches them."""

    def __init__(self, parser: InteractiveParser, text: str) -> None:
        self._parser, self._text = parser, text
        self._accepted: dict[tuple[int, ...], set[str]] = {}

    def is_name(self, token: Token) -> bool:
        """Whether a token that was read as a keyword is meant as a name."""
        if token.type == "NAME" or token.value not in _SEQUELS:
            return False
        stack = tuple(self._parser.parser_state.state_stack)
        if stack not in self._accepted:
            self._accepted[stack] = self._parser.accepts()  # type: ignore[no-untyped-call]
        accepted = self._accepted[stack]
        if "NAME" not in accepted:
            return False
        sequel = _SEQUELS[token.value].match(self._text, token.end_pos or 0)
        return token.type not in accepted or sequel is None
