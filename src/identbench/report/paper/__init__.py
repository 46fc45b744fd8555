"""The figures and tables of the S-IDENT paper. A module's `make(job)` writes its items."""
