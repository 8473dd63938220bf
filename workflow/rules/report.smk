# Takes fits and checks. Makes each table and figure, the supplement, and the index of studies.


rule table:
    """Build one table."""
    input:
        PLAN.inputs("table"),
    output:
        csv=report(RESULTS / "{study}/tables/{name}.csv", category="{study}", subcategory="Tables"),
        part=RESULTS / "{study}/.work/tables/{name}.json",
    log:
        RESULTS / "logs/{study}/table/{name}.log",
    benchmark:
        RESULTS / "benchmarks/{study}/table/{name}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PLAN.memory,
        runtime=PLAN.minutes("table"),
    params:
        job=PLAN.command("table"),
    shell:
        "{params.job:q} {log:q}"


rule figure:
    """Draw one figure."""
    input:
        PLAN.inputs("figure"),
    output:
        png=report(
            RESULTS / "{study}/figures/{name}.png", category="{study}", subcategory="Figures"
        ),
        pdf=RESULTS / "{study}/figures/{name}.pdf",
        part=RESULTS / "{study}/.work/figures/{name}.json",
    log:
        RESULTS / "logs/{study}/figure/{name}.log",
    benchmark:
        RESULTS / "benchmarks/{study}/figure/{name}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PLAN.memory,
        runtime=PLAN.minutes("figure"),
    params:
        job=PLAN.command("figure"),
    shell:
        "{params.job:q} {log:q}"


rule supplement:
    """Put a study's tables and figures together."""
    input:
        PLAN.inputs("supplement"),
    output:
        html=report(
            RESULTS / "{study}/supplement.html", category="{study}", subcategory="Supplement"
        ),
        word=RESULTS / "{study}/supplement.docx",
        latex=RESULTS / "{study}/supplement.tex",
        provenance=RESULTS / "{study}/provenance.json",
    log:
        RESULTS / "logs/{study}/supplement.log",
    benchmark:
        RESULTS / "benchmarks/{study}/supplement.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PLAN.memory,
        runtime=PLAN.minutes("supplement"),
    params:
        job=PLAN.command("supplement"),
    shell:
        "{params.job:q} {log:q}"


rule index:
    """Link every study."""
    input:
        PLAN.inputs("index"),
    output:
        RESULTS / "index.html",
    log:
        RESULTS / "logs/index.log",
    benchmark:
        RESULTS / "benchmarks/index.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=PLAN.command("index"),
    shell:
        "{params.job:q} {log:q}"
