# yaml-language-server: $schema=../../schemas/model.json
title: SEIR-SI model with severe cases and two controls
source: Yoda, Ouedraogo, Ouedraogo and Guiro (2024), "Mathematical analysis and optimal control of Dengue fever epidemic model"
time_unit: day
states:
  S_H: susceptible people
  E_H: exposed people
  I_R: simple cases
  I_D: severe cases
  R_H: recovered people
  D_H: the dead
  S_V: susceptible mosquitoes
  I_V: infectious mosquitoes
parameters:
  Lambda_H: {description: human recruitment, unit: 1/day}
  Lambda_V: {description: mosquito recruitment, unit: 1/day}
  beta_H: {description: transmission from mosquitoes to people, unit: 1/day}
  beta_V: {description: transmission from people to mosquitoes, unit: 1/day}
  mu_H: {description: human death rate, unit: 1/day}
  mu_V: {description: mosquito death rate, unit: 1/day}
  eta: {description: progression to illness, unit: 1/day}
  gamma_1: {description: rate of leaving simple illness, unit: 1/day}
  gamma_2: {description: rate of leaving severe illness, unit: 1/day}
  theta: share of simple cases that recover
  rho: share of severe cases that recover
  u: treatment
  v: prevention
definitions:
  N_H: S_H + E_H + I_R + I_D + R_H
  N_V: S_V + I_V
  human_infections: (1 - v) * beta_H * S_H * I_V / N_H
  mosquito_infections: (1 - u) * beta_V * S_V * (I_R + I_D) / N_V
equations:
  S_H: Lambda_H - human_infections - mu_H * S_H
  E_H: human_infections - (mu_H + eta) * E_H
  I_R: eta * E_H - (1 - u) * gamma_1 * I_R - mu_H * I_R
  I_D: (1 - u) * ((1 - theta) * gamma_1 * I_R - gamma_2 * I_D) - mu_H * I_D
  R_H: (1 - u) * (theta * gamma_1 * I_R + rho * gamma_2 * I_D) - mu_H * R_H
  D_H: (1 - u) * (1 - rho) * gamma_2 * I_D
  S_V: Lambda_V - mosquito_infections - mu_V * S_V
  I_V: mosquito_infections - mu_V * I_V
infected: [E_H, I_R, I_D, I_V]
new_infections:
  E_H: human_infections
  I_V: mosquito_infections
