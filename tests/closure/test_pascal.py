"""Pascal's triangle modulo 3, whose rows carry three heights."""

import random
from math import comb

import oridsl


def test_it_is_proved_for_every_width_and_its_certificate_verifies(cli, tmp_path):
    run = cli("check", "shipped:pascal.ori", "--certificate", tmp_path, "--json", "--jobs", 1)
    assert (run.status, run.json["closure"]["covers"]) == (0, "all values of the parameters")
    assert run.json["expect"]["proved"]
    assert cli("verify", tmp_path, "--design", "shipped:pascal.ori", "--recompile").status == 0


def test_its_rows_are_the_binomial_coefficients():
    chance = random.Random(3)
    for _ in range(10):
        width, count = chance.randint(1, 30), chance.randint(1, 30)
        design = oridsl.load("shipped:pascal.ori", {"width": width, "count": count})
        expected = [tuple(comb(n, k) % 3 for k in range(width)) for n in range(1, count + 1)]
        assert oridsl.read_rows(design, oridsl.fold(design))[1::2] == expected


def test_it_is_synthesised_from_its_open_specification(cli, tmp_path, full):
    run = cli("synth", "shipped:pascal.open.ori", "-o", tmp_path / "out.ori", "--random-seed", 1)
    assert run.status == 0 and "closed for every size" in run.out
