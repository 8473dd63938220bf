executor: slurm
jobs: 100
latency-wait: 60

# Each rule works out its memory and time from the size of the data. A retry asks for more.
retries: 2

# Name your account and partition here, if your cluster has no defaults.
# default-resources:
#   slurm_account: my_account
#   slurm_partition: short

# Most jobs take seconds, so each submission runs several of them, two at a time.
cores: 2
groups:
  prepare: prepare
  fit: fit
  check: check
  bootstrap: check
  table: table
  figure: figure
group-components:
  prepare: 20
  fit: 10
  check: 10
  table: 30
  figure: 15
