# yaml-language-server: $schema=../../schemas/model.json
title: SIR-SI model with other hosts
source: Tewa et al. (2009), as given by Ouedraogo and Guiro (2023)
time_unit: day # assumed
states:
  S_H: susceptible people
  I_H: infectious people
  R_H: immune people
  S_V: susceptible mosquitoes
  I_V: infectious mosquitoes
parameters:
  b: {description: bites by one mosquito, unit: 1/day}
  beta_H: chance that an infectious bite infects a person
  beta_V: chance that biting a case infects a mosquito
  N_H: people
  m: other hosts that mosquitoes bite
  A: {description: mosquito recruitment, unit: 1/day}
  mu_H: {description: human death rate, unit: 1/day}
  mu_V: {description: mosquito death rate, unit: 1/day}
  gamma_H: {description: recovery rate, unit: 1/day}
definitions:
  human_infections: beta_H * b * S_H * I_V / (N_H + m)
  mosquito_infections: beta_V * b * S_V * I_H / (N_H + m)
equations:
  S_H: mu_H * N_H - human_infections - mu_H * S_H
  I_H: human_infections - (mu_H + gamma_H) * I_H
  R_H: gamma_H * I_H - mu_H * R_H
  S_V: A - mosquito_infections - mu_V * S_V
  I_V: mosquito_infections - mu_V * I_V
infected: [I_H, I_V]
new_infections:
  I_H: human_infections
  I_V: mosquito_infections
