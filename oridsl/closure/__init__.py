"""Finite sets of obligations that cover infinitely many folds."""


class OutsideMethod(Exception):
    """The design is not of the form that the induction needs. The message says why."""
