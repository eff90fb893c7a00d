"""The band on systems that each try one part of the induction."""

import json
from dataclasses import replace

import pytest

import oridsl
from oridsl.closure.band import faults, search
from oridsl.closure.band.frames import FRAMES
from oridsl.model.lattice import OFFSETS, walk
from oridsl.model.system import Bead
from tests.closure.band.real import (
    by_band,
    closed,
    proved_steps,
    real_steps,
    turned,
    verifies,
    with_beads,
)
from tests.closure.band.samples import ARITY_2, CHOOSER, COUNTER, GLIDER, HALTER, edited


@pytest.fixture
def load(ori):
    return lambda text, name="design.ori": oridsl.load(ori(text, name), warn=lambda warning: None)


@pytest.fixture
def glider(load):
    return oridsl.compile(load(GLIDER))


@pytest.fixture
def one_round(monkeypatch):
    monkeypatch.setattr(search, "ROUNDS", search.ROUNDS[:1])


def test_the_twelve_frames_are_the_symmetries_of_the_lattice():
    frames = {*FRAMES, *(frame.recut() for frame in FRAMES)}
    assert len(frames) == 12
    for frame in frames:
        assert {frame.locate(offset) for offset in OFFSETS} == set(OFFSETS)
        assert frame.locate(frame.site(5, -7)) == (5, -7)
        assert frame.recut().locate((5, -7))[1] == frame.locate((5, -7))[1]


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_glider_is_proved_in_every_direction(glider, mirrored, tmp_path):
    for sixths in range(6):
        assert verifies(closed(turned(glider, sixths, mirrored)), tmp_path).valid


def test_an_arity_that_binds_is_in_the_state(load, tmp_path):
    system = load(ARITY_2, "system.json")
    report = closed(system, "both")
    assert real_steps(system, 2_000) <= proved_steps(report.closure)
    assert verifies(report, tmp_path).valid
    unbounded = closed(replace(system, dynamics=replace(system.dynamics, arity=None)))
    assert (unbounded.verdict, unbounded.step) == ("refuted", 2)


def test_a_period_may_be_shorter_than_the_delay(load, tmp_path):
    assert verifies(by_band(load(edited(HALTER, ("delay 1", "delay 5")))), tmp_path).valid


def test_the_far_end_of_a_corridor_prevents_a_proof(load):
    walls = "at (0, -1) wall^900  at (-1, 1) wall^900  at (-1, 0) wall a"
    design = load(f"delay 3  types a, wall  seed {{ {walls} }}  transcript periodic {{ a }}")
    report = closed(design)
    assert (report.verdict, report.step) == ("refuted", 899)


@pytest.mark.parametrize("step", [40, 700, 30_000])
def test_a_seed_bead_in_the_way_is_a_real_fault(glider, step):
    *_, site = walk(glider.seed.beads[-1].site, oridsl.fold(glider, step).path)
    blocked = with_beads(glider, [Bead("stone", site)])
    report = closed(blocked)
    assert (report.verdict, report.step) == ("refuted", oridsl.fold(blocked, 2 * step).beads)
    assert f"after {report.step:,} beads" in str(report)


def test_a_seed_bead_in_the_way_beyond_all_folding_is_undecided(glider, one_round):
    report = closed(with_beads(glider, [Bead("stone", (10**8, 1))]))
    assert report.verdict == "undecided"
    assert f"no fault was found in {faults.FOLDED_BEADS:,} real beads" in report.closure.reason


@pytest.mark.parametrize("site", [(-(10**8), 1), (0, -(10**8)), (900, 9)])
def test_a_seed_bead_out_of_the_way_is_no_obstacle(glider, site, tmp_path):
    assert verifies(closed(with_beads(glider, [Bead("stone", site)])), tmp_path).valid


def test_a_fold_that_keeps_to_no_band_is_no_sweep(glider, one_round):
    far = [Bead("stone", (10**7 * x - 10**6 * y, 10**7 * y + 10**6 * x)) for x, y in OFFSETS]
    report = closed(with_beads(glider, far))
    assert report.verdict == "undecided"
    assert "no sweep" in report.closure.reason


def test_what_the_induction_does_not_cover_is_undecided(glider):
    inertial = replace(glider, dynamics=replace(glider.dynamics, kind="inertial"))
    for system, words in (inertial, "inertial"), (replace(glider, periodic=False), "not periodic"):
        closure = by_band(system).closure
        assert closure.verdict == "undecided"
        assert words in closure.reason


def test_the_limits_give_undecided(glider, monkeypatch):
    assert "time limit" in closed(glider, time_limit=1e-6).closure.reason
    monkeypatch.setattr(search, "ROUNDS", [search.Round(600, (4,), states=0)])
    assert "number of states" in closed(glider).closure.reason


