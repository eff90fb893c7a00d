"""Text is given its meaning, refused or warned of, and never handed to a neighbour."""

import random

import pytest

import oridsl
from oridsl.language.compiler import compile_design
from oridsl.language.loader import load_design

HEAD = """delay 2 arity 2 types a, b, c, zero, nought, one
value 0 = zero | nought  value 1 = one
rules { a - b, c }
submodule m beads 3 {
  senses (0, -1)
  brick m_e folds E E E
  brick m_0 starts top reads 0 ends bottom folds E SE SW
  brick m_t starts top ends top folds E E E
}
module all { a b c zero nought one }
"""


def design(text, head=HEAD):
    return load_design("design.ori", text=head + text)


def environment(block):
    return f"environment e for m_e {{ {block} }}"


def verdict(text):
    return oridsl.check(design(text, ""), backend="sim", jobs=1).verdict


@pytest.mark.parametrize("seed", range(40))
def test_an_open_site_is_proved_just_if_each_option_is(seed):
    rng = random.Random(seed)
    rules = " ".join(f"1 - {each}" for each in ("a", "b", "wall") if rng.random() < 0.7)
    spent = rng.choice(["", "spent 1"])
    block, path = rng.choice(
        [
            (f"at (-1, 2) wall  at (0, 0) stem {{}} {spent}", "SW"),
            (f"at (-2, 0) wall  at (2, 0) {{}} {spent}  at (0, 0) stem", "E"),
            (f"at (-2, 0) {{}} {spent}  at (2, 0) wall  at (0, 0) stem", "E"),
        ]
    )
    text = (
        f"delay 1 arity 1 types a, b, wall, stem\n"
        f"submodule m beads 1 {{ brick m_1 folds {path} rules {{ {rules} }} }}\n"
        "environment e for m_1 { BLOCK }"
    )
    verdicts = [verdict(text.replace("BLOCK", block.format(each))) for each in ("a", "b")]
    expected = "proved" if verdicts == ["proved", "proved"] else "refuted"
    assert verdict(text.replace("BLOCK", block.format("either(a, b)"))) == expected


@pytest.mark.parametrize("name", ["either_last", "spent_open"])
def test_the_shared_cases_are_refuted(shared, name):
    assert verdict((shared / "cases" / "verdicts" / f"{name}.ori").read_text()) == "refuted"


