"""The fast simulator. Importing anything in here loads Numba."""
