"""The chapters of the report. Each has a function that makes it from a `Run`."""
