"""The brick automaton: every environment that a design's rows can produce, at any size.

docs/closure.md gives the induction that this package carries out.
"""


class OutsideMethod(Exception):
    """The design is not of the form that the induction needs. The message says why."""
