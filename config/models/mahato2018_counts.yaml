# yaml-language-server: $schema=../../schemas/model.json
title: SIRS-SI model in counts
source: Mahato (2018), doi 10.5281/zenodo.15352311
time_unit: day # assumed
states:
  S_H: susceptible people
  I_H: infectious people
  R_H: recovered people
  S_M: susceptible mosquitoes
  I_M: infectious mosquitoes
parameters:
  beta: transmission from mosquitoes to people
  beta_M: transmission from people to mosquitoes
  B_H: {description: human birth rate, unit: 1/day}
  delta: {description: loss of immunity, unit: 1/day}
  eta: {description: recovery rate, unit: 1/day}
  theta: {description: vertical transmission, unit: 1/day}
  mu_h: {description: human death rate, unit: 1/day}
  mu_d: {description: death rate from dengue, unit: 1/day}
  mu_m: {description: mosquito death rate, unit: 1/day}
  B_M: {description: mosquito birth rate, unit: 1/day}
  N_H: people # constants: as living totals, N_H and N_M allow no equilibrium
  N_M: mosquitoes
definitions:
  human_infections: beta * S_H * I_M
  mosquito_infections: beta_M * S_M * I_H # the paper misprints I_M for I_H
equations:
  S_H: B_H * N_H - human_infections - mu_h * S_H + delta * R_H
  I_H: human_infections - (mu_h + mu_d + eta - theta) * I_H
  R_H: eta * I_H - (mu_h + delta) * R_H
  S_M: B_M * N_M - mosquito_infections - mu_m * S_M
  I_M: mosquito_infections - mu_m * I_M
infected: [I_H, I_M]
new_infections: # the paper counts vertical transmission (theta) in V
  I_H: human_infections
  I_M: mosquito_infections
