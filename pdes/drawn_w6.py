"""A new equation in each trial: diffusion, and five further Type-W terms."""

from identbench.stepping.drawing import EquationSampler

LABEL = "Drawn, 6 Type-W terms"
TRUTH: dict = {"u": {}}
ORDERS = (3, 3)
NEW_START_EACH_TRIAL = True

solve = EquationSampler("W(3,3)", terms=6).draw
