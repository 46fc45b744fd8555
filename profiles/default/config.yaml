# Snakemake applies these options to every run of the Snakefile beside this folder.
cores: all
scheduler: greedy # the default solves an integer program each time a job ends
nolock: true # the workflow takes a lock of its own, which a killed run cannot leave behind
rerun-incomplete: true
rerun-triggers: [mtime] # digests in file names and stamps track code and parameters
