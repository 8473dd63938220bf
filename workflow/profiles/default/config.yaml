# One failed fit does not stop the others.
keep-going: true
# A killed run resumes with the same command. homespread holds a lock of its own, which,
# unlike Snakemake's, ends with the process. A file is never half written, and a result that a
# killed job left has no valid fingerprint.
nolock: true
ignore-incomplete: true
rerun-incomplete: true
# Each result's own fingerprint covers its settings, its data and its code. Snakemake's records
# would only add needless reruns, such as of a fit that `homespread fit` has just made.
rerun-triggers: [mtime]
max-checksum-file-size: 0
# Jobs are small and alike, so an optimal schedule would cost more than it saves.
scheduler: greedy
