"""Lines of `Key=value` whose values look like Python's. They are parsed, never evaluated."""

import re
from collections.abc import Iterator
from functools import partial

from oridsl import limits
from oridsl.errors import InputError, Place, bad_input
from oridsl.formats.text import quoted, syntax_error, whole_number
from oridsl.formats.tree import DataNode, Trail

_TOKEN = re.compile(r"""u?'(?:[^'\\\n]|\\.){0,1000}'|u?"(?:[^"\\\n]|\\.){0,1000}"|[-+]?\w+|\S""")
_ESCAPE = re.compile(r"\\(.)")
_CLOSING = {"[": "]", "(": ")"}
_TRUTH = {"True": True, "False": False}


def parse_literals(text: str, file: str) -> DataNode:
    return DataNode(_Parser(text, file).settings(), partial(_locate, text, file))


def _locate(text: str, file: str, trail: Trail, of_key: bool) -> Place:
    parser = _Parser(text, file, (trail, of_key))
    parser.settings()
    return parser.found


class _Parser:
    """Keeps no places but the one that is `wanted`, so a diagnostic parses again."""

    def __init__(self, text: str, file: str, wanted: tuple[Trail, bool] | None = None) -> None:
        self.text, self.file, self.wanted = text, file, wanted
        self.found = Place(file)
        self.tokens: Iterator[re.Match[str]] = _TOKEN.finditer(text)
        self.token, self.offset = "", 0
        self.scalars: dict[str, object] = {}
        self.lists = 0
        self.advance()

    def advance(self) -> None:
        match = next(self.tokens, None)
        self.token, self.offset = (match[0], match.start()) if match else ("", len(self.text))

    def place(self) -> Place:
        return Place.at_offset(self.file, self.text, self.offset, len(self.token))

    def expected(self, what: str) -> InputError:
        found = quoted(self.token) if self.token else "the end of the file"
        return syntax_error(f"expected {what}, found {found}", self.file, self.text, self.offset)

    def settings(self) -> dict[str, object]:
        settings: dict[str, object] = {}
        while key := self.token:
            if not key.isidentifier():
                raise self.expected("a line of the form Key=value")
            if key in settings:
                message = f"the key {quoted(key)} is given twice"
                raise bad_input("duplicate-key", message, self.place())
            if self.wanted == ((key,), True):
                self.found = self.place()
            self.advance()
            if self.token != "=":
                raise self.expected('"="')
            self.advance()
            settings[key] = self.value((key,))
        return settings

    def value(self, trail: Trail) -> object:
        if self.wanted == (trail, False):
            self.found = self.place()
        if self.token in _CLOSING:
            return self.sequence(trail)
        if self.token not in self.scalars:
            self.scalars[self.token] = self.scalar()
        scalar = self.scalars[self.token]
        self.advance()
        return scalar

    def scalar(self) -> object:
        if len(self.token) > 1 and self.token[-1] in "'\"":
            inside = self.token.removeprefix("u")[1:-1]
            if not set(_ESCAPE.findall(inside)) <= set("\\'\""):
                raise self.expected("a string in which only quotes and backslashes are escaped")
            return _ESCAPE.sub(r"\1", inside)
        scalar = _TRUTH.get(self.token, whole_number(self.token))
        if scalar is None:
            raise self.expected("a list, a string in quotes, a whole number, True or False")
        return scalar

    def sequence(self, trail: Trail) -> list[object]:
        self.lists += 1
        if len(trail) > limits.NESTING:
            message = f"this is nested deeper than the limit, {limits.NESTING}"
            raise bad_input("limit", message, self.place())
        if self.lists > limits.FILE_LISTS:
            message = f"there are more lists than the limit, {limits.FILE_LISTS:,}"
            raise bad_input("limit", message, self.place())
        closing = _CLOSING[self.token]
        items: list[object] = []
        self.advance()
        while self.token != closing:
            items.append(self.value((*trail, len(items))))
            if self.token == ",":
                self.advance()
            elif self.token != closing:
                raise self.expected(f'"," or "{closing}"')
        self.advance()
        return items
