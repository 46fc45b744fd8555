# snakemake --profile profiles/slurm; docs/workflow.md explains it. The rules declare their own
# memory and run time.
executor: slurm
jobs: 100
latency-wait: 60 # a shared file system may take a while to show a finished job's output
