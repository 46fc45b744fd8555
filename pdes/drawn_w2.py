"""A new equation in each trial: diffusion, and one further Type-W term."""

from identbench.stepping.drawing import EquationSampler

LABEL = "Drawn, 2 Type-W terms"
TRUTH: dict = {"u": {}}
ORDERS = (3, 3)
NEW_START_EACH_TRIAL = True

solve = EquationSampler("W(3,3)", terms=2).draw
