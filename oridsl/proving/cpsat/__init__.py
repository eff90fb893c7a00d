"""The CP-SAT back end. Importing it imports OR-Tools; it takes nothing from the simulator."""

from oridsl.proving.cpsat.proof import best_moves, decide

__all__ = ["best_moves", "decide"]
