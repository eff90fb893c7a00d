"""A language, simulator, checker and synthesiser for oritatami systems."""

__version__ = "0.1.0"
