"""The one type for an equation. Dicts of coefficients by name are for the public boundary.

Names such as u^2*u_xx and (u^2)_x need no SymPy. Any other spelling goes through `symbolic`.
"""
