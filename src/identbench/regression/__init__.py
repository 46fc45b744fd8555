"""Sparse least squares from the inner products of the columns alone."""
