# In: results/<study>/runs/. Out: results/<study>/tables/, study.json, and the combined results/tables/.


rule stamp:
    """Marks which version of the study the tables are for, so that any edit makes them again."""
    output:
        STUDY + "/runs/current-{key}",
    log:
        STUDY + "/logs/current-{key}.log",
    localrule: True
    params:
        job="stamp",
        options=[],
    message:
        "{wildcards.study}: noting the study's version"
    shell:
        JOB


use rule stamp as stamp_list with:
    output:
        RESULTS + "logs/current-{key}",
    log:
        RESULTS + "logs/list-{key}.log",
    message:
        "Noting the list of studies"


rule analyse:
    """PRCC, Sobol' indices, checks and the comparison, from a shard at a time."""
    input:
        lambda wildcards: PLAN[wildcards].stamp,
        lambda wildcards: PLAN[wildcards].parts(theory=False),
        lambda wildcards: PLAN[wildcards].shards("design"),
        lambda wildcards: PLAN[wildcards].shards("runs"),
    output:
        STUDY + "/study.json",
        [
            report(
                f"{STUDY}/tables/{name}.csv",
                caption="../report/table.rst",
                category="{study}",
                subcategory="Tables",
            )
            for name in ALWAYS_WRITTEN
        ],
    log:
        STUDY + "/logs/analyse.log",
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        job="analyse",
        options=study_options,
    message:
        "{wildcards.study}: analysing"
    shell:
        JOB


rule aggregate:
    """The tables of all studies together, with a `study` column."""
    input:
        PLAN.stamp,
        lambda wildcards: PLAN.each("study.json"),
    output:
        [f"{RESULTS}tables/{name}.csv" for name in ALWAYS_WRITTEN],
    log:
        RESULTS + "logs/aggregate.log",
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        job="aggregate",
        options=[],
    message:
        "Combining the tables"
    shell:
        JOB
