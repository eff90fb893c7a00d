import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oridsl.automata import Automaton, design_parameters, load_automaton
from oridsl.errors import InputError
from tests.fuzzing import damaged

YAML = """states: [even, odd']
alphabet: [a, b]
initial: even
accepting: [even]
transitions:
  - [even, a, odd']
  - [odd', b, even]
"""
JFLAP = """<?xml version="1.0" encoding="UTF-8" standalone="no"?><!--A comment.--><structure>&#13;
<type>fa</type>
<automaton>
<state id="0" name="even"><x>1.0</x><y>2.0</y><initial/><final/></state>
<state id="7" name="odd'"/>
<transition><from>0</from><to>7</to><read>a</read></transition>
<transition><from>7</from><to>0</to><read>b</read></transition>
</automaton>
</structure>
"""
CODES = "codes:\n  states: {even: 101}\n  letters: {$: 01}\n  transitions: [[even, $, qAcc]]\n"
TEXTS = {"a.yaml": YAML, "a.jff": JFLAP}
AUTOMATON = Automaton(
    ("even", "odd'"), ("a", "b"), "even", ("even",), (("even", "a", "odd'"), ("odd'", "b", "even"))
)
PIECES = [*"[]{}<>/,:='\"\n\t-?#!|%\0ε", "&x ", "*x", "---\n", "<<: ", "&amp;", "<initial/>", "  "]


