# yaml-language-server: $schema=../../schemas/study.json
title: Ojo et al. (2018)
model: ../models/ojo2018.yaml
parameters:
  # The paper's values, with assumed ranges
  b: {baseline: 0.12, spread: 0.25}
  beta_hv: {baseline: 0.75, spread: 0.25}
  beta_vh: {baseline: 0.375, spread: 0.25}
  pi_h: {baseline: 20, spread: 0.25}
  pi_v: {baseline: 5000, spread: 0.25}
  mu_h: {baseline: 1 / (67 * 365), spread: 0.25}
  omega: {baseline: 1 / 730, spread: 0.25}
  gamma_1: {baseline: 0.1428, spread: 0.25}
  delta_h: {baseline: 0.001, spread: 0.25}
  delta_v: {baseline: 0.01, spread: 0.25}
  # The paper's ranges (a life of 4 to 14 days, an incubation of 2 to 6), with assumed baselines
  mu_v: {baseline: 1 / 9, range: [1 / 14, 1 / 4]}
  theta_c: {baseline: 0.25, range: [1 / 6, 1 / 2]}
  sigma_h: {baseline: 0.2, range: [0, 1]}
  sigma_v: {baseline: 0.1, range: [0, 1]}
  # Assumed
  tau_h: {baseline: 0.2, spread: 0.25}
  gamma_m: {baseline: 0.1, spread: 0.25}
  C_a: {baseline: 0.05, spread: 0.25}
  C_m: {baseline: 0.05, spread: 0.25}
  nu_h: 0 # without saturation the equations are stiff
  nu_v: 0
  pi_mh: 0
  mu_1: 0.1
  mu_2: 0.1
initial: # assumed
  I_h: 10
horizon: 365 # assumed
outcomes:
  peak_cases: peak(I_h)
  peak_day: time_of_peak(I_h)
  infections: integral(human_infections)
  deaths: integral(delta_h * I_h)
sweeps: # the parameters that the paper sweeps, at assumed values
  nu_h: [0, 0.1, 0.5, 1]
  b: [0.00001, 0.0001, 0.0012, 0.12]
  C_a: [0, 0.05, 0.25, 0.75]
  C_m: [0, 0.05, 0.25, 0.75]
scenarios:
  few_bites_saturated: {b: 0.0012, nu_h: 1}
published:
  elasticities:
    b: 1
    pi_h: 0.89
    pi_v: 0.99
    beta_hv: 0.99
    beta_vh: 0.99
    sigma_h: 0.0004
    sigma_v: 0.51
    gamma_m: 0.24
    theta_c: 0.27
    mu_h: -0.45
    mu_v: -0.93
    tau_h: -0.76
    delta_h: -0.04
    delta_v: -0.12
    C_a: -0.44
    C_m: -0.31
  not_comparable: [sigma_h, gamma_m, theta_c, mu_v, delta_h, delta_v, C_a, C_m]
