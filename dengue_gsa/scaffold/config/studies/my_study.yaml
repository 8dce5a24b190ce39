# yaml-language-server: $schema=../../schemas/study.json
# Try it with `dengue-gsa check config/studies/my_study.yaml`. The values here are only examples.
title: My study
model: ../models/my_model.yaml

# ranges: my_ranges.xlsx # parameters may also come from a spreadsheet or a CSV file beside this one
parameters:
  b: {baseline: 0.5, range: [0.3, 0.8]} # uncertain: uniform unless you name a distribution
  beta_H: {baseline: 0.4, spread: 0.25} # baseline ± 25 %
  beta_V: {baseline: 0.4, spread: 0.25}
  m: {baseline: 2, range: [1, 10], distribution: loguniform}
  gamma: {distribution: lognormal, interval: [1 / 10, 1 / 4]} # its central 95 %
  lifespan: {baseline: 14, range: [8, 30], distribution: triangular, unit: day}
  mu_V: 1 / lifespan # derived from another parameter
  mu_H: 1 / (70 * 365) # fixed
  N: 100000

initial: # a state left out starts at its disease-free value
  S_H: N - 10
  I_H: 10
horizon: 365

outcomes: # R0 is always analysed too
  peak_cases: peak(I_H)
  peak_day: time_of_peak(I_H)
  infections: integral(human_infections)

sweeps: # curves as one parameter takes each value
  m: [1, 2, 5]
