"""The weak form: test functions sized from the data's spectrum, and the system they give."""
