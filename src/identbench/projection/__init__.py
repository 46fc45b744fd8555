"""The parts of Projected-IDENT, which docs/projected-ident.md derives."""
