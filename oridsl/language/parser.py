"""Text to syntax tree, with Lark's errors put in the user's words."""

import re
import unicodedata
from functools import cache

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from oridsl import limits
from oridsl.errors import InputError, Place, bad_input, suggestion
from oridsl.files import resource
from oridsl.language.diagnostics import Diagnostics
from oridsl.language.syntax import Node

_PASTED = str.maketrans(
    dict.fromkeys("′’ʹ´", "'") | dict.fromkeys("−–‐‑—", "-") | {"∗": "*", "\u200b": " "}
)
_QUOTES = str.maketrans("“”", '""')
_STRING_OR_OTHER = re.compile(r'"(?:[^"\\\n]|\\.)*"|“[^”\n]*”|#[^\n]*|[^"“#]+')
_DECLARATIONS = (
    "use delay arity column interface types rules forbid value param let require submodule "
    "spacer turner module environment seed transcript"
)
_DECLARATION = re.compile(rf"^(?:{_DECLARATIONS.replace(' ', '|')})\b", re.MULTILINE)
_TERMINALS = {"NAME": "a name", "INTEGER": "a number", "STRING": "quoted text", "$END": "the end"}
_HINTS = {
    "/": "a comment starts with #",
    "%": "a comment starts with #",
    "=": "only param, let and value take =",
    "-": "one rule follows another with no comma between: a - b  c - d",
}
_MOST_SYNTAX_ERRORS = 10
_TREE_DEPTH = 3 * limits.NESTING


@cache
def _lark() -> Lark:
    grammar = (resource("grammars") / "ori.lark").read_text(encoding="utf-8")
    starts = ["start", "disjunction"]
    return Lark(grammar, parser="lalr", start=starts, propagate_positions=True)


def parse(text: str, file: str) -> Node:
    """Parse a file. After an error, go on at the next declaration that starts a line."""
    diagnostics, remaining = Diagnostics(), _cleaned(text)
    for _ in range(_MOST_SYNTAX_ERRORS):
        try:
            tree = _lark().parse(remaining, start="start")
            break
        except UnexpectedInput as error:
            offset = _offset(error, remaining)
            diagnostics.add(_syntax_error(error, Place.at_offset(file, text, offset)))
            resume = _DECLARATION.search(remaining, offset)
            if resume is None:
                break
            cut = resume.start()
            remaining = re.sub(r"[^\n]", " ", remaining[:cut]) + remaining[cut:]
    diagnostics.stop_on_errors()
    return _convert(tree, file, text.split("\n"), 0)


def parse_expression(text: str, name: str) -> Node:
    try:
        tree = _lark().parse(_cleaned(text), start="disjunction")
    except UnexpectedInput as error:
        raise _syntax_error(error, Place.at_offset(name, text, _offset(error, text))) from None
    return _convert(tree, name, text.split("\n"), 0)


def _cleaned(text: str) -> str:
    """Turn primes, minus signs and quotes pasted from a PDF into plain ones, keeping offsets."""
    if text.isascii():
        return text

    def clean(match: re.Match[str]) -> str:
        if match[0][0] == "“":
            return match[0].translate(_QUOTES)
        return match[0] if match[0][0] == '"' else match[0].translate(_PASTED)

    return _STRING_OR_OTHER.sub(clean, text)


def _offset(error: UnexpectedInput, text: str) -> int:
    at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    return len(text.rstrip()) if at_end else error.pos_in_stream or 0


def _syntax_error(error: UnexpectedInput, place: Place) -> InputError:
    if isinstance(error, UnexpectedCharacters):
        character = error.char
        if character == '"':
            return bad_input("syntax", "this quotation is not closed on its line", place)
        if character in "0123456789":
            return bad_input("syntax", "a name that starts with a digit needs quotes", place)
        named = unicodedata.name(character, "a control character").lower()
        return bad_input("syntax", f"unexpected U+{ord(character):04X}, {named}", place)
    assert isinstance(error, UnexpectedToken)
    token, patterns = error.token, {each.name: each.pattern.value for each in _lark().terminals}
    accepted = error.accepts or error.expected
    words = {patterns[name] for name in accepted if name not in _TERMINALS}
    hint = suggestion(token, words) if token.type == "NAME" else _HINTS.get(token, "")
    expected = [_TERMINALS[name] for name in sorted(accepted) if name in _TERMINALS]
    if words >= set(_DECLARATIONS.split()):
        expected, words = ["a declaration"], set()
    elif "true" in words:
        expected, words = ["a number or an expression"], set()
    expected += [f"`{word}`" for word in sorted(words, key=lambda word: word.isalpha() * word)]
    expected = sorted(expected) if len(expected) <= 8 else ["`}`"] * ("}" in words) + ["an item"]
    found = "end of the text" if token.type == "$END" else f"`{token[:40]}`"
    wide = Place(place.file, place.line, place.column, len(token), place.source_line)
    return bad_input("syntax", f"unexpected {found}; expected {' or '.join(expected)}", wide, hint)


def _convert(tree: Tree[Token], file: str, lines: list[str], depth: int) -> Node:
    meta = tree.meta
    if meta.empty:
        return Node(str(tree.data), (), "", Place(file), (0, 0))
    length = meta.end_pos - meta.start_pos
    place = Place(file, meta.line, meta.column, length, lines[meta.line - 1])
    if depth > _TREE_DEPTH:
        raise bad_input("limit", f"nested deeper than the limit, {limits.NESTING}", place)
    text = "".join(child for child in tree.children if isinstance(child, Token))
    if tree.data == "string":
        text = re.sub(r"\\(.)", r"\1", text[1:-1])
    elif tree.data == "integer" and len(text) > 18:
        raise bad_input(
            "limit", "a number has at most 18 digits", place, 'quote a bit string: "01"'
        )
    subtrees = (child for child in tree.children if isinstance(child, Tree))
    children = tuple([_convert(child, file, lines, depth + 1) for child in subtrees])
    return Node(str(tree.data), children, text, place, (meta.start_pos, meta.end_pos))
