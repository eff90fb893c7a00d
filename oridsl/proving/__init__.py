"""Verdicts and the two back ends: one obligation in, one result out."""
