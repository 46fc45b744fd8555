"""Mathematical text, read into SymPy and never run as code.

SymPy takes long to import, and an adapter's environment may lack it. So the rest of the package
imports these modules inside the functions that need them.
"""
