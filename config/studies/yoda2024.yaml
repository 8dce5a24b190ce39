# yaml-language-server: $schema=../../schemas/study.json
title: Yoda et al. (2024)
model: ../models/yoda2024.yaml
parameters: # Table 1; every range is assumed
  Lambda_H: {baseline: 200, spread: 0.25}
  Lambda_V: {baseline: 100, spread: 0.25}
  beta_H: {baseline: 0.41, spread: 0.25}
  beta_V: {baseline: 0.51, spread: 0.25}
  mu_H: {baseline: 0.3, spread: 0.25}
  mu_V: {baseline: 0.2, spread: 0.25}
  eta: {baseline: 0.8, spread: 0.25}
  gamma_1: {baseline: 0.5, spread: 0.25}
  gamma_2: {baseline: 0.3, spread: 0.25}
  theta: {baseline: 0.1, spread: 0.25}
  rho: {baseline: 0.3, spread: 0.25}
  u: 0
  v: 0
initial: # assumed: a wave of cases that overshoots the endemic level
  {S_H: 600, E_H: 20, I_R: 10, I_D: 5, R_H: 0, D_H: 0, S_V: 100, I_V: 400}
horizon: 365 # assumed
outcomes:
  peak_cases: peak(I_R + I_D)
  peak_day: time_of_peak(I_R + I_D)
  infections: integral(human_infections)
  severe_cases: integral((1 - u) * (1 - theta) * gamma_1 * I_R)
  deaths: final(D_H)
scenarios:
  low: {rho: 0.99, eta: 0.3, theta: 0.4, beta_H: 0.5, beta_V: 0.21}
  table_2: {mu_H: 0.4, mu_V: 0.3, eta: 0.3, theta: 0.001, beta_H: 0.0005, beta_V: 0.0021}
published:
  R0: 1.289688122976037
  scenarios:
    low: {R0: 0.70156}
    table_2:
      elasticities:
        {eta: 0.285714285, theta: -0.00020842, gamma_1: 0.631883655, gamma_2: -0.089233609, mu_H: -0.532921918}
control: # assumed: the paper gives no weights, start or horizon
  controls: {u: [0, 1], v: [0, 1]}
  cost: I_R + I_D + I_V + 50 * u^2 / 2 + 50 * v^2 / 2
  horizon: 30
  initial: {S_H: 600, E_H: 20, I_R: 10, I_D: 5, R_H: 0, D_H: 0, S_V: 450, I_V: 50}
