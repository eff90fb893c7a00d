"""The band against real folds, on random systems and designs that start from text."""

import random
from collections import Counter

import oridsl
from oridsl.formats import ori as ori_format
from oridsl.model.lattice import format_path, mirror_path
from tests.closure.band.real import (
    by_band,
    closed,
    outcome_sets,
    proved_steps,
    real_steps,
    verifies,
)
from tests.random_periodic import random_system_text


def random_system(number, folder):
    path = folder / "system.json"
    path.write_text(random_system_text(random.Random(number)))
    return oridsl.load(path, warn=lambda warning: None)


def test_no_system_that_is_proved_fails(sample, tmp_path):
    verdicts, late = Counter(), 0
    for number in range(sample(60, 2_000)):
        system = random_system(number, tmp_path)
        report = closed(system)
        verdicts[report.verdict] += 1
        if report.verdict == "proved":
            assert real_steps(system, 10_000) <= proved_steps(report.closure), number
            assert verifies(report, tmp_path).valid, number
        elif report.verdict == "refuted":
            folded = oridsl.fold(system, report.step + 1)
            assert (folded.status != "complete", folded.beads) == (True, report.step), number
            late += report.step > 600
    print(f"{dict(verdicts)}; {late} fail only after 600 steps")
    assert verdicts["proved"] and late


def random_cuts(length, chance):
    ends = sorted({length, *(chance.randint(1, length) for _ in range(2))})
    return [end - start for start, end in zip([0, *ends], ends, strict=False)]


def declarable(system, cuts, chance):
    """The options that a short fold shows for each stretch; None if they cannot be declared."""
    options = [set() for _ in cuts]
    for _ in range(3):
        for number, paths in outcome_sets(system, cuts, 12, chance):
            options[number].add(paths)
            if len(set(paths)) < len(paths) or len(paths) > 3 or b"" in paths:
                return None
    return options if all(0 < len(each) <= 4 for each in options) else None


def design_text(system, cuts, options, chance):
    """Some single beads stay loose, and some bricks are declared by their mirror image."""
    lines, word, start = ori_format.preamble(system.dynamics, system.bead_types), [], 0
    for number, length in enumerate(cuts):
        types, start = system.transcript[start : start + length], start + length
        if length == 1 and all(len(paths) == 1 for paths in options[number]):
            word += types
            options[number] = {(bytes([direction]),) for direction in range(6)}
            continue
        word.append(f"s{number}")
        lines.append(f"submodule s{number} types {', '.join(types)} {{")
        for index, paths in enumerate(sorted(options[number])):
            mirrored = chance.random() < 0.3
            names = [f"b{number}_{index}_{way}" for way in range(len(paths))]
            for name, path in zip(names, paths, strict=True):
                claims = ["halts"] if len(path) < length else []
                claims += ["mirrorable"] if mirrored else []
                shape = format_path(mirror_path(path) if mirrored else path)
                lines.append(f"  brick {name} {' '.join(claims)} folds {shape}")
            lines += [f"  choice {' | '.join(names)}"] if len(names) > 1 else []
            if mirrored:
                options[number].add(tuple(sorted(map(mirror_path, paths))))
        lines.append("}")
    lines += ["seed {", *ori_format.laid(system.seed.beads), "}"]
    return "\n".join([*lines, f"transcript periodic {{ {' '.join(word)} }}"])


def test_no_design_that_is_proved_leaves_its_bricks(sample, tmp_path, ori):
    verdicts = Counter()
    for number in range(sample(60, 800)):
        system, chance = random_system(number, tmp_path), random.Random(number)
        cuts = random_cuts(len(system.transcript), chance)
        if max(cuts) > 6 or not (options := declarable(system, cuts, chance)):
            continue
        text = design_text(system, cuts, options, chance)
        design = oridsl.load(ori(text), warn=lambda warning: None)
        report = by_band(design)
        verdicts[report.verdict, "choice" in text, "halts" in text] += 1
        if report.verdict == "proved":
            assert verifies(report, tmp_path).valid, number
            for _ in range(3 if "choice" in text else 1):
                for stretch, paths in outcome_sets(system, cuts, sample(40, 200), chance):
                    assert paths in options[stretch], number
    print(f"by verdict, choices and halts: {dict(verdicts)}")
    assert {"proved", "refuted"} <= {verdict for verdict, _, _ in verdicts}
