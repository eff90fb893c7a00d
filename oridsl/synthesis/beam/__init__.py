"""A beam search that grows a unit's bricks and their rules together, one bead at a time.

The rules of a bead matter for the first time when it enters the look-ahead, delay - 1 steps
before it is placed. So each step has a few pairs to decide, and leaves earlier steps as they
were. The search keeps many partial solutions, and tries a few decisions for each. It is far
faster than the SAT solver, but it cannot show that there is no solution.
"""
