# ./run snakemake --profile workflow/profiles/slurm
# Each rule states its threads, memory and run time. See docs/how-to/clusters.md.
executor: slurm
jobs: 100
local-cores: 1
latency-wait: 60   # a shared file system may show an output late
retries: 1         # after a lost node; a job gives the same result the second time
keep-going: true

# If your cluster has no defaults for these:
# default-resources:
#   slurm_account: my_account
#   slurm_partition: short
