"""The closure of the automaton design, against real folds and against mutants."""

from collections import Counter
from dataclasses import replace
from functools import cache

import pytest

import oridsl
from oridsl.closure.rows.automaton import derive
from oridsl.model.system import Rules, pair
from oridsl.proving.prove import prove
from tests.closure import mutants, real_folds


@pytest.fixture(scope="module")
def design():
    return oridsl.load("shipped:nfa.ori")


@pytest.fixture(scope="module")
def obligations(design):
    return derive(design).obligations


def test_it_is_proved_for_all_sizes(design):
    report = oridsl.check(design, closure=True)
    assert (report.verdict, report.closure.verdict, report.backend) == ("proved", "proved", "both")
    wanted = {tuple(each.name for each in r.obligation.wanted) for r in report.results}
    assert {name for names in wanted for name in names} == set(design.bricks)
    every = {tuple(each.name for each in r.obligation.wanted) for r in report.all_results}
    assert [names for names in every if len(names) > 1] == [("E_b1Y", "E_b1N")]


def test_it_keeps_its_budget_and_its_seed_is_a_path(design):
    assert len(design.bead_types) <= 329 and len(design.dynamics.rules) <= 1500
    assert design.dynamics.delay == 3
    assert oridsl.compile(design).seed.is_path


def test_the_word_is_only_in_the_seed(design):
    longer = oridsl.compile(oridsl.load("shipped:nfa.ori", {"word": ["100", "100", "101"]}))
    assert longer.transcript == oridsl.compile(design).transcript
    assert longer.seed != oridsl.compile(design).seed


def test_the_result_fills_in_the_open_specification(design):
    specification = oridsl.load("shipped:nfa/bricks.open.ori")
    assert specification.dynamics.rules.pairs < design.dynamics.rules.pairs
    assert list(specification.bricks) == list(design.bricks)
    for name, asked in specification.bricks.items():
        found = design.bricks[name]
        assert replace(asked, path=asked.path or found.path, place=found.place) == found


def test_real_folds_meet_no_other_environment(design, obligations, sample):
    closed = {
        (o.submodule, frozenset(o.environment.beads), sum(o.environment.successor, ()))
        for o in obligations
    }
    met = set()
    for seed in range(sample(3, 200)):
        met.update(real_folds.environments(real_folds.compiled_case(design, seed)))
    print(f"{len(met)} of the closure's {len(closed)} environments are met")
    assert len(met) > 200 and met <= closed


@pytest.mark.parametrize("kind", mutants.KINDS)
def test_no_mutant_that_misfolds_is_proved(design, obligations, sample, tmp_path, kind):
    def shapes(system, cap):
        return [(f.status, f.path, f.probability) for f in oridsl.fold_all(system, cap=cap).folds]

    @cache
    def original(seed):
        system = real_folds.compiled_case(design, seed).system
        return system, shapes(system, 1000)

    def misfolds(mutant, seed):
        if kind == "row":
            return real_folds.misfolds(real_folds.compiled_case(mutant, seed))
        system, expected = original(seed)
        return shapes(replace(system, dynamics=mutant.dynamics), len(expected)) != expected

    tally = Counter()
    for seed in range(mutants.KINDS.index(kind), sample(6, 200), len(mutants.KINDS)):
        mutant = oridsl.load(mutants.write_design(tmp_path, mutants.mutation(seed, obligations)))
        verdict = oridsl.check(mutant, backend="sim", closure=True, jobs=1).closure.verdict
        misfolded = any(misfolds(mutant, case) for case in range(sample(3, 200)))
        tally[verdict, "misfolds" if misfolded else "no misfold found"] += 1
        assert verdict != "proved" or not misfolded, seed
    print(*sorted(tally.items()), sep="\n")
    # A refutation needs a real fold, and the checker tries fewer automata than this test does.
    assert 10 * tally["undecided", "misfolds"] <= tally["refuted", "misfolds"]
    assert kind != "drop" or tally["refuted", "misfolds"]


def spacer_beneath_a_turner(design, asked):
    """The beads of a turner that lies over this spacer, and is not the brick before it."""
    beads = [bead.type for bead in asked.environment.beads]
    turners = [each.types for each in design.submodules.values() if each.kind == "turner"]
    above = {name for types in turners if beads[-1] not in types for name in types}
    return above.intersection(beads if design.submodules[asked.submodule].kind == "spacer" else ())


def harms_only_such_spacers(design, obligations, rule):
    dynamics = replace(design.dynamics, rules=Rules(design.dynamics.rules.pairs | {rule}))

    def harmed(asked):
        present = {*asked.types, *sum(asked.environment.successor, ())}
        present.update(bead.type for bead in asked.environment.beads)
        changed = replace(asked, dynamics=dynamics)
        return present.issuperset(rule) and prove(changed, "sim").verdict == "refuted"

    beneath = [each for each in obligations if spacer_beneath_a_turner(design, each)]
    others = (each for each in obligations if each not in beneath)
    return any(map(harmed, beneath)) and not any(map(harmed, others))


def test_a_rule_that_harms_only_the_spacer_beneath_a_turner(design, obligations, tmp_path):
    pairs = {
        pair(a, b) for o in obligations for a in spacer_beneath_a_turner(design, o) for b in o.types
    }
    rule = next(
        each for each in sorted(pairs) if harms_only_such_spacers(design, obligations, each)
    )
    mutant = oridsl.load(mutants.write_design(tmp_path, mutants.with_rule(*rule)))
    report = oridsl.check(mutant, backend="sim", closure=True, jobs=1)
    harmed = [each.obligation for each in report.closure.results if each.verdict == "refuted"]
    assert harmed and all(spacer_beneath_a_turner(design, each) for each in harmed)
    assert report.verdict == report.closure.verdict == "refuted"
    assert report.closure.chain and "A real fold confirms it" in str(report)
    print(rule)
