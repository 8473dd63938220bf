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
    """Fit and check several variants into the store: those of a large cross, or any on a cluster.

    Fits that are finished already are kept, so a failure, a kill or an edit costs only what it must.
    """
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


# Each batch has a rule that declares all its results. It takes them over from `fit` and `check`.
for study, batch, results in RUN.batches():

    rule:
        """Move one batch's fits and checks from the store to their places."""
        name:
            f"unpack_{batch}"
        input:
            RUN.batch_list(study, batch),
        output:
            results,
        log:
            RUN.path(f"logs/{study}/unpack/{batch}.log"),
        localrule: True
        conda:
            ENVIRONMENT
        params:
            program=RUN.program,
            study=study,
            name=batch,
        shell:
            "{params.program:q} unpack --study={params.study:q} --name={params.name} --log={log:q}"
