# Takes a study file and its tables. Makes an analysis set for each way that its variants choose data.


rule download:
    """Fetch a public file, or find it in the mirror. Its name starts with its checksum."""
    input:
        study=study_file,
    output:
        result("{study}/.work/downloads/{name}"),
    log:
        result("logs/{study}/download/{name}.log"),
    benchmark:
        result("benchmarks/{study}/download/{name}.tsv")
    localrule: True  # A cluster's nodes often have no network.
    conda:
        ENVIRONMENT
    params:
        job=job,
        study=study_path,
        table=table_to_download,
    shell:
        "{params.job:q} download --study={params.study:q} --name={params.table:q}"
        " --output {output:q} --log={log:q}"


rule prepare:
    """Apply the case definition, the exclusions and the follow-up."""
    input:
        study=study_file,
        tables=users_files("prepare"),
        downloads=downloads("prepare"),
    output:
        analysis_set=result("{study}/.work/prepared/{name}.pickle"),
        record=result("{study}/.work/fingerprints/prepare/{name}.json"),
    log:
        result("logs/{study}/prepare/{name}.log"),
    benchmark:
        result("benchmarks/{study}/prepare/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("prepare"),
    params:
        job=job,
        study=study_path,
        settings=settings("prepare"),
        checksums=checksums("prepare"),
        code=SOFTWARE.digest("prepare"),
        fingerprint=fingerprint("prepare"),
    shell:
        "{params.job:q} prepare --study={params.study:q} --name={wildcards.name:q}"
        " --output {output:q} --expect={params.fingerprint} --log={log:q}"
