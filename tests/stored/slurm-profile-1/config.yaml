executor: slurm
jobs: 100
latency-wait: 60

# Each rule works out its memory and time from the size of the data. A retry asks for more.
retries: 2

# Name your account and partition here, if your cluster has no defaults.
# default-resources:
#   slurm_account: my_account
#   slurm_partition: short

# Most jobs take seconds, so each submission runs several. Fits go in homespread's own batches,
# since Snakemake would delete all of a group's results if one of them failed.
config: [batch=10]
cores: 2
groups:
  table: table
  figure: figure
group-components:
  table: 30
  figure: 15
