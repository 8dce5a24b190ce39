# yaml-language-server: $schema=../../schemas/study.json
title: Mahato (2018), in proportions
model: ../models/mahato2018.yaml
parameters: # Table 3; every range is assumed
  beta: {baseline: 0.5, spread: 0.25}
  beta_M: {baseline: 0.7, spread: 0.25}
  delta: {baseline: 0.9, spread: 0.25}
  B_H: {baseline: 0.8, spread: 0.25}
  eta: {baseline: 0.5, spread: 0.25}
  theta: {baseline: 0.1, spread: 0.25}
  mu_h: {baseline: 0.4, spread: 0.25}
  mu_m: {baseline: 0.8, spread: 0.25}
  mu_d: {baseline: 0.9, spread: 0.25}
initial: # assumed: the shares of the paper's starting counts
  S_H: 9999 / 10199
  I_H: 100 / 10199
  I_M: 100 / 1099
horizon: 20 # assumed
outcomes:
  peak_cases: peak(I_H)
  peak_day: time_of_peak(I_H)
  infections: integral(human_infections)
  deaths: integral(mu_d * I_H)
sweeps: # the paper sweeps eta from 0.2 to 0.55; the other values are assumed
  eta: [0.2, 0.3, 0.4, 0.55]
  beta: [0.25, 0.5, 1, 2]
  theta: [0, 0.1, 0.3, 0.6]
scenarios:
  table_2: {beta: 0.004, beta_M: 0.01, delta: 0.6, eta: 0.2, mu_h: 0.6, mu_m: 0.4, mu_d: 0.3}
published:
  R0: 1.399
  scenarios:
    table_2: {R0: 0.0066}
