# Snakemake reads this by itself.
rerun-incomplete: true # after a kill, redo the jobs that were under way
keep-going: true # a study that fails does not stop the others
show-failed-logs: true
scheduler: greedy # the default solves an integer program before each job
