"""What is told about the equation found in a user's data: text, JSON, LaTeX and a plot."""
