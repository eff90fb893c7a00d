"""Maruyama and Seki's counter, for ever."""

import json
import random
from collections import Counter
from dataclasses import replace

import pytest

import oridsl
from oridsl.model.lattice import walk
from oridsl.model.system import Bead, Rules
from tests.closure.band.real import closed, proved_steps, real_steps, turned, with_beads
from tests.published_counter import counter_design


@pytest.fixture(scope="module")
def counter(shared):
    return oridsl.load(shared / "published" / "counter-0.json")


def test_the_published_systems_are_proved_and_certified(shared, tmp_path, cli, sample):
    for name in ["glider", "counter-101", "counter-0"][: sample(2, 3)]:
        file = shared / "published" / f"{name}.json"
        run = cli("check", file, "--certificate", tmp_path, "--json", "--jobs", 1)
        assert (run.status, run.json["backend"]) == (0, "both")
        assert run.json["closure"]["covers"] == "this seed and every length"
        answer = cli("verify", tmp_path, "--design", file, "--json").json
        assert (answer["verdict"], answer["compared"]) == ("valid", "contents")
        assert answer["margin"] == run.json["margin"]


def test_the_18_bricks_are_proved_with_their_automaton(shared, tmp_path, cli):
    design, automaton = counter_design(shared, tmp_path), tmp_path / "automaton.json"
    run = cli("check", design, "--certificate", tmp_path, "--automaton", automaton, "--jobs", 1)
    assert run.status == 0
    assert "this seed and every length" in run.out
    written = json.loads(automaton.read_text())
    assert len({brick for _, brick, _ in written["transitions"]}) == 18
    assert cli("verify", tmp_path, "--design", design, "--recompile").status == 0


def test_every_real_step_is_among_those_proved(counter, sample):
    real = real_steps(counter, sample(20_000, 1_000_000))
    proved = proved_steps(closed(counter).closure)
    print(f"{len(real):,} real steps, {len(proved):,} proved")
    assert real <= proved


def test_the_counter_is_proved_in_any_direction(counter, sample):
    symmetries = [(sixths, mirrored) for sixths in range(6) for mirrored in (False, True)]
    for sixths, mirrored in random.Random(1).sample(symmetries[2:], sample(1, 10)):
        assert closed(turned(counter, sixths, mirrored)).verdict == "proved"


def mutants(system, chance):
    """A rule deleted, or one added between beads that meet, or two such edits."""
    folded = oridsl.fold(system)
    sites = walk(system.seed.beads[-1].site, folded.path)
    at = {site: system.nascent(index)[0] for index, site in enumerate(sites)}
    while True:
        rules = set(system.dynamics.rules)
        for _ in range(chance.choice([1, 1, 2])):
            x, y = chance.choice(sites)
            near = x + chance.randint(-2, 2), y + chance.randint(-2, 2)
            if chance.random() < 0.5:
                rules.remove(chance.choice(sorted(rules)))
            elif near in at:
                rules.add((at[x, y], at[near]))
        dynamics = replace(system.dynamics, rules=Rules.of(rules))
        mutant = replace(system, dynamics=dynamics, steps=600)
        if mutant.dynamics != system.dynamics and oridsl.fold(mutant).status == "complete":
            yield mutant


def test_a_mutant_is_proved_only_if_it_folds_on(counter, sample):
    verdicts, drawn = Counter(), mutants(counter, random.Random(0))
    for _ in range(sample(2, 200)):
        mutant = next(drawn)
        folded, report = oridsl.fold(mutant, 1_000_000, summary=True), closed(mutant)
        verdicts[folded.status == "complete", report.verdict] += 1
        if folded.status != "complete":
            assert (report.verdict, report.step) == ("refuted", folded.beads)
    print(f"by whether it folds 1,000,000 beads, and verdict: {dict(verdicts)}")
    good = sum(number for (folds, _), number in verdicts.items() if folds)
    assert verdicts[True, "proved"] >= 0.95 * good > 0


def test_a_seed_bead_far_below_and_in_the_way_prevents_a_proof(counter):
    *_, site = walk(counter.seed.beads[-1].site, oridsl.fold(counter, 300_000).path)
    blocked = with_beads(counter, [Bead("stone", site)])
    report = closed(replace(blocked, steps=600))
    assert (report.verdict, report.step) == ("refuted", oridsl.fold(blocked, 400_000).beads)
    assert report.step > 299_000