@pytest.fixture
def load(tmp_path):
    def load(text, name="a.yaml"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_automaton(tmp_path / name)

    return load


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_as_people_save_them(load, name, encoding):
    text = "\n" + TEXTS[name].replace("\n", "\r\n").replace("  ", "\t").replace("'", "′", 1)
    assert load(text.rstrip().encode(encoding), name) == AUTOMATON


def test_yaml_pasted_from_a_pdf(load):
    text = YAML.replace("- ", "–\u00a0").replace("'", "’").replace("[a,", "[“a”,")
    assert load(text) == AUTOMATON


def test_names_stay_as_typed(load):
    names = ("0", "010", "no", "on", "1.50", "null", "~", "2001-01-01", "0x1F")
    automaton = load(f"states: [{', '.join(names)}]\nalphabet: [1, 01, off]\ninitial: 010")
    assert (automaton.states, automaton.alphabet) == (names, ("1", "01", "off"))
    assert (automaton.initial, automaton.accepting, automaton.transitions) == ("010", (), ())


def test_aliases_and_empty_keys(load):
    automaton = load("states: &all [p, q]\nalphabet:\ninitial: p\naccepting: *all\ntransitions:\n")
    assert automaton == Automaton(("p", "q"), (), "p", ("p", "q"), ())


def test_old_jflap_files_have_no_automaton_element_and_no_names(load):
    text = JFLAP.replace("<automaton>", "").replace("</automaton>", "").replace('name="even"', "")
    assert load(text, "a.xml").states == ("q0", "odd'")


@pytest.mark.parametrize(
    ("name", "old", "new", "code", "line", "said"),
    [
        ("a.yaml", "accepting", "acepting", "unknown-key", 4, "did you mean accepting?"),
        ("a.yaml", "accepting: [even]", "initial: even", "duplicate-key", 4, "line 3"),
        ("a.yaml", "initial: even\n", "", "missing-key", 1, "initial"),
        ("a.yaml", "initial: even", "initial: evn", "unknown-state", 3, "did you mean even?"),
        ("a.yaml", "initial: even", "initial: [even]", "bad-value", 3, "one state"),
        ("a.yaml", "[even]", "even", "bad-value", 4, "brackets"),
        ("a.yaml", "b, even]", "c, even]", "unknown-letter", 7, "add it to alphabet"),
        ("a.yaml", "b, even]", "$, even]", "unknown-letter", 7, '"$"'),
        ("a.yaml", "b, even]", "ε, even]", "epsilon", 7, "ε-transitions"),
        ("a.yaml", "b, even]", '"", even]', "epsilon", 7, "ε-transitions"),
        ("a.yaml", "b, even]", "null, even]", "epsilon", 7, "ε-transitions"),
        ("a.yaml", "b, even]", "even]", "bad-value", 7, "ε-transitions"),
        ("a.yaml", "[a, b]", "[a, b, ε]", "epsilon", 2, "ε-transitions"),
        ("a.yaml", "[a, b]", "[a, b, a]", "duplicate-name", 2, "twice"),
        ("a.yaml", "[a, b]", "[a b]", "bad-name", 2, "space"),
        ("a.yaml", "[a, b]", "[a, b", "syntax", 3, "not YAML"),
        ("a.yaml", "[a, b]", "!!python/tuple [a, b]", "syntax", 2, "tag"),
        ("a.yaml", "[a, b]", "&loop [*loop]", "syntax", 2, "anchor"),
        ("a.yaml", "[a, b]", "[" * 100_000, "limit", 2, "nested"),
        ("a.yaml", "[a, b]", "[&x a" + ", *x" * 1001 + "]", "limit", 2, "aliases"),
        ("a.yaml", "initial", "---\ninitial", "syntax", 3, "second"),
        ("a.jff", ">fa<", ">pda<", "unsupported", 2, "not a finite automaton"),
        ("a.jff", "<read>b</read>", "<read/>", "epsilon", 7, "ε-transitions"),
        ("a.jff", "<read>b<", "<read>a,b<", "unsupported", 7, "one transition for each"),
        ("a.jff", "<to>7", "<to>8", "unknown-state", 6, '"8"'),
        ("a.jff", "<to>7</to>", "", "missing-key", 6, "<to>"),
        ("a.jff", "<initial/>", "", "bad-value", 3, "initial"),
        ("a.jff", 'id="7"', 'id="0"', "bad-value", 5, "id"),
        ("a.jff", "odd'", "even", "duplicate-name", 5, "twice"),
        ("a.jff", "</automaton>", "", "syntax", 9, "not XML"),
        ("a.jff", "<x>", "<x>" * 100_000, "limit", 4, "nested"),
        ("a.jff", "<!--", '<!DOCTYPE s [<!ENTITY e "e">]><!--', "syntax", 0, "DOCTYPE"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_faults_have_a_place_and_a_cause(load, name, old, new, code, line, said):
    with pytest.raises(InputError) as caught:
        load(TEXTS[name].replace(old, new), name)
    found = caught.value.diagnostics[0]
    assert (found.code, found.place.line) == (code, line)
    assert said in found.message + found.hint


def test_one_run_reports_every_unknown_name_where_it_stands(load):
    with pytest.raises(InputError) as caught:
        load("# αβγ\n" + YAML.replace("[even, a, odd']", "[x, y, z]"))
    places = [(each.place.line, each.place.column) for each in caught.value.diagnostics]
    assert places == [(7, 6), (7, 9), (7, 12)]


def test_aliases_that_would_expand_without_bound_are_refused(load):
    levels = [f"k{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]" for i in range(20)]
    with pytest.raises(InputError, match="aliases expanded"):
        load("\n".join(["k0: &a0 x", *levels]))


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ("101", "10", 9, "must be 3 bits"),
        ("101", "1x1", 9, "bit string"),
        ("101", "101, qAcc: 101", 9, "same code"),
        ("{even", "{evn", 9, "did you mean even?"),
        ("01}\n  t", "1}\n  t", 10, "must be 2 bits"),
        ("01}\n  t", "01, a: 100}\n  t", 10, "must be 3 bits"),
        ("letters", "leters", 10, "did you mean letters?"),
        ("[[even", "[[odd'", 11, "no such transition"),
    ],
)
def test_bad_codes(load, old, new, line, said):
    with pytest.raises(InputError, match=said) as caught:
        design_parameters(load(YAML + CODES.replace(old, new)), "")
    assert caught.value.diagnostics[0].place.line == line


@pytest.mark.parametrize(("name", "text"), [("a.yaml", YAML + CODES), ("a.jff", JFLAP)], ids=TEXTS)
def test_damaged_files_give_an_automaton_or_a_diagnostic(load, sample, name, text):
    @settings(max_examples=sample(150, 2000))
    @given(damaged(text, PIECES) | st.binary(max_size=30))
    def check(text):
        try:
            parameters = design_parameters(load(text, name), "")
        except InputError as error:
            assert all(each.place for each in error.diagnostics)
            assert str(error).encode()
        else:
            assert len(parameters["initial"]) == len(parameters["origins"])

    check()
