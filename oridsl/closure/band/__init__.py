"""The closure over a band: one seed, a periodic transcript, and any number of steps.

docs/endless.md gives the induction, and the code cites its facts by name. Start at `search.py`.
"""
