"""From people's files and arrays to checked trajectories, in three steps.

1. `formats` lists a file's `Variable`s, decoded by the format's own rules and not yet loaded.
2. `inference` takes those and the user's `Hints`, and gives a `Layout` for each run.
3. `assembly` loads the run that a `Layout` describes.

`steps` joins them, and settles last what only the loaded values tell, such as periodicity.
"""
