# yaml-language-server: $schema=../../schemas/study.json
title: Ouedraogo and Guiro (2023), standard incidence
model: ../models/ouedraogo2023_standard.yaml
parameters: # the paper writes this form with both alphas at 1; the rest is assumed, from its mass-action set
  alpha_1: {baseline: 1, spread: 0.25}
  alpha_2: {baseline: 1, spread: 0.25}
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
