"""Takes a fit. Makes its checks against simulated and shuffled data."""


rule check:
    """Run one variant's simulation and permutation checks."""
    input:
        PLAN.inputs("check"),
        ancient(PLAN.kernels("check")),
    output:
        RESULTS / "{study}/checks/{name}/checks.json",
    log:
        RESULTS / "logs/{study}/check/{name}.log",
    benchmark:
        RESULTS / "benchmarks/{study}/check/{name}.tsv"
    conda:
        ENVIRONMENT
    params:
        job=PLAN.command("check"),
    shell:
        "{params.job:q} {log:q}"
