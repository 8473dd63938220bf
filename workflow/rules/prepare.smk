# Takes a study file and its tables. Makes an analysis set for each way that its variants choose data.

DOWNLOAD = RuleJobs(RUN, "download")
PREPARE = RuleJobs(RUN, "prepare")


rule resolve:
    """Store the one version of a study file that every later job of the run reads."""
    input:
        RUN.study_file,
    output:
        RUN.path("{study}/.work/study.json"),
    log:
        RUN.path("logs/{study}/resolve.log"),
    benchmark:
        RUN.path("benchmarks/{study}/resolve.tsv")
    localrule: True
    conda:
        ENVIRONMENT
    params:
        program=RUN.program,
        file=RUN.study_path,
        options=RUN.study_options,
        version=RUN.study_version,
    shell:
        "{params.program:q} resolve --file={params.file:q} --version={params.version}"
        " --log={log:q} --options {params.options:q}"


rule download:
    """Fetch a public file, or find it in the mirror, and verify it."""
    input:
        study=DOWNLOAD.resolved_study,
    output:
        RUN.path("{study}/.work/downloads/{name}"),
    log:
        RUN.path("logs/{study}/download/{name}.log"),
    benchmark:
        RUN.path("benchmarks/{study}/download/{name}.tsv")
    localrule: True  # A cluster's nodes often have no network.
    conda:
        ENVIRONMENT
    params:
        program=RUN.program,
        settings=DOWNLOAD.settings,
    shell:
        "{params.program:q} download --study={wildcards.study:q} --name={wildcards.name:q}"
        " --log={log:q}"


rule prepare:
    """Apply the case definition, the exclusions and the follow-up."""
    input:
        study=PREPARE.resolved_study,
        tables=PREPARE.users_files,
        downloads=PREPARE.made_by("download"),
    output:
        analysis_set=RUN.path("{study}/.work/prepared/{name}.pickle"),
        fingerprint=RUN.path("{study}/.work/fingerprints/prepare/{name}.json"),
    log:
        RUN.path("logs/{study}/prepare/{name}.log"),
    benchmark:
        RUN.path("benchmarks/{study}/prepare/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=PREPARE.memory,
        runtime=PREPARE.minutes,
    params:
        program=RUN.program,
        settings=PREPARE.settings,
        code=PREPARE.code,
    shell:
        "{params.program:q} prepare --study={wildcards.study:q} --name={wildcards.name:q}"
        " --log={log:q}"
