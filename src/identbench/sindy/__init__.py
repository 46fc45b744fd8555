"""All that only the SINDy family of methods uses, including every use of pysindy."""
