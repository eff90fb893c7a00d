"""The closure over rows: every environment that a design's rows can produce, at any size.

docs/closure.md gives the induction that this package carries out.
"""
