"""Long division and Pascal's triangle, whose rows carry three heights."""

import random
from math import comb

import pytest

import oridsl


def test_the_triangle_is_proved_for_every_width_and_its_certificate_verifies(cli, tmp_path):
    run = cli("check", "shipped:pascal.ori", "--certificate", tmp_path, "--json", "--jobs", 1)
    assert (run.status, run.json["closure"]["covers"]) == (0, "all values of the parameters")
    assert run.json["expect"]["proved"]
    assert cli("verify", tmp_path, "--design", "shipped:pascal.ori", "--recompile").status == 0


def test_the_rows_of_the_triangle_are_the_binomial_coefficients():
    chance = random.Random(3)
    for _ in range(10):
        width, count = chance.randint(1, 30), chance.randint(1, 30)
        design = oridsl.load("shipped:pascal.ori", {"width": width, "count": count})
        expected = [tuple(comb(n, k) % 3 for k in range(width)) for n in range(1, count + 1)]
        assert oridsl.read_rows(design, oridsl.fold(design))[1::2] == expected


def test_the_division_folds_at_every_width_and_its_rows_are_the_quotients():
    report = oridsl.check(oridsl.load("shipped:thirds.ori"), closure=True, backend="sim", jobs=1)
    assert (report.verdict, report.closure.covers) == ("proved", "all values of the parameters")
    chance = random.Random(3)
    for width in (1, 2, 7, 20, 40):
        number = chance.getrandbits(width)
        design = oridsl.load("shipped:thirds.ori", {"number": number, "width": width, "count": 9})
        zags = oridsl.read_rows(design, oridsl.fold(design))[1::2]
        quotients = [int("".join(map(str, row)), 2) for row in zags]
        assert quotients == [number // 3**k for k in range(1, 10)]


@pytest.mark.parametrize(("name", "seed"), [("thirds", 0), ("pascal", 1)])
def test_it_is_synthesised_from_its_open_specification(cli, tmp_path, full, name, seed):
    run = cli("synth", f"shipped:{name}.open.ori", "-o", tmp_path / "o.ori", "--random-seed", seed)
    assert run.status == 0 and "closed for every size" in run.out
