"""Folding by equation (1)."""

from oridsl.folding.reference import fold, fold_all

__all__ = ["fold", "fold_all"]
