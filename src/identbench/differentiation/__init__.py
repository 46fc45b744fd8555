"""Derivatives of noisy samples by linear filters."""
