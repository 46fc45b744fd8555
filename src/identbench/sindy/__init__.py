"""All that only the methods built on pysindy use."""
