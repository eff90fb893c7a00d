"""Proof obligations, the two back ends, and verdicts."""
