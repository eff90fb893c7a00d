"""Fewer bead types for the same folds: labels share types, and the rules are chosen afresh."""
