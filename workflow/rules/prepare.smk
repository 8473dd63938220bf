# Takes a study's tables. Makes an analysis set for each way that its variants choose data.


rule download:
    """Fetch a public file, or find it in the mirror, and verify it."""
    input:
        PLAN.inputs("download"),
    output:
        RESULTS / "{study}/.work/downloads/{name}",
    log:
        RESULTS / "logs/{study}/download/{name}.log",
    benchmark:
        RESULTS / "benchmarks/{study}/download/{name}.tsv"
    localrule: True  # A cluster's nodes often have no network.
    conda:
        ENVIRONMENT
    params:
        job=PLAN.command("download"),
    shell:
        "{params.job:q} {log:q}"


rule prepare:
    """Apply the case definition, the exclusions and the follow-up."""
    input:
        PLAN.inputs("prepare"),
    output:
        RESULTS / "{study}/.work/prepared/{name}.pickle",
    log:
        RESULTS / "logs/{study}/prepare/{name}.log",
    benchmark:
        RESULTS / "benchmarks/{study}/prepare/{name}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PLAN.memory,
        runtime=PLAN.minutes("prepare"),
    params:
        job=PLAN.command("prepare"),
    shell:
        "{params.job:q} {log:q}"
