# One failed fit does not stop the others.
keep-going: true
# A killed run resumes with the same command. homespread holds a lock of its own, which,
# unlike Snakemake's, ends with the process.
rerun-incomplete: true
nolock: true
# Each job's stamp already covers its settings, its data and its code.
rerun-triggers: [mtime]
# Jobs are small and alike, so an optimal schedule would cost more than it saves.
scheduler: greedy
