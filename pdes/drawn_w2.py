"""A new equation in each trial: diffusion, and one further Type-W term."""

from identbench.stepping.drawing import Lottery

LABEL = "Drawn, 2 Type-W terms"
TRUTH: dict = {"u": {}}
ORDERS = (3, 3)
NEW_START_EACH_TRIAL = True

solve = Lottery("W(3,3)", terms=2).draw
