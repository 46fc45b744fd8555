"""A new equation in each trial: diffusion, and one further Type-S term."""

from identbench.stepping.drawing import EquationSampler

LABEL = "Drawn, 2 Type-S terms"
TRUTH: dict = {"u": {}}
ORDERS = (3, 3)
NEW_START_EACH_TRIAL = True

solve = EquationSampler("S(3,3)", terms=2).draw
