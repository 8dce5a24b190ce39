# yaml-language-server: $schema=../../schemas/study.json
title: Tewa et al. (2009)
model: ../models/tewa2009.yaml
parameters: # every value and range is assumed
  b: {baseline: 1, spread: 0.25}
  beta_H: {baseline: 0.75, spread: 0.25}
  beta_V: {baseline: 0.75, spread: 0.25}
  N_H: {baseline: 600, spread: 0.25}
  m: {baseline: 100, spread: 0.25}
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
