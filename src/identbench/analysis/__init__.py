"""What the table of trials says: rates, tests, rankings and the comparison with the paper."""