def test_every_branch_of_a_choice_is_covered(load, tmp_path):
    report = by_band(load(CHOOSER))
    assert verifies(report, tmp_path).valid
    bricks = {transition.brick for transition in report.closure.transitions}
    assert bricks == {"straight", "west", "north", "low", "high"}
    for choice in "choice west | north", "choice low | high":
        assert by_band(load(edited(CHOOSER, (choice, "")))).verdict == "refuted"


def test_a_choice_must_be_met_whole(load):
    text = edited(CHOOSER, ("choice west", "brick south folds SW  choice south | west"))
    assert by_band(load(text)).verdict == "refuted"


def test_a_fault_far_down_the_branches_of_a_choice_is_found(load):
    system = oridsl.compile(load(CHOOSER))
    *_, (x, y) = walk(system.seed.beads[-1].site, oridsl.fold(system, 60, "first").path)
    wall = f"seed {{ at ({x}, {y - 40}) SE stone^80  at (0, 0) E"
    report = by_band(load(edited(CHOOSER, ("seed {", wall), ("t0..t5", "t0..t5, stone"))))
    assert report.verdict == "refuted"
    assert report.step > 40
    assert report.instance.submodule == report.closure.refutation.obligation.submodule


def test_a_fold_whose_branches_all_halt_is_proved(load, tmp_path):
    report = by_band(load(HALTER))
    assert "every branch halts" in report.closure.facts[1]
    assert verifies(report, tmp_path).valid
    assert by_band(load(edited(HALTER, ("at (3, 0) wall", "")))).verdict == "refuted"


def test_zigs_and_zags_with_heights_and_values(load, tmp_path):
    assert verifies(by_band(load(COUNTER)), tmp_path).valid
    swapped = [("starts top     reads 1  ends top ", "starts top     reads 2  ends top ")]
    assert by_band(load(edited(COUNTER, *swapped) + "value 2 = g.1 g.2")).verdict == "refuted"


WESTWARD = (
    GLIDER[: GLIDER.index("environment")]
    + """
seed { mirrored g_top }
transcript periodic { g }
"""
)


def test_a_brick_folds_mirrored_only_if_it_may(load, tmp_path):
    assert by_band(load(WESTWARD)).verdict == "refuted"
    mirrorable = edited(WESTWARD, ("ends top ", "ends top mirrorable"))
    in_zags = edited(WESTWARD, ("{ g }", "{ zag { g } }"))
    for text in mirrorable, in_zags:
        assert verifies(by_band(load(text)), tmp_path).valid


def sensing(site, reads):
    return edited(
        WESTWARD,
        ("mirrored g_top", "g_top g_top"),
        ("starts top ", f"starts top reads {reads}"),
        ("  rules {", f"  senses {site}\n  rules {{"),
    )


def test_a_bead_that_shows_a_value_is_remembered_when_buried(load, tmp_path):
    report = by_band(load(sensing((-5, 1), 0) + "value 0 = 589"))
    assert report.closure.band.fixpoint.tape.kept == {"589"}
    assert verifies(report, tmp_path).valid


def test_a_forgotten_bead_is_not_nothing(load, tmp_path):
    assert verifies(by_band(load(sensing((-5, -4), "nothing"))), tmp_path).valid
    assert by_band(load(sensing((-5, 1), "nothing"))).verdict == "refuted"


def test_the_height_after_twins_is_unknown(load, tmp_path):
    text = """
        delay 1 types x
        submodule m beads 1 {
          brick m_t starts top ends top folds E
          brick m_b starts bottom ends bottom folds E
        }
        submodule n beads 2 { brick n_b starts bottom halts folds E }
        seed { at (0, -1) x^4  at (-1, 1) x^4  at (3, 0) x  at (-1, 0) x x }
        transcript periodic { m n }
    """
    assert verifies(by_band(load(text)), tmp_path).valid


def test_loose_beads_lie_in_the_automaton_and_its_pictures(ori, tmp_path, cli):
    lines = [line for line in CHOOSER.splitlines() if not line.startswith("submodule down")]
    design = ori(edited("\n".join(lines), ("{ down bend", "{ t2 t3 bend")))
    automaton, page, picture = (tmp_path / name for name in ("a.json", "r.html", "a.svg"))
    options = ["--backend", "sim", "--jobs", 1, "--automaton", automaton, "--report", page]
    assert cli("check", design, *options).status == 0
    listed = json.loads(automaton.read_text())["environments"]
    assert {each["bead"] for each in listed if not each["submodule"]} == {"t2", "t3"}
    assert "The brick automaton" in page.read_text()
    assert "this seed and every length" in page.read_text()
    assert cli("draw", design, "--kind", "automaton", "-o", picture).status == 0
    assert "loose beads" in picture.read_text()
