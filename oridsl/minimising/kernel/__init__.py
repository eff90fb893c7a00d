"""The compiled local search. `layout.py` explains the data, and `moves.py` the method."""
