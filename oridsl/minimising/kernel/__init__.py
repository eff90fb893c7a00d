"""The compiled local search. `layout.py` explains the data, and `repair.py` the method."""
