# In: a study's tables. Out: its figures/, report.html, latex/ and tables.xlsx, and results/index.html.


rule plot:
    """Every figure, as PNG and PDF, and the tables under theory/ that only figures and the report need."""
    input:
        STUDY + "/study.json",
        lambda wildcards: PLAN[wildcards].parts(theory=True),
    output:
        report(
            directory(STUDY + "/figures"),
            patterns=["{figure}.png"],
            caption="../report/figure.rst",
            category="{study}",
            subcategory="Figures",
        ),
    log:
        STUDY + "/logs/plot.log",
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        job="plot",
        options=[f"--dpi={PLAN.config.dpi}"],
        code=code_digest("report"),
    message:
        "{wildcards.study}: drawing figures"
    shell:
        JOB


rule report:
    """The report, and the main tables as LaTeX and as a workbook."""
    input:
        STUDY + "/study.json",
        STUDY + "/figures",
    output:
        report(
            STUDY + "/report.html", caption="../report/report.rst", category="{study}", subcategory="Report"
        ),
        STUDY + "/tables.xlsx",
        directory(STUDY + "/latex"),
    log:
        STUDY + "/logs/report.log",
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        job="report",
        options=[],
    message:
        "{wildcards.study}: writing the report"
    shell:
        JOB


rule index:
    """One page that compares the studies."""
    input:
        RESULTS + "tables/sobol.csv",
        lambda wildcards: PLAN.each("report.html"),
    output:
        RESULTS + "index.html",
    log:
        RESULTS + "logs/index.log",
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        job="index",
        options=[],
    message:
        "Writing the index page"
    shell:
        JOB
