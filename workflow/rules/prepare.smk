"""Takes a study's tables. Makes one analysis set for each way that its variants choose their data."""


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
    params:
        job=PLAN.command("prepare"),
    shell:
        "{params.job:q} {log:q}"
