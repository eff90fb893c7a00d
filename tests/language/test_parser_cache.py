import lark
import pytest

from oridsl.language import loader
from oridsl.language.parser import parse
from oridsl.language.parser_cache import cached_parser


def word(file, grammar):
    return cached_parser(grammar, file, parser="lalr").parse("ab").children


def test_stored_tables_are_used_only_if_they_are_whole_and_of_this_grammar(tmp_path, monkeypatch):
    file = tmp_path / "cache" / "tables"
    assert word(file, "start: /ab/") == ["ab"]
    assert word(file, "start: /a/ /b/") == ["a", "b"]
    file.write_bytes(file.read_bytes()[:-9])
    assert word(file, "start: /a/ /b/") == ["a", "b"]
    monkeypatch.setattr(lark.Lark, "__init__", lambda *_, **__: pytest.fail("built again"))
    assert word(file, "start: /a/ /b/") == ["a", "b"]


def test_a_folder_that_cannot_be_written_is_no_error(tmp_path):
    (tmp_path / "file").touch()
    assert word(tmp_path / "file" / "tables", "start: /ab/") == ["ab"]


def test_only_a_shipped_file_keeps_its_tree_and_only_for_the_same_text(tmp_path, monkeypatch):
    monkeypatch.setattr(loader, "cache_file", lambda name: tmp_path / "cache" / name)
    own = tmp_path / "own.ori"
    own.write_text("delay 3")
    loader.read_program(own)
    assert not (tmp_path / "cache").exists()

    edited = loader.read_program("shipped:glider.ori", text="delay 3")
    shipped = loader.read_program("shipped:glider.ori")
    assert shipped.entry.tree == parse(shipped.entry.text, str(shipped.entry.path))
    assert shipped.entry.tree != edited.entry.tree
    monkeypatch.setattr(loader, "_parse", lambda *_: pytest.fail("parsed again"))
    assert loader.read_program("shipped:glider.ori") == shipped
