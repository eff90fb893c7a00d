"""Rule 110, with its tape in the seed."""

import random

import oridsl


def generations(tape, count):
    """The automaton, computed directly."""
    born = {"001", "010", "011", "101", "110"}
    for _ in range(count):
        padded = f"0{tape}0"
        tape = "".join("01"[padded[at : at + 3] in born] for at in range(len(tape)))
        yield tuple(map(int, tape))


def test_it_is_proved_for_every_tape_and_its_certificate_verifies(cli, tmp_path):
    run = cli("check", "shipped:rule110.ori", "--certificate", tmp_path, "--json", "--jobs", 1)
    assert (run.status, run.json["closure"]["covers"]) == (0, "all values of the parameters")
    assert run.json["expect"]["passed"]
    assert cli("verify", tmp_path, "--design", "shipped:rule110.ori", "--recompile").status == 0


def test_its_rows_are_the_generations_and_the_tape_is_in_the_seed_alone():
    chance, transcripts = random.Random(110), {}
    for _ in range(50):
        tape, count = "".join(chance.choices("01", k=chance.randint(1, 24))), chance.randint(1, 12)
        design = oridsl.load("shipped:rule110.ori", {"tape": tape, "count": count})
        system = oridsl.compile(design)
        assert transcripts.setdefault(len(tape), system.transcript) == system.transcript
        folded = oridsl.fold(system)
        assert folded.status == "complete"
        assert oridsl.read_rows(design, folded)[1::2] == list(generations(tape, count)), tape


def test_it_fills_in_its_open_specification():
    solved, asked = (oridsl.load(f"shipped:rule110{kind}.ori") for kind in ("", ".open"))
    shapes = {name: brick.path for name, brick in solved.bricks.items()}
    for name, brick in asked.with_shapes(shapes).bricks.items():
        assert vars(brick) | {"place": None} == vars(solved.bricks[name]) | {"place": None}
