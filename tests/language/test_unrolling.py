import pytest

from oridsl import load
from oridsl.language.compiler import compile_design


@pytest.mark.parametrize("name", ["counter", "glider", "nfa"])
def test_the_labels_and_the_rows_agree_with_the_instances(name):
    compiled = compile_design(load(f"shipped:{name}.ori"))
    labels, starts = [], {}
    for instance in compiled.instances:
        assert instance.start == len(labels)
        labels += compiled.design.submodules[instance.submodule].types
        if instance.row is not None:
            starts.setdefault(instance.row, instance.start)
    assert tuple(labels) == compiled.system.transcript
    assert [row.start for row in compiled.rows] == list(starts.values())
