# Takes an analysis set. Makes each variant's posterior draws and its summary.

FIT = RuleJobs(RUN, "fit")
BATCH = RuleJobs(RUN, "batch")


rule compile:
    """Compile one likelihood's kernels, once for all fits."""
    output:
        RUN.path(".work/kernels-{name}.txt"),
    log:
        RUN.path("logs/compile-{name}.log"),
    benchmark:
        RUN.path("benchmarks/compile-{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: memory_mb(None, attempt),
        runtime=lambda wildcards, attempt: minutes(None, ["compile"], attempt),
    params:
        program=RUN.program,
        code=RUN.software.digest("fit"),
    shell:
        "{params.program:q} compile --name={wildcards.name:q} --log={log:q}"


rule fit:
    """Sample one variant's posterior and maximise its likelihood."""
    input:
        study=FIT.resolved_study,
        analysis_set=FIT.made_by("prepare"),
        kernels=FIT.kernels,
    output:
        summary=RUN.path("{study}/fits/{name}/summary.json"),
        draws=RUN.path("{study}/fits/{name}/draws.csv.gz"),
        trace=RUN.path("{study}/fits/{name}/trace.csv.gz"),
        fingerprint=RUN.path("{study}/fits/{name}/fingerprint.json"),
    log:
        RUN.path("logs/{study}/fit/{name}.log"),
    benchmark:
        RUN.path("benchmarks/{study}/fit/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FIT.memory,
        runtime=FIT.minutes,
    params:
        program=RUN.program,
        settings=FIT.settings,
        code=FIT.code,
    shell:
        "{params.program:q} fit --study={wildcards.study:q} --name={wildcards.name:q} --log={log:q}"


rule batch:
    """Fit and check several variants into the store, reusing those that are finished already."""
    input:
        study=BATCH.resolved_study,
        analysis_set=BATCH.made_by("prepare"),
        kernels=BATCH.kernels,
    output:
        RUN.path("{study}/.work/batches/{name}.json"),
    log:
        RUN.path("logs/{study}/batch/{name}.log"),
    benchmark:
        RUN.path("benchmarks/{study}/batch/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=BATCH.memory,
        runtime=BATCH.minutes,
    params:
        program=RUN.program,
        settings=BATCH.settings,
        code=BATCH.code,
    shell:
        "{params.program:q} batch --study={wildcards.study:q} --name={wildcards.name:q}"
        " --log={log:q}"


# A batch holds variants of a large cross, or any variants on a cluster.
# These rules declare every result of each batch, and take those files over from `fit` and `check`.
for part in RUN.batch_parts():

    rule:
        """Move a batch's fits and checks from the store to their places."""
        name:
            part.rule
        input:
            part.listing,
        output:
            part.results,
        log:
            RUN.path(f"logs/{part.study}/unpack/{part.rule}.log"),
        localrule: True
        conda:
            ENVIRONMENT
        params:
            program=RUN.program,
            study=part.study,
            name=part.batch,
            members=part.members,
        shell:
            "{params.program:q} unpack --study={params.study:q} --name={params.name}"
            " --members={params.members} --log={log:q}"
