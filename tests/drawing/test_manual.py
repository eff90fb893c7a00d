"""The manual's pictures and the gallery's counts."""

import re
import runpy
from pathlib import Path

import pytest

from tests.drawing.samples import shipped, texts

DOCS = Path(__file__).parent.parent.parent / "docs"
ROW = re.compile(r"^\| \[`(.+)\.ori`\]\S* \| ([\d,]+) \| ([\d,]+) \| (\d+) \|", re.M)


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(DOCS / "images" / "make.py"))


def test_the_gallery_has_the_counts_of_the_designs():
    page = (DOCS / "gallery.md").read_text(encoding="utf-8")
    rows = ROW.findall(page)
    assert len(rows) == page.count("\n| [") > 0
    for name, *counts in rows:
        design = shipped(name)
        real = [len(design.bead_types), len(design.type_rules), len(design.bricks)]
        assert counts == [f"{each:,}" for each in real], name


def test_the_script_draws_just_the_pictures_that_are_kept(script):
    kept = {each.name: each.stat().st_size for each in (DOCS / "images").glob("*.[sp][vn]g")}
    assert set(kept) == {*script["DRAWN"], *script["DIAGRAMS"]}
    assert all(kept[name] <= script["LARGEST_SVG"] for name in kept if name.endswith(".svg"))


def test_the_kept_pictures_say_what_the_script_draws_today(script, sample, tmp_path):
    vectors = [name for name in (*script["DIAGRAMS"], *script["DRAWN"]) if name.endswith(".svg")]
    for name in vectors[: sample(len(script["DIAGRAMS"]), len(vectors))]:
        assert texts(script["make"](name, tmp_path)) == texts(DOCS / "images" / name), name
