# Takes fits and checks. Makes each table and figure, the supplement, and the index of studies.

TABLE = RuleJobs(RUN, "table")
FIGURE = RuleJobs(RUN, "figure")
SUPPLEMENT = RuleJobs(RUN, "supplement")


rule table:
    """Build one table."""
    input:
        study=TABLE.resolved_study,
        files=TABLE.users_files,
        data=TABLE.made_by("download", "prepare"),
        fits=TABLE.made_by("fit"),
        checks=TABLE.made_by("check", "bootstrap", "recovery"),
    output:
        csv=report(
            RUN.path("{study}/tables/{name}.csv"),
            category=TABLE.report_category,
            subcategory="Tables",
        ),
        part=RUN.path("{study}/.work/tables/{name}.json"),
        fingerprint=RUN.path("{study}/.work/fingerprints/table/{name}.json"),
    log:
        RUN.path("logs/{study}/table/{name}.log"),
    benchmark:
        RUN.path("benchmarks/{study}/table/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=TABLE.memory,
        runtime=TABLE.minutes,
    params:
        program=RUN.program,
        settings=TABLE.settings,
        code=TABLE.code,
    shell:
        "{params.program:q} table --study={wildcards.study:q} --name={wildcards.name:q}"
        " --log={log:q}"


rule figure:
    """Draw one figure."""
    input:
        study=FIGURE.resolved_study,
        files=FIGURE.users_files,
        data=FIGURE.made_by("download", "prepare"),
        fits=FIGURE.made_by("fit"),
        checks=FIGURE.made_by("check", "bootstrap", "recovery"),
    output:
        png=report(
            RUN.path("{study}/figures/{name}.png"),
            category=FIGURE.report_category,
            subcategory="Figures",
        ),
        pdf=RUN.path("{study}/figures/{name}.pdf"),
        part=RUN.path("{study}/.work/figures/{name}.json"),
        fingerprint=RUN.path("{study}/.work/fingerprints/figure/{name}.json"),
    log:
        RUN.path("logs/{study}/figure/{name}.log"),
    benchmark:
        RUN.path("benchmarks/{study}/figure/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=FIGURE.memory,
        runtime=FIGURE.minutes,
    params:
        program=RUN.program,
        settings=FIGURE.settings,
        code=FIGURE.code,
    shell:
        "{params.program:q} figure --study={wildcards.study:q} --name={wildcards.name:q}"
        " --log={log:q}"


rule supplement:
    """Put a study's findings, methods, tables and figures together."""
    input:
        study=SUPPLEMENT.resolved_study,
        parts=SUPPLEMENT.made_by("table", "figure"),
        fits=SUPPLEMENT.made_by("fit"),
        checks=SUPPLEMENT.made_by("check", "bootstrap", "recovery"),
    output:
        html=report(
            RUN.path("{study}/supplement.html"),
            category=SUPPLEMENT.report_category,
            subcategory="Supplement",
        ),
        word=RUN.path("{study}/supplement.docx"),
        latex=RUN.path("{study}/supplement.tex"),
        provenance=RUN.path("{study}/provenance.json"),
        fingerprint=RUN.path("{study}/.work/fingerprints/supplement/supplement.json"),
    log:
        RUN.path("logs/{study}/supplement.log"),
    benchmark:
        RUN.path("benchmarks/{study}/supplement.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=SUPPLEMENT.memory,
        runtime=SUPPLEMENT.minutes,
    params:
        program=RUN.program,
        settings=SUPPLEMENT.settings,
        code=SUPPLEMENT.code,
    shell:
        "{params.program:q} supplement --study={wildcards.study:q} --log={log:q}"


rule index:
    """Link every study."""
    input:
        RUN.linked_results,
    output:
        page=RUN.path("index.html"),
        fingerprint=RUN.path(".work/index-fingerprint.txt"),
    log:
        RUN.path("logs/index.log"),
    benchmark:
        RUN.path("benchmarks/index.tsv")
    localrule: True
    conda:
        ENVIRONMENT
    params:
        program=RUN.program,
        code=RUN.software.digest("report"),
    shell:
        "{params.program:q} index --log={log:q}"
