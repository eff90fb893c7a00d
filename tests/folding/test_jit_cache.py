"""Machine code from the disk must be what compiling would give."""

import importlib
import subprocess
import sys

import pytest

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
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for name, text in SOURCES.items():
        (tmp_path / f"{name}.py").write_text(text)

    def call():
        try:
            total = importlib.import_module("entries").total
            result = total(sys.modules["sizes"].Pair(first=1, second=2))
            return result, bool(total.stats.cache_hits)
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


def test_a_process_that_has_compiled_nothing_can_load(run, tmp_path):
    script = (
        f"import sys; sys.path.append({str(tmp_path)!r}); import entries, sizes\n"
        "print(entries.total(sizes.Pair(1, 2)), len(entries.total.stats.cache_hits))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1111 1\n"


def test_a_file_that_cannot_be_written_is_done_without(run, tmp_path):
    (file,) = (tmp_path / "__pycache__").iterdir()
    file.unlink()
    file.mkdir()
    assert run() == (1111, False)
