# Takes an analysis set. Makes each variant's posterior draws and its summary.


rule compile:
    """Compile one likelihood's kernels, once for all fits."""
    input:
        PLAN.inputs("compile"),
    output:
        RESULTS / ".work/kernels-{name}.txt",
    log:
        RESULTS / "logs/compile-{name}.log",
    benchmark:
        RESULTS / "benchmarks/compile-{name}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PLAN.memory,
        runtime=PLAN.minutes("compile"),
    params:
        job=PLAN.command("compile"),
    shell:
        "{params.job:q} {log:q}"


rule fit:
    """Sample one variant's posterior and maximise its likelihood."""
    input:
        PLAN.inputs("fit"),
        PLAN.kernels("fit"),
    output:
        summary=RESULTS / "{study}/fits/{name}/summary.json",
        draws=RESULTS / "{study}/fits/{name}/draws.csv.gz",
        trace=RESULTS / "{study}/fits/{name}/trace.csv.gz",
    log:
        RESULTS / "logs/{study}/fit/{name}.log",
    benchmark:
        RESULTS / "benchmarks/{study}/fit/{name}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PLAN.memory,
        runtime=PLAN.minutes("fit"),
    params:
        job=PLAN.command("fit"),
    shell:
        "{params.job:q} {log:q}"


rule batch:
    """Fit and check several variants: those of a large cross, or any on a cluster."""
    input:
        PLAN.inputs("batch"),
        PLAN.kernels("batch"),
    output:
        RESULTS / "{study}/.work/batches/{name}.json",
    log:
        RESULTS / "logs/{study}/batch/{name}.log",
    benchmark:
        RESULTS / "benchmarks/{study}/batch/{name}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PLAN.memory,
        runtime=PLAN.minutes("batch"),
    params:
        job=PLAN.command("batch"),
    shell:
        "{params.job:q} {log:q}"
