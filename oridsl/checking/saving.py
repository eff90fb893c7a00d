"""A counterexample as a design that fails again."""

from oridsl.formats import ori
from oridsl.model.lattice import DIRECTIONS
from oridsl.proving.verdicts import Result


def counterexample_design(result: Result, lowest: bool = False) -> str:
    """A self-contained `.ori` text. If `lowest`, it fails only under `--global`."""
    asked, example = result.obligation, result.counterexample
    assert example is not None
    environment = example.environment
    after = [options[0] or "" for options in environment.successor] + [""]
    word = [*asked.types, *after[: after.index("")]]
    length = max((len(w.path) for w in asked.wanted if not w.halts), default=len(asked.types))
    types = {*word, *(bead.type for bead in environment.beads)}

    def unused(name: str) -> str:
        return unused(f"{name}_") if name in types else name

    submodule = unused(asked.submodule or "step")
    names = [unused(each.name if asked.submodule else "wanted") for each in asked.wanted]
    own, successor = ([ori.word(each) for each in part] for part in (word[:length], word[length:]))
    lines = [
        *ori.wrapped(result.reason.split(), "# "),
        f"# `oridsl check{' --global' * lowest}` refutes this file.",
        "",
        *ori.preamble(asked.dynamics, types),
        "",
        f"submodule {submodule} types",
        *ori.wrapped(", ".join(own).split(" ")),
        "{",
    ]
    for name, wanted in zip(names, asked.wanted, strict=True):
        lines.append(f"  brick {name} {'halts ' * wanted.halts}folds")
        lines += ori.wrapped((DIRECTIONS[direction] for direction in wanted.path), "    ")
    lines += [f"  choice {' | '.join(names)}"] * (len(names) > 1) + ["}", ""]
    if names:
        lines.append(f"environment {ori.quoted(asked.environment_name)} for {', '.join(names)} {{")
        lines += ori.laid(environment.beads, environment.spent)
        lines.append(f"}} then {{ {' '.join([*successor, 'empty'])} }}")
    else:
        lines += ["seed {", *ori.laid(environment.beads), "}", ""]
        lines.append(f"transcript {{ {' '.join([submodule, *successor])} }}")
    return "\n".join(lines) + "\n"
