# Takes fits and checks. Makes each table and figure, the supplement, and the index of studies.
#
# These jobs can read thousands of files, so their commands name only the folder, as `--results`.


rule table:
    """Build one table."""
    input:
        study=study_file,
        files=users_files("table"),
        downloads=downloads("table"),
        analysis_sets=results_for("table", "prepare"),
        fits=results_for("table", "fit"),
        checks=results_for("table", "check", "bootstrap", "recovery"),
    output:
        csv=report(
            result("{study}/tables/{name}.csv"),
            category=category_if_current("table"),
            subcategory="Tables",
        ),
        part=result("{study}/.work/tables/{name}.json"),
        record=result("{study}/.work/fingerprints/table/{name}.json"),
    log:
        result("logs/{study}/table/{name}.log"),
    benchmark:
        result("benchmarks/{study}/table/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("table"),
    params:
        job=job,
        study=study_path,
        settings=settings("table"),
        checksums=checksums("table"),
        code=SOFTWARE.digest("report"),
        fingerprint=fingerprint("table"),
    shell:
        "{params.job:q} table --study={params.study:q} --name={wildcards.name:q}"
        " --output {output:q} --expect={params.fingerprint} --log={log:q}"


rule figure:
    """Draw one figure."""
    input:
        study=study_file,
        files=users_files("figure"),
        downloads=downloads("figure"),
        analysis_sets=results_for("figure", "prepare"),
        fits=results_for("figure", "fit"),
        checks=results_for("figure", "check", "bootstrap", "recovery"),
    output:
        png=report(
            result("{study}/figures/{name}.png"),
            category=category_if_current("figure"),
            subcategory="Figures",
        ),
        pdf=result("{study}/figures/{name}.pdf"),
        part=result("{study}/.work/figures/{name}.json"),
        record=result("{study}/.work/fingerprints/figure/{name}.json"),
    log:
        result("logs/{study}/figure/{name}.log"),
    benchmark:
        result("benchmarks/{study}/figure/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("figure"),
    params:
        job=job,
        study=study_path,
        settings=settings("figure"),
        checksums=checksums("figure"),
        code=SOFTWARE.digest("report"),
        fingerprint=fingerprint("figure"),
    shell:
        "{params.job:q} figure --study={params.study:q} --name={wildcards.name:q}"
        " --output {output:q} --expect={params.fingerprint} --log={log:q}"


rule supplement:
    """Put a study's findings, methods, tables and figures together."""
    input:
        study=study_file,
        files=users_files("supplement"),
        parts=results_for("supplement", "table", "figure"),
        fits=results_for("supplement", "fit"),
        checks=results_for("supplement", "check", "bootstrap", "recovery"),
    output:
        html=report(
            result("{study}/supplement.html"),
            category=category_if_current("supplement"),
            subcategory="Supplement",
        ),
        word=result("{study}/supplement.docx"),
        latex=result("{study}/supplement.tex"),
        provenance=result("{study}/provenance.json"),
        record=result("{study}/.work/fingerprints/supplement/supplement.json"),
    log:
        result("logs/{study}/supplement.log"),
    benchmark:
        result("benchmarks/{study}/supplement.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("supplement"),
    params:
        job=job,
        study=study_path,
        settings=settings("supplement"),
        checksums=checksums("supplement"),
        code=SOFTWARE.digest("report"),
        fingerprint=fingerprint("supplement"),
    shell:
        "{params.job:q} supplement --study={params.study:q}"
        " --output {output:q} --expect={params.fingerprint} --log={log:q}"


rule index:
    """Link every study."""
    input:
        [result(f"{study}/provenance.json") for study in PLANS],
    output:
        result("index.html"),
    log:
        result("logs/index.log"),
    benchmark:
        result("benchmarks/index.tsv")
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=job,
    shell:
        "{params.job:q} index --output {output:q} --log={log:q}"


rule verify:
    """Check each result's fingerprint, and delete any stale one that Snakemake could not see.

    The marker's name is the whole study's fingerprint, so after any change it is missing. Neither
    `--touch` nor the loss of Snakemake's records can then skip this job.
    """
    input:
        study=study_file,
        results=lambda wildcards: results_of(PLANS[wildcards.study]),
    output:
        result("{study}/.work/verified/{fingerprint}"),
    log:
        result("logs/{study}/verify/{fingerprint}.log"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=job,
        study=study_path,
    shell:
        "{params.job:q} verify --study={params.study:q}"
        " --output {output:q} --expect={wildcards.fingerprint} --log={log:q}"
