"""JFLAP's `.jff`, read into the shape that the YAML has."""

from __future__ import annotations

import io
import re
from dataclasses import dataclass, field
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from oridsl import limits
from oridsl.automata.automaton import EPSILONS
from oridsl.errors import InputError, Place, bad_input
from oridsl.formats.text import plain, quoted
from oridsl.formats.tree import DataNode, Trail

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    column: int
    children: list[_Element] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return plain("".join(self.pieces))

    def all(self, tag: str) -> list[_Element]:
        return [child for child in self.children if child.tag == tag]


class _Document(ContentHandler):
    """The elements of a file with their places, which ElementTree does not keep."""

    def __init__(self, text: str, file: str) -> None:
        super().__init__()
        self.file, self.lines = file, text.split("\n")
        self.open = [_Element("", {}, 1, 1)]
        self.elements = 0
        self.parser = create_parser(forbid_dtd=True)
        self.parser.setContentHandler(self)
        # The text is decoded already, whatever encoding it declares.
        undeclared = _DECLARATION.sub(lambda match: re.sub(".", " ", match[0]), text)
        try:
            self.parser.parse(io.StringIO(undeclared))
        except SAXParseException as error:
            at = _Element("", {}, error.getLineNumber() or 1, (error.getColumnNumber() or 0) + 1)
            raise self.error("syntax", f"this is not XML: {error.getMessage()}", at) from None
        except DefusedXmlException:
            message = "a JFLAP file has no DOCTYPE and declares no entities"
            raise bad_input("syntax", message, Place(file)) from None

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        line, column = self.parser.getLineNumber() or 1, self.parser.getColumnNumber() or 0
        element = _Element(name, dict(attrs.items()), line, column + 1)
        self.elements += 1
        if len(self.open) > limits.NESTING:
            message = f"this is nested deeper than the limit, {limits.NESTING}"
            raise self.error("limit", message, element)
        if self.elements > limits.AUTOMATON_VALUES:
            message = f"there are more elements than the limit, {limits.AUTOMATON_VALUES:,}"
            raise self.error("limit", message, element)
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        self.open[-1].pieces.append(content)

    def place(self, at: _Element) -> Place:
        source = "".join(self.lines[at.line - 1 : at.line])
        return Place(self.file, at.line, at.column, len(at.tag) + 1, source)

    def error(self, code: str, message: str, at: _Element, hint: str = "") -> InputError:
        return bad_input(code, message, self.place(at), hint)

    def only(self, parent: _Element, tag: str) -> _Element:
        found = parent.all(tag)
        if not found:
            raise self.error("missing-key", f"<{tag}> is missing", parent)
        if found[1:]:
            raise self.error("duplicate-key", f"<{tag}> is given twice", found[1])
        return found[0]


def parse_jflap(text: str, file: str) -> DataNode:
    document = _Document(text, file)
    structure = document.only(document.open[0], "structure")
    kind = document.only(structure, "type")
    if kind.text != "fa":
        message = f"this is a JFLAP {quoted(kind.text)}, not a finite automaton"
        raise document.error("unsupported", message, kind)
    body = document.only(structure, "automaton") if structure.all("automaton") else structure
    states = body.all("state")
    names = _names(document, states)
    initial = [state for state in states if state.all("initial")]
    if len(initial) != 1:
        message = f"one state must be initial, not {len(initial)}"
        raise document.error("bad-value", message, initial[1] if initial else body)
    elements = body.all("transition")
    transitions = [_transition(document, each, names) for each in elements]

    def locate(trail: Trail, of_key: bool) -> Place:
        match trail:
            case ("states", int(index)):
                return document.place(states[index])
            case ("transitions", int(index), *_):
                return document.place(elements[index])
        return document.place(body)

    tree = {
        "states": list(names.values()),
        "alphabet": sorted({letter for _, letter, _ in transitions} - set(EPSILONS)),
        "initial": names[initial[0].attributes["id"]],
        "accepting": [names[state.attributes["id"]] for state in states if state.all("final")],
        "transitions": transitions,
    }
    return DataNode(tree, locate)


def _names(document: _Document, states: list[_Element]) -> dict[str, str]:
    names: dict[str, str] = {}
    for state in states:
        key = state.attributes.get("id")
        if key is None or key in names:
            raise document.error("bad-value", "each state needs an id of its own", state)
        names[key] = state.attributes.get("name") or f"q{key}"
    return names


def _transition(document: _Document, element: _Element, names: dict[str, str]) -> list[str]:
    origin, read, target = (document.only(element, tag) for tag in ("from", "read", "to"))
    for end in (origin, target):
        if end.text not in names:
            raise document.error("unknown-state", f"no state has the id {quoted(end.text)}", end)
    if len(read.text) > 1:
        message = f"JFLAP reads {quoted(read.text)} as {len(read.text)} letters in a row"
        hint = "draw one transition for each letter"
        raise document.error("unsupported", message, read, hint)
    return [names[origin.text], read.text, names[target.text]]
