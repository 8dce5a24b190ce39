# yaml-language-server: $schema=../../schemas/study.json
title: Ouedraogo and Guiro (2023), mass action
model: ../models/ouedraogo2023.yaml
parameters: # the paper's first set; every range is assumed
  alpha_1: {baseline: 0.0005, spread: 0.25}
  alpha_2: {baseline: 0.0021, spread: 0.25}
  Lambda: {baseline: 200, spread: 0.25}
  A: {baseline: 100, spread: 0.25}
  mu_H: {baseline: 0.3, spread: 0.25}
  mu_V: {baseline: 0.2, spread: 0.25}
  gamma_H: {baseline: 0.4, spread: 0.25}
initial: # assumed: a wave of cases that overshoots the endemic level
  I_H: 10
  I_V: 400
horizon: 60 # assumed
outcomes:
  peak_cases: peak(I_H)
  peak_day: time_of_peak(I_H)
  infections: integral(human_infections)
scenarios:
  second_set: {alpha_1: 0.001, alpha_2: 0.21}
published:
  R0: 0.87
  elasticities: {gamma_H: -0.28, mu_H: -0.5}
  scenarios:
    second_set: {R0: 12.25}
