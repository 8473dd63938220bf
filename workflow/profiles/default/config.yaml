# One failed fit does not stop the others.
keep-going: true

# A killed run resumes with the same command. homespread holds a lock of its own, which,
# unlike Snakemake's, ends with the process.
nolock: true
rerun-incomplete: true

# A job that Snakemake runs needlessly only links its result from the store, which is quicker than
# taking the checksums of its inputs.
max-checksum-file-size: 0

# Jobs are small and alike, so an optimal schedule would cost more than it saves.
scheduler: greedy
