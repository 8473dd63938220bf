# Takes a fit. Makes its checks against simulated and shuffled data, and recovery studies.


rule check:
    """Run one variant's simulation and permutation checks."""
    input:
        PLAN.inputs("check"),
        PLAN.kernels("check"),
    output:
        checks=RESULTS / "{study}/checks/{name}/checks.json",
        infectors=RESULTS / "{study}/checks/{name}/infectors.csv",
    log:
        RESULTS / "logs/{study}/check/{name}.log",
    benchmark:
        RESULTS / "benchmarks/{study}/check/{name}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PLAN.memory,
        runtime=PLAN.minutes("check"),
    params:
        job=PLAN.command("check"),
    shell:
        "{params.job:q} {log:q}"


rule trials:
    """Simulate a batch of data sets at known values, and fit each."""
    input:
        PLAN.inputs("trials"),
        PLAN.kernels("trials"),
    output:
        RESULTS / "{study}/.work/trials/{name}.json",
    log:
        RESULTS / "logs/{study}/trials/{name}.log",
    benchmark:
        RESULTS / "benchmarks/{study}/trials/{name}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PLAN.memory,
        runtime=PLAN.minutes("trials"),
    params:
        job=PLAN.command("trials"),
    shell:
        "{params.job:q} {log:q}"


rule recovery:
    """Gather a recovery study's trials, and fit them pooled."""
    input:
        PLAN.inputs("recovery"),
        PLAN.kernels("recovery"),
    output:
        RESULTS / "{study}/recovery/{name}.json",
    log:
        RESULTS / "logs/{study}/recovery/{name}.log",
    benchmark:
        RESULTS / "benchmarks/{study}/recovery/{name}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PLAN.memory,
        runtime=PLAN.minutes("recovery"),
    params:
        job=PLAN.command("recovery"),
    shell:
        "{params.job:q} {log:q}"


rule bootstrap:
    """Test for onward transmission, by simulating with none."""
    input:
        PLAN.inputs("bootstrap"),
        PLAN.kernels("bootstrap"),
    output:
        RESULTS / "{study}/checks/{name}/onward.json",
    log:
        RESULTS / "logs/{study}/bootstrap/{name}.log",
    benchmark:
        RESULTS / "benchmarks/{study}/bootstrap/{name}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PLAN.memory,
        runtime=PLAN.minutes("bootstrap"),
    params:
        job=PLAN.command("bootstrap"),
    shell:
        "{params.job:q} {log:q}"
