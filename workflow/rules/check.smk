# Takes a fit. Makes its checks against simulated and shuffled data, and recovery studies.


rule check:
    """Check one variant's fit, and find who infected whom and which households matter most."""
    input:
        study=study_file,
        analysis_set=results_for("check", "prepare"),
        draws=result("{study}/fits/{variant}/draws.csv.gz"),
        kernels=kernels("check"),
    output:
        checks=result("{study}/checks/{variant}/checks.json"),
        infectors=result("{study}/checks/{variant}/infectors.csv"),
        influence=result("{study}/checks/{variant}/influence.csv"),
        infections=result("{study}/checks/{variant}/infections.csv"),
        record=result("{study}/checks/{variant}/fingerprint.json"),
    log:
        result("logs/{study}/check/{variant}.log"),
    benchmark:
        result("benchmarks/{study}/check/{variant}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("check"),
    params:
        job=job,
        study=study_path,
        settings=settings("check"),
        code=SOFTWARE.digest("check"),
        fingerprint=fingerprint("check"),
    shell:
        "{params.job:q} check --study={params.study:q} --variant={wildcards.variant:q}"
        " --data {input.analysis_set:q} --draws {input.draws:q}"
        " --output {output:q} --expect={params.fingerprint} --log={log:q}"


rule bootstrap:
    """Test for onward transmission, by simulating with none."""
    input:
        study=study_file,
        analysis_set=results_for("bootstrap", "prepare"),
        kernels=kernels("bootstrap"),
    output:
        test=result("{study}/checks/{variant}/onward.json"),
        record=result("{study}/.work/fingerprints/bootstrap/{variant}.json"),
    log:
        result("logs/{study}/bootstrap/{variant}.log"),
    benchmark:
        result("benchmarks/{study}/bootstrap/{variant}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("bootstrap"),
    params:
        job=job,
        study=study_path,
        settings=settings("bootstrap"),
        code=SOFTWARE.digest("check"),
        fingerprint=fingerprint("bootstrap"),
    shell:
        "{params.job:q} bootstrap --study={params.study:q} --variant={wildcards.variant:q}"
        " --data {input.analysis_set:q}"
        " --output {output:q} --expect={params.fingerprint} --log={log:q}"


rule trials:
    """Simulate some data sets at known values, and fit each."""
    input:
        study=study_file,
        analysis_set=results_for("trials", "prepare"),
        pilot=results_for("trials", "fit"),
        kernels=kernels("trials"),
    output:
        trials=result("{study}/.work/trials/{name}.json"),
        record=result("{study}/.work/fingerprints/trials/{name}.json"),
    log:
        result("logs/{study}/trials/{name}.log"),
    benchmark:
        result("benchmarks/{study}/trials/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("trials"),
    params:
        job=job,
        study=study_path,
        settings=settings("trials"),
        code=SOFTWARE.digest("check"),
        fingerprint=fingerprint("trials"),
    shell:
        "{params.job:q} trials --study={params.study:q} --name={wildcards.name:q}"
        " --data {input.analysis_set:q}"
        " --output {output:q} --expect={params.fingerprint} --log={log:q}"


rule recovery:
    """Gather a recovery study's trials, and fit them pooled."""
    input:
        study=study_file,
        trials=results_for("recovery", "trials"),
        analysis_set=results_for("recovery", "prepare"),
        pilot=results_for("recovery", "fit"),
        kernels=kernels("recovery"),
    output:
        recovery=result("{study}/recovery/{name}.json"),
        record=result("{study}/.work/fingerprints/recovery/{name}.json"),
    log:
        result("logs/{study}/recovery/{name}.log"),
    benchmark:
        result("benchmarks/{study}/recovery/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes("recovery"),
    params:
        job=job,
        study=study_path,
        settings=settings("recovery"),
        code=SOFTWARE.digest("check"),
        fingerprint=fingerprint("recovery"),
    shell:
        "{params.job:q} recovery --study={params.study:q} --name={wildcards.name:q}"
        " --data {input.analysis_set:q}"
        " --output {output:q} --expect={params.fingerprint} --log={log:q}"
