# In: a study file. Out: results/<study>/runs/, named by digests of what each file depends on.


rule sample:
    """The base matrices of one shard of the Sobol' design."""
    output:
        STUDY + "/runs/sobol-{key}/{blocks}.design.npz",
    log:
        STUDY + "/logs/sobol-{key}/{blocks}.design.log",
    priority: 2
    resources:
        mem_mb=1000,
        runtime=20,
    params:
        job="sample",
        options=study_options,
    message:
        "{wildcards.study}: sampling blocks {wildcards.blocks}"
    shell:
        JOB


rule simulate:
    """Every output of every run in one shard."""
    input:
        rules.sample.output,
    output:
        STUDY + "/runs/sobol-{key}/{blocks}.runs.npz",
    log:
        STUDY + "/logs/sobol-{key}/{blocks}.runs.log",
    threads: lambda wildcards: PLAN[wildcards].threads(CORES)
    resources:
        mem_mb=1500,
        runtime=120,
    params:
        job="simulate",
        options=study_options,
    message:
        "{wildcards.study}: simulating blocks {wildcards.blocks}"
    shell:
        JOB


rule compute:
    """One part of a study: the hypercube, screening, dynamics, control or theory."""
    output:
        STUDY + "/runs/{part,[a-z]+}-{key}.json",
    log:
        STUDY + "/logs/{part}-{key}.log",
    priority: 1
    threads: lambda wildcards: PLAN[wildcards].part_threads(wildcards.part, CORES)
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        job="compute",
        options=study_options,
    message:
        "{wildcards.study}: computing the {wildcards.part} part"
    shell:
        JOB
