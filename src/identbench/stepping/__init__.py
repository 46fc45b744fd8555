"""Solvers: for the equations in pdes/, and for any equation that a method finds."""
