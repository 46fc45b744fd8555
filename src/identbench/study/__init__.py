"""The study: from the configuration to the table of trials."""
