# yaml-language-server: $schema=../../schemas/study.json
# The paper gives no N_H or N_M. With its starting totals, R0 is near 51 where it shows extinction,
# so this study draws the same kinds of figure as the paper, but cannot reproduce them.
title: Mahato (2018), in counts
model: ../models/mahato2018_counts.yaml
parameters: # Table 2; every range is assumed
  beta: {baseline: 0.004, spread: 0.25}
  beta_M: {baseline: 0.01, spread: 0.25}
  delta: {baseline: 0.6, spread: 0.25}
  B_H: {baseline: 0.8, spread: 0.25}
  B_M: {baseline: 0.7, spread: 0.25}
  eta: {baseline: 0.2, spread: 0.25}
  theta: {baseline: 0.1, spread: 0.25}
  mu_h: {baseline: 0.6, spread: 0.25}
  mu_m: {baseline: 0.4, spread: 0.25}
  mu_d: {baseline: 0.3, spread: 0.25}
  N_H: 10199 # assumed: the starting totals
  N_M: 1099
initial: {S_H: 9999, I_H: 100, R_H: 100, S_M: 999, I_M: 100}
horizon: 20 # assumed
outcomes:
  peak_cases: peak(I_H)
  peak_day: time_of_peak(I_H)
  infections: integral(human_infections)
  deaths: integral(mu_d * I_H)
sweeps: # the paper sweeps eta from 0.2 to 0.55; the other values are assumed
  eta: [0.2, 0.3, 0.4, 0.55]
  beta: [0.001, 0.002, 0.004, 0.008]
  theta: [0, 0.1, 0.3, 0.6]
scenarios:
  table_3: {beta: 0.5, beta_M: 0.7, delta: 0.9, eta: 0.5, mu_h: 0.4, mu_m: 0.8, mu_d: 0.9}
