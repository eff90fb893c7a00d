from oridsl.checking.explain import explain
from oridsl.proving.global_minimum import prove_lowest
from oridsl.proving.prove import prove
from tests.proving.samples import obligation_of, random_obligation

DRAWING = r"""
wanted: score 1            rival: score 2
SW W                       E SE

      .   .   .                  .   .   .

    .   .   .   .              .   .   .   .

  .   a   @   .   b          .   a   @---1 * b
     *   /                                \ *
.   2---1   .   .   .      .   .   .   .   2   .

  .   .   .   .   .          .   .   .   .   .

@ = h   1 = a   2 = b
a = w   b = x
@ last stabilised bead   o other bead   . free site   * bond   1, 2, ... nascent beads
"""


def test_the_two_look_aheads_stand_side_by_side():
    beads = {(2, 0): "x", (-1, 0): "w"}
    obligation = obligation_of("ab", ["SW W"], beads, [("a", "x"), ("b", "x"), ("b", "w")], delay=2)
    assert explain(prove(obligation, "both")) == DRAWING.strip()


def test_every_refutation_shows_each_of_its_bonds():
    faults = set()
    for obligation in [*map(random_obligation, range(60)), obligation_of("a", [], {})]:
        for result in prove(obligation, "sim"), prove_lowest(obligation):
            text, example = explain(result), result.counterexample
            if example is None:
                assert text == ""
                continue
            faults.add(example.fault)
            bonds = sum(move.bonds.bit_count() for move in example.wanted + example.rival)
            assert text.count("*") == bonds + 1  # and one in the legend
    assert faults == {"beaten", "tie", "blocked", "not-trapped", "no-brick"}


def test_a_name_cannot_steer_the_terminal():
    text = explain(prove(obligation_of("a", ["E"], {(1, 0): "\x1b[2J"}), "sim"))
    assert "a = ?[2J" in text
