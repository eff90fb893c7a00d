"""Writes a design's own text again with its question marks filled in, comments and all."""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from oridsl.files import SHIPPED, resource
from oridsl.formats import ori
from oridsl.language.design import Design
from oridsl.language.syntax import Node, Source
from oridsl.model import lattice
from oridsl.model.system import Pair

Edits = dict[tuple[int, int], str]


def filled_text(
    design: Design,
    shapes: Mapping[str, lattice.Path],
    rules: Mapping[str, Sequence[Pair]],
    output: Path,
) -> str:
    """Imported files with something open are copied in; the others stay imports."""
    copied: dict[Path, Source] = {}
    for source in design.program.sources:
        has_holes = any(node.kind in ("hole", "open_rules") for node in source.tree.descendants())
        imports_copy = any(path.resolve() in copied for path in source.imports)
        if has_holes or imports_copy or source is design.program.entry:
            copied[source.path.resolve()] = source
    overridden = _overridden(list(copied.values()))
    texts = []
    for source in copied.values():
        edits = overridden[source.path] | dict(_holes(source, design, shapes, rules))
        for use, path in zip(source.tree.all("use"), source.imports, strict=True):
            gone = path.resolve() in copied
            edits[use.span] = "" if gone else f"use {ori.quoted(_import_name(use, path, output))}"
        text = source.text
        for (start, end), replacement in sorted(edits.items(), reverse=True):
            text = text[:start] + replacement + text[end:]
        texts.append(text.strip("\n") + "\n")
    return "\n".join(texts)


def _import_name(use: Node, path: Path, output: Path) -> str:
    if use.children[0].text.startswith(SHIPPED):
        return use.children[0].text
    target, folder, shipped = path.resolve(), output.resolve().parent, resource("designs").resolve()
    if target.is_relative_to(shipped) and not folder.is_relative_to(shipped):
        return SHIPPED + target.relative_to(shipped).as_posix()
    return Path(os.path.relpath(target, folder)).as_posix()


def _overridden(sources: list[Source]) -> dict[Path, Edits]:
    """In one file, a seed, a transcript or a parameter can stand only once: the last one wins."""
    edits: dict[Path, Edits] = defaultdict(dict)
    first: dict[str, tuple[Source, Node]] = {}
    for source in sources:
        for node in source.tree.children:
            if node.kind not in ("seed", "transcript", "param"):
                continue
            key = f"param {node.children[0].text}" if node.kind == "param" else node.kind
            holder, earlier = first.setdefault(key, (source, node))
            if earlier is not node:
                edits[holder.path][earlier.span] = source.text[slice(*node.span)]
                edits[source.path][node.span] = ""
    return edits


def _holes(
    source: Source,
    design: Design,
    shapes: Mapping[str, lattice.Path],
    rules: Mapping[str, Sequence[Pair]],
) -> Iterator[tuple[tuple[int, int], str]]:
    for submodule in source.tree.all("submodule"):
        name = submodule.children[1].text
        for brick in submodule.all("brick"):
            for folds in brick.all("folds"):
                if folds.first("hole"):
                    path = lattice.format_path(shapes[brick.children[0].text])
                    yield folds.span, f"folds\n{' ' * (brick.place.column + 1)}{path}"
        own = design.submodules[name].types if submodule.first("beads") else ()
        for index, hole in enumerate(submodule.all("open_rules")):
            indent = " " * (hole.place.column - 1)
            pairs = [_spelled(rule, own, design) for rule in rules.get(name, ()) if not index]
            lines = ori.rule_lines(pairs, indent + "  ")
            yield hole.span, "\n".join(["rules {", *lines, indent + "}"])


def _spelled(rule: Pair, own: Sequence[str], design: Design) -> Pair:
    def word(name: str) -> str:
        if name in own:
            return str(own.index(name) + 1)
        misread = name in design.submodules or (own and name.isdigit())
        return ori.quoted(name) if misread else ori.word(name)

    a, b = map(word, rule)
    return (b, a) if rule[1] in own and ori.natural(b) < ori.natural(a) else (a, b)
