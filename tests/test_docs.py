"""The examples in the README and the docs, each page in a folder of its own.

A `console` block is run, and `...` stands for any output. A `python` block is run. An `ori` block
opens with a comment: a file name, under which it is saved and loaded, or the shipped file that it
quotes.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import oridsl

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|python|ori)\n(.*?)^```", re.M | re.S)


def run_console(text, cli):
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
        program, *arguments = shlex.split(command, comments=True)
        run = cli(*arguments)
        assert program == "oridsl"
        assert run.status in ((1,) if re.search("refuted|rejected", expected) else (0,)), run.err
        wanted, flags = expected.strip() or "...", doctest.ELLIPSIS
        assert doctest.OutputChecker().check_output(wanted, run.out.strip(), flags), run.out


def run_ori(text):
    heading, _, body = text.partition("\n")
    if heading.startswith("# from "):
        assert body in (ROOT / heading.removeprefix("# from ")).read_text()
    else:
        path = Path(heading.removeprefix("# "))
        path.write_text(text)
        assert isinstance(oridsl.load(path, warn=lambda _: None), oridsl.Design)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_examples(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for kind, text in BLOCK.findall(page.read_text()):
        if kind == "console":
            run_console(text, cli)
        elif kind == "ori":
            run_ori(text)
        else:
            exec(text, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https:)([^)#]+)[^)]*\)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_the_python_page_names_the_whole_interface():
    text = (ROOT / "docs" / "python.md").read_text()
    for name in oridsl.__all__:
        assert getattr(oridsl, name).__doc__ and f"`{name}" in text, name
