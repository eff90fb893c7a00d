"""Maruyama and Seki's counter, as a design."""

import random
from dataclasses import replace

import oridsl
from oridsl.checking.report import brick_names
from oridsl.language.compiler import compile_design
from oridsl.model.lattice import mirror_path
from tests.published_counter import counter_design

TURNS = ("Ltrc", "Ltre", "Rtr")


def test_all_18_bricks_are_proved(shared, tmp_path, cli):
    run = cli("check", counter_design(shared, tmp_path), "--json", "--jobs", 1)
    assert (run.status, run.json["backend"]) == (0, "both")
    assert {each["verdict"] for each in run.json["bricks"]} == {"proved"}
    assert len({each["name"] for each in run.json["bricks"]}) == 18


def test_a_deleted_rule_is_refuted_exactly_when_the_fold_changes(shared, tmp_path, sample):
    system = oridsl.load(shared / "published" / "counter-0.json")
    whole, verdicts = oridsl.fold(system), []
    for rule in random.Random(2).sample(list(system.dynamics.rules), 50)[: sample(8, 50)]:
        design = oridsl.load(counter_design(shared, tmp_path, without=rule))
        folded = oridsl.fold(oridsl.compile(design))
        unchanged = (folded.status, folded.path) == (whole.status, whole.path)
        report = oridsl.check(design, jobs=1)
        assert report.verdict == ("proved" if unchanged else "refuted"), rule
        verdicts.append(report.verdict)
    print(f"{verdicts.count('refuted')} of {len(verdicts)} deletions are refuted")
    assert set(verdicts) == {"proved", "refuted"}


def test_the_folds_from_both_seeds_meet_46_environments(shared, tmp_path):
    met = set()
    for start in ("0", "101"):
        design = oridsl.load(counter_design(shared, tmp_path, start))
        report = oridsl.check(design, backend="sim", jobs=1)
        met |= {(*brick_names(each), each.obligation.environment) for each in report.results}
    assert len(met) == 46


def folded_bricks(design):
    compiled = compile_design(design)
    path, index = oridsl.fold(replace(compiled.system, steps=132 * 200)).path, 0
    while index < len(path):
        instance = compiled.origin(index)
        own, index = path[index : index + instance.length], index + instance.length
        bricks = design.submodules[instance.submodule].bricks
        yield next(b.name for b in bricks if own == b.path or own == mirror_path(b.path))


def named_environments(bricks):
    """(brick, travel, brick before, brick above, brick before that one), from the third row on."""
    row, next_above = 0, None
    for index, brick in enumerate(bricks):
        above = next_above
        if index and bricks[index - 1] in TURNS:
            row, above = row + 1, index - 2
        next_above = None if above is None or bricks[above] in TURNS else above - 1
        if row >= 2:
            around = (None if at is None else bricks[at] for at in (index - 1, above, next_above))
            yield brick, row % 2, *around


def paired_freely(met):
    """Close them as the authors' tool does: above, a brick may follow any that it ever follows."""
    folds = {(travel, before, above): brick for brick, travel, before, above, _ in met}
    folds[0, "Fnb", "Ltre"] = folds[0, "Fnb", "Ltrc"]  # never met; taken to fold alike
    found, size = set(met), 0
    while size < len(found):
        size = len(found)
        for brick, travel, before, _, next_above in list(found):
            travel, above = (1 - travel, before) if brick in TURNS else (travel, next_above)
            earlier = {each[2] for each in found if each[:2] == (above, 1 - travel)}
            for other in {None} if above is None or above in TURNS else earlier:
                found.add((folds[travel, brick, above], travel, brick, above, other))
    return found


def test_the_authors_count_includes_pairings_that_never_occur(shared, tmp_path):
    bricks = list(folded_bricks(oridsl.load(counter_design(shared, tmp_path))))
    met = set(named_environments(bricks))
    assert len(met) == 46
    assert len(paired_freely(met)) == 51  # and their graph has one more vertex, for the seed
