"""Certificates over a band, as they were saved."""

from pathlib import Path

import pytest

STORED = Path(__file__).parent / "2" / "band"


@pytest.mark.parametrize("name", ["arity.json", "chooser.ori"])
def test_a_certificate_is_still_valid(name, cli):
    design = STORED / name
    assert cli("verify", STORED / design.stem, "--design", design, "--recompile").status == 0
