"""Machine code from the disk must be what compiling would give."""

import contextvars
import importlib
import subprocess
import sys

import numpy as np
import pytest

from oridsl.errors import InternalError
from oridsl.folding.kernel import jit, jit_compiler
from oridsl.progress import announce

SOURCES = {
    "sizes": """
import numpy as np
from typing import NamedTuple
ROOM = 1
TABLE = np.array([0] * 2000 + [10] + [0] * 2000)
class Pair(NamedTuple):
    first: int
    second: int
""",
    "helpers": """
import sizes
from oridsl.folding.kernel.jit import inner
from sizes import TABLE
@inner
def helper(pair, extra=1000):
    return sizes.ROOM + TABLE[2000] + 100 * pair.first + extra
""",
    "entries": """
from helpers import helper
from oridsl.folding.kernel.jit import entry
@entry
def total(pair):
    return helper(pair)
""",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Import the sources afresh and call them. Gives the result, and whether it was cached."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    compiled, compile_entry = [], jit_compiler.compile_entry
    monkeypatch.setattr(
        jit_compiler, "compile_entry", lambda *given: compiled.append(1) or compile_entry(*given)
    )
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for name, text in SOURCES.items():
        (tmp_path / f"{name}.py").write_text(text)

    def call():
        compiled.clear()
        try:
            total = importlib.import_module("entries").total
            result = total(sys.modules["sizes"].Pair(first=1, second=2))
            return result, not compiled
        finally:
            for name in SOURCES:
                sys.modules.pop(name, None)

    assert call() == (1111, False)
    return call


@pytest.mark.parametrize(
    ("module", "old", "new", "expected"),
    [
        ("sizes", "ROOM = 1", "ROOM = 2", (1112, False)),
        ("sizes", "[10]", "[20]", (1121, False)),
        ("sizes", "first: int\n    second: int", "second: int\n    first: int", (1111, False)),
        ("helpers", "100 *", "200 *", (1211, False)),
        ("helpers", "extra=1000", "extra=2000", (2111, False)),
        ("sizes", "ROOM = 1", "ROOM = 1\nUNUSED = 2", (1111, True)),
    ],
)
def test_a_change_in_another_module_is_noticed(run, tmp_path, module, old, new, expected):
    (tmp_path / f"{module}.py").write_text(SOURCES[module].replace(old, new))
    assert run() == expected


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:1000] + bytes([data[1000] ^ 1]) + data[1001:],
    ],
)
def test_a_damaged_file_is_replaced(run, tmp_path, damage):
    (file,) = (tmp_path / "__pycache__").iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert [run(), run()] == [(1111, False), (1111, True)]


def test_the_wait_for_the_compiler_is_announced(run, tmp_path, monkeypatch):
    said, context = [], contextvars.copy_context()
    context.run(announce.set, said.append)
    monkeypatch.setattr(jit, "has_compiled", lambda: False)
    assert (context.run(run), said) == ((1111, True), [])
    (tmp_path / "sizes.py").write_text(SOURCES["sizes"].replace("ROOM = 1", "ROOM = 2"))
    assert context.run(run) == (1112, False)
    assert len(said) == 1 and said[0].startswith("compiling")


def test_a_process_that_finds_the_code_does_without_numba(run, tmp_path):
    script = (
        f"import sys; sys.path.append({str(tmp_path)!r}); import entries, sizes\n"
        "print(entries.total(sizes.Pair(1, 2)), 'numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1111 False\n"


def test_a_file_that_cannot_be_written_goes_to_the_users_cache_or_nowhere(run, tmp_path):
    for folder in tmp_path / "__pycache__", tmp_path / "home" / "oridsl":
        assert run() == (1111, True)
        (file,) = folder.iterdir()
        file.unlink()
        file.mkdir()
        assert run() == (1111, False)
    assert run() == (1111, False)


def test_the_user_can_choose_the_folder(run, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    assert [run(), run()] == [(1111, False), (1111, True)]
    assert list((tmp_path / "chosen" / "oridsl").iterdir())


@jit.entry
def bits_of_a_corner(table, divisor, highest):
    corner = table[len(table) - 1, 1] // divisor
    return jit.top_bit(corner) if highest else jit.bit_count(corner)


def test_arguments_arrive_as_they_are():
    table = np.arange(-12, 12).reshape(4, 6)
    for view in table, table[::-2, 2::3]:
        for highest in False, True:
            expected = bits_of_a_corner.__wrapped__(view, -1, highest)
            assert bits_of_a_corner(view, -1, highest) == expected
            assert jit.partly_applied(bits_of_a_corner, view)(np.int8(-1), highest) == expected
    with pytest.raises(TypeError, match="cannot take a float"):
        bits_of_a_corner(table, 1.0, True)


def test_an_exception_in_compiled_code_is_not_lost():
    with pytest.raises(InternalError):
        bits_of_a_corner(np.ones((2, 2), np.int64), 0, True)
