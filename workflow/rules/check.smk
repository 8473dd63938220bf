# Takes a fit. Makes its checks against simulated and shuffled data, and recovery studies.

CHECK = RuleJobs(RUN, "check")
BOOTSTRAP = RuleJobs(RUN, "bootstrap")
TRIALS = RuleJobs(RUN, "trials")
RECOVERY = RuleJobs(RUN, "recovery")


rule check:
    """Check one variant's fit, and find who infected whom and which households matter most."""
    input:
        study=CHECK.resolved_study,
        analysis_set=CHECK.made_by("prepare"),
        fit=CHECK.made_by("fit"),
        kernels=CHECK.kernels,
    output:
        checks=RUN.path("{study}/checks/{name}/checks.json"),
        infectors=RUN.path("{study}/checks/{name}/infectors.csv"),
        influence=RUN.path("{study}/checks/{name}/influence.csv"),
        infections=RUN.path("{study}/checks/{name}/infections.csv"),
        fingerprint=RUN.path("{study}/checks/{name}/fingerprint.json"),
    log:
        RUN.path("logs/{study}/check/{name}.log"),
    benchmark:
        RUN.path("benchmarks/{study}/check/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=CHECK.memory,
        runtime=CHECK.minutes,
    params:
        program=RUN.program,
        settings=CHECK.settings,
        code=CHECK.code,
    shell:
        "{params.program:q} check --study={wildcards.study:q} --name={wildcards.name:q}"
        " --log={log:q}"


rule bootstrap:
    """Test for onward transmission, by simulating with none."""
    input:
        study=BOOTSTRAP.resolved_study,
        analysis_set=BOOTSTRAP.made_by("prepare"),
        kernels=BOOTSTRAP.kernels,
    output:
        test=RUN.path("{study}/checks/{name}/onward.json"),
        fingerprint=RUN.path("{study}/.work/fingerprints/bootstrap/{name}.json"),
    log:
        RUN.path("logs/{study}/bootstrap/{name}.log"),
    benchmark:
        RUN.path("benchmarks/{study}/bootstrap/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=BOOTSTRAP.memory,
        runtime=BOOTSTRAP.minutes,
    params:
        program=RUN.program,
        settings=BOOTSTRAP.settings,
        code=BOOTSTRAP.code,
    shell:
        "{params.program:q} bootstrap --study={wildcards.study:q} --name={wildcards.name:q}"
        " --log={log:q}"


rule trials:
    """Simulate some data sets at known values, and fit each."""
    input:
        study=TRIALS.resolved_study,
        analysis_set=TRIALS.made_by("prepare"),
        pilot=TRIALS.made_by("fit"),
        kernels=TRIALS.kernels,
    output:
        trials=RUN.path("{study}/.work/trials/{name}.json"),
        fingerprint=RUN.path("{study}/.work/fingerprints/trials/{name}.json"),
    log:
        RUN.path("logs/{study}/trials/{name}.log"),
    benchmark:
        RUN.path("benchmarks/{study}/trials/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=TRIALS.memory,
        runtime=TRIALS.minutes,
    params:
        program=RUN.program,
        settings=TRIALS.settings,
        code=TRIALS.code,
    shell:
        "{params.program:q} trials --study={wildcards.study:q} --name={wildcards.name:q}"
        " --log={log:q}"


rule recovery:
    """Gather a recovery study's trials, and fit them pooled."""
    input:
        study=RECOVERY.resolved_study,
        trials=RECOVERY.made_by("trials"),
        analysis_set=RECOVERY.made_by("prepare"),
        pilot=RECOVERY.made_by("fit"),
        kernels=RECOVERY.kernels,
    output:
        recovery=RUN.path("{study}/recovery/{name}.json"),
        fingerprint=RUN.path("{study}/.work/fingerprints/recovery/{name}.json"),
    log:
        RUN.path("logs/{study}/recovery/{name}.log"),
    benchmark:
        RUN.path("benchmarks/{study}/recovery/{name}.tsv")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=RECOVERY.memory,
        runtime=RECOVERY.minutes,
    params:
        program=RUN.program,
        settings=RECOVERY.settings,
        code=RECOVERY.code,
    shell:
        "{params.program:q} recovery --study={wildcards.study:q} --name={wildcards.name:q}"
        " --log={log:q}"
