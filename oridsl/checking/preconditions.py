"""Which subjects and options a check accepts."""

from typing import TypeGuard

from oridsl.errors import bad_input
from oridsl.language.design import Design
from oridsl.model.system import System, require_oblivious


def has_bricks_to_check(subject: Design | System) -> TypeGuard[Design]:
    """If not, the subject is only a fold, which is checked as a flat system."""
    return isinstance(subject, Design) and bool(subject.submodules or not subject.has_system)


def require_checkable(subject: Design | System, closure: bool, lowest: bool) -> None:
    """Refuse what has no answer, before any time is spent on it."""
    if closure or lowest:
        require_oblivious(subject.dynamics, "the closure" if closure else "--global")
    if lowest and not has_bricks_to_check(subject):
        raise bad_input("nothing-to-check", "--global needs a design with bricks")
    if isinstance(subject, System):
        return
    _require_solved(subject)
    if not subject.has_system:
        require_oblivious(subject.dynamics, "the check of a declared environment")
    for brick in subject.bricks.values():
        if brick.halts:
            require_oblivious(subject.dynamics, "the check of a brick that halts", brick.place)


def _require_solved(design: Design) -> None:
    for submodule in design.submodules.values():
        if submodule.is_open:
            message = f"the rules or shapes of {submodule.name} are open"
            raise bad_input("open", message, submodule.place, "`oridsl synth` fills them in")
