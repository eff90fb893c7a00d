"""The closure over rows under a bounded arity, held to real folds."""

import copy
import random
from collections import Counter

import pytest

from oridsl.checking.check import check
from oridsl.checking.walk import environments_met
from oridsl.closure.rows.automaton import derive
from oridsl.language.compiler import compile_design
from oridsl.model.lattice import ORIGIN, neighbours, walk, within_reach
from tests.closure.test_soundness import COUNTER, design, felt, folds_into_bricks
from tests.verifying.test_verify import brick, certify, forged, submodule


def binding(asked):
    """The arity spent by the beads that a brick can feel and that could run out of it."""
    environment, arity = asked.environment, asked.dynamics.arity
    taken = {bead.site for bead in environment.beads}
    heads = [ORIGIN, *(site for brick in asked.wanted for site in walk(ORIGIN, brick.path))]
    room = within_reach(heads, taken, asked.dynamics.delay - 1) - taken
    return frozenset(
        (bead.site, used)
        for bead, used in zip(environment.beads, environment.spent, strict=False)
        if used and (free := len(room.intersection(neighbours(bead.site)))) and used + free > arity
    )


def mutant(chance):
    """The counter with a few more rules, between beads that come close in its fold."""
    plain = design(COUNTER, width=1, count=1)
    near = [each.obligation for each in environments_met(compile_design(plain)).found]
    pairs = [
        (chance.choice(asked.types), chance.choice(asked.environment.beads).type)
        for asked in chance.choices(near, k=chance.randint(0, 4))
    ]
    rules = " ".join(f"{a} - {b}" for a, b in pairs)
    return f"arity {chance.choice([3, 4, 4])}  rules {{ {rules} }}\n{COUNTER}"


def test_real_folds_meet_only_environments_of_the_closure_with_the_arity_spent(sample):
    chance, tally = random.Random(5), Counter()
    for _ in range(sample(3, 60)):
        text = mutant(chance)
        known = {(felt(each), binding(each)) for each in derive(design(text)).obligations}
        real = check(design(text, width=3, count=9), backend="sim", jobs=1)
        for result in real.results:
            if result.obligation.wanted and "fold" in result.obligation.environment_name:
                assert (felt(result.obligation), binding(result.obligation)) in known
                tally["binding" if binding(result.obligation) else "free"] += 1
    assert tally["binding"] and tally["free"]


@pytest.mark.parametrize(("arity", "verdict"), [(5, "proved"), (4, "proved"), (3, "refuted")])
def test_the_counter_needs_an_arity_of_4(arity, verdict):
    subject = design(f"arity {arity}\n{COUNTER}", width=2, count=5)
    report = check(subject, backend="sim", closure=True, jobs=1)
    assert report.closure.verdict == verdict
    assert folds_into_bricks(subject) == (verdict == "proved")
    assert verdict == "refuted" or report.closure.covers == "all values of the parameters"


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    return certify(
        design(f"arity 4\n{COUNTER}", width=1, count=2), tmp_path_factory.mktemp("proof")
    )[1]


def test_a_certificate_holds_the_arity_spent(certificate, tmp_path):
    assert certificate["format"] == "oritatami-certificate/2" and certificate["arity"] == 4
    assert any(each["spent"] for each in certificate["environments"])
    assert forged(certificate, tmp_path)


def forget_spent(document):
    next(each for each in document["environments"] if each["spent"])["spent"].pop()


@pytest.mark.parametrize(
    "forge", [forget_spent, lambda d: d.update(arity=None), lambda d: d.update(arity=3)]
)
def test_a_certificate_with_another_arity_is_rejected(certificate, tmp_path, forge):
    document = copy.deepcopy(certificate)
    forge(document)
    result = forged(document, tmp_path)
    assert not result and "sealed" not in result.reason


def test_a_certificate_cannot_read_nothing_where_the_arm_may_be(certificate, tmp_path):
    document = copy.deepcopy(certificate) | {"arm": [[-4, ["wall"]]] * 6}
    submodule(document, "drop")["senses"] = [[-12, 30]]
    brick(document, "drop_t")["reads"] = -1
    assert "beside the arm" in forged(document, tmp_path).reason
