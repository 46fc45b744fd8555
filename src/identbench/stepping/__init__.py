"""Spectral solvers for the equations in pdes/."""
