"""Rules and shapes from behaviour. docs/synthesis.md gives the method."""


class GaveUp(Exception):
    """A limit was reached. The message says which."""
