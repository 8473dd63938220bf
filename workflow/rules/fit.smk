# Takes an analysis set. Makes each variant's posterior draws and its summary.


rule compile:
    """Compile one likelihood's kernels, once for all fits. They wait for it, so it goes first."""
    output:
        result(".work/kernels-{name}.txt"),
    log:
        result("logs/compile-{name}.log"),
    benchmark:
        result("benchmarks/compile-{name}.tsv")
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=lambda wildcards, attempt: resources.minutes(None, ["compile"], attempt),
    params:
        job=job,
        code=SOFTWARE.digest("fit"),
    shell:
        "{params.job:q} compile --name={wildcards.name:q} --output {output:q} --log={log:q}"


rule fit:
    """Sample one variant's posterior and maximise its likelihood."""
    input:
        study=study_file,
        analysis_set=results_for("fit", "prepare"),
        kernels=kernels("fit"),
    output:
        summary=result("{study}/fits/{variant}/summary.json"),
        draws=result("{study}/fits/{variant}/draws.csv.gz"),
        trace=result("{study}/fits/{variant}/trace.csv.gz"),
        record=result("{study}/fits/{variant}/fingerprint.json"),
    log:
        result("logs/{study}/fit/{variant}.log"),
    benchmark:
        result("benchmarks/{study}/fit/{variant}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("fit"),
    params:
        job=job,
        study=study_path,
        settings=settings("fit"),
        code=SOFTWARE.digest("fit"),
        fingerprint=fingerprint("fit"),
    shell:
        "{params.job:q} fit --study={params.study:q} --variant={wildcards.variant:q}"
        " --data {input.analysis_set:q}"
        " --output {output:q} --expect={params.fingerprint} --log={log:q}"


rule batch:
    """Fit and check several variants into the store, reusing those that are finished already."""
    input:
        study=study_file,
        analysis_set=results_for("batch", "prepare"),
        kernels=kernels("batch"),
    output:
        done=result("{study}/.work/batches/{name}"),
    log:
        result("logs/{study}/batch/{name}.log"),
    benchmark:
        result("benchmarks/{study}/batch/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("batch"),
    params:
        job=job,
        study=study_path,
        steps=lambda wildcards: list(map(" ".join, BATCHES[wildcards.study][wildcards.name])),
        fingerprint=fingerprint("batch"),
    shell:
        "{params.job:q} batch --study={params.study:q} --name={wildcards.name:q}"
        " --data {input.analysis_set:q}"
        " --output {output:q} --expect={params.fingerprint} --log={log:q}"


# A batch holds variants of a large cross, or any variants on a cluster. These rules declare each
# batch's results. They have no wildcards, so Snakemake prefers them to `fit` and `check`.
for study, batches in BATCHES.items():
    for batch, steps in batches.items():

        rule:
            """Link a batch's fits and checks from the store to their places."""
            name:
                f"unpack_{batch}"
            input:
                result(f"{study}/.work/batches/{batch}"),
            output:
                files_of(PLANS[study], steps),
            log:
                result(f"logs/{study}/unpack/{batch}.log"),
            localrule: True
            conda:
                ENVIRONMENT
            params:
                job=job,
                study=PLANS[study].study.path.as_posix(),
                batch=batch,
                fingerprint=PLANS[study].fingerprint_of(steps),
            shell:
                "{params.job:q} unpack --study={params.study:q} --name={params.batch}"
                " --expect={params.fingerprint} --log={log:q}"
