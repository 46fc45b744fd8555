"""Figures and tables: their style, their file formats and their captions."""
