"""What to tell a user whose system may have been meant for the other dynamics."""

from dataclasses import replace

from oridsl.folding import glance
from oridsl.model.system import DynamicsKind, System
from oridsl.wording import count

_EARLY = 100_000
"""After so many beads, a tie is not put down to the dynamics."""

_FURTHER = 100
"""How many beads past the fault the other dynamics is followed."""


def other_dynamics_hint(system: System, beads: int, steps: int | None = None) -> str:
    """A sentence if a fold that stopped after `beads` goes on under the other dynamics, or "".

    It costs a second at most, so silence does not show that the other dynamics fails too.
    """
    ours = system.dynamics.kind
    other: DynamicsKind = "inertial" if ours == "oblivious" else "oblivious"
    if beads > _EARLY:
        return ""
    changed = replace(system, dynamics=replace(system.dynamics, kind=other))
    length = system.length(steps)
    folded = glance(changed, min(length, beads + _FURTHER))
    if folded is None or folded.beads <= beads:
        return ""
    # A fold that stops a few beads later has only met the same trouble in another way.
    if folded.status != "complete" and folded.beads <= beads + 2 * system.dynamics.delay:
        return ""
    how_far = "to the end" if folded.beads == length else f"for at least {folded.beads:,} beads"
    return (
        f"the fold stops after {count(beads, 'bead')} under the {ours} dynamics, and goes on "
        f"{how_far} under the {other} one: try --dynamics {other}"
    )