@pytest.mark.parametrize(
    ("block", "heads"),
    [
        ("c either(a, b)", [("a", (1, 0)), ("b", (1, 0))]),
        ("either(a, b)", [("a", (0, 0)), ("b", (0, 0))]),
        ("m_e either(a) at (5, 5) anything", [("a", (3, 0))]),
        ("c at (5, 5) either(empty, a)", [("c", (0, 0))]),
        ("c empty", [("c", (0, 0))]),
        ("c at (5, 5) either(empty, a) spent 1", [("c", (0, 0))] * 2),
    ],
)
def test_the_growing_end(block, heads):
    loaded = design(environment(block))
    assert [each.environment.beads[-1] for each in loaded.declared] == heads
    assert not loaded.warnings


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (environment("c either(empty, a)"), "growing-end"),
        (environment("c anything"), "growing-end"),
        (environment("c at (5, 5) either(a, b)"), "growing-end"),
        (environment("c empty either(a, b)"), "growing-end"),
        (environment("spent 1 a"), "misplaced"),
        (environment("a at (5, 5) spent 1 b"), "misplaced"),
        (environment("a empty spent 1 b"), "misplaced"),
        (environment("a spent 1 spent 2"), "duplicate"),
        (environment("{ anything spent 1 }^4 a"), "limit"),
        (environment("either(m_e, a) b"), "misplaced"),
        (environment("either(all, a) b"), "misplaced"),
        (environment("a") + " then { either(SE, a) }", "misplaced"),
        (environment("a either(a, b) SW b bond 1 - 3"), "bond"),
        (environment("a anything SW c W b bond 1 - 3"), "bond"),
        (environment("a SE^2 b"), "misplaced"),
        (environment("mirrored row") + " module row { zig { m_e } }", "misplaced"),
        ("environment e for m_0 { at (1, -1) either(zero, one) at (0, 0) a }", "reads"),
        ("module twice(n, n) { a^n }", "duplicate"),
        ("spacer s beads 1 { interface 1 interface 2 }", "conflict"),
        ("spacer s beads 1 { senses (1, 1) senses (1, -1) }", "conflict"),
        ("types x8..x010", "range"),
        ("spacer s beads 1 { rules ? } seed { zig { m_0 m_t } }", "starts"),
    ],
)
def test_refused(text, code):
    with pytest.raises(oridsl.InputError) as caught:
        design(text)
    (error,) = caught.value.diagnostics
    assert (error.code, error.place.line) == (code, HEAD.count("\n") + 1)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (environment("m_e at (5, 5) either(a, b)"), "growing-end"),
        (environment("a spent 3"), "range"),
        (environment("a") + " then { empty b }", "no-effect"),
        ("seed { a at (5, 5) }", "no-effect"),
        ("seed { at (1, 1) at (5, 5) a }", "no-effect"),
        ("module far { at (1, 1) a } seed { mirrored far }", "no-effect"),
        (environment("a") + " seed { a }", "no-effect"),
        ("seed { a SE m_e }", "no-effect"),
        ("seed { a if true { SE } b }", "no-effect"),
        ("param n = 1 transcript { if true { let n = 2 } a^n }", "no-effect"),
        ("seed { zag { a^2 } }", "heading"),
        ("module NE { a } seed { NE b }", "hidden"),
        ("module a { b }", "hidden"),
        ("seed { zig { m_0^2 } }", "starts"),
    ],
)
def test_warned_of(text, code):
    assert [each.code for each in design(text).warnings] == [code]


def test_spent_under_unbounded_arity_is_warned_of():
    loaded = design(environment("a spent 1"), HEAD.replace("arity 2", ""))
    assert [each.code for each in loaded.warnings] == ["no-effect"]


def test_a_brick_may_read_an_open_site_whose_options_agree():
    assert design("environment e for m_0 { at (1, -1) either(zero, nought) at (0, 0) a }").declared


def test_an_open_site_parts_two_beads_that_may_then_bond():
    (asked,) = design(environment("a anything SW b bond 1 - 2")).declared
    assert asked.environment.spent == (1, 1)


def test_mirrored_reflects_the_loose_beads_of_a_module():
    loaded = design("module hook { b SE c } seed { a mirrored hook } transcript { a }")
    assert [bead.site for bead in oridsl.compile(loaded).seed.beads] == [(0, 0), (-1, 0), (-2, 1)]


def test_a_turner_that_opens_the_transcript_follows_the_row_before_it():
    def compiled(seed, periods):
        transcript = f"transcript periodic {{ turn t zag {{ m }} }} periods {periods}"
        return compile_design(design(f"turner t beads 6 {{ }} seed {{ {seed} }} {transcript}"))

    assert compiled("zag { m_e }", 2).instances[0].mirrored
    assert not compiled("zig { m_e }", 1).instances[0].mirrored
    with pytest.raises(oridsl.InputError, match="in some periods and not in others"):
        compiled("zig { m_e }", 2)


def test_a_range_that_counts_down_keeps_its_zeros():
    assert design("types x10..x08").labels[-3:] == ("x10", "x09", "x08")


def test_two_imports_that_each_have_a_seed(ori):
    ori("delay 1 types a seed { a }", "one.ori")
    ori("seed { a a }", "two.ori")
    both = 'use "one.ori" use "two.ori"'
    assert [each.code for each in load_design(ori(both)).warnings] == ["hidden"]
    assert not load_design(ori(both + " seed { a }")).warnings
