# yaml-language-server: $schema=../../schemas/model.json
title: SIR-SI model with mass-action incidence
source: Ouedraogo and Guiro (2023), "Analysis of Dengue Disease Transmission Model with General Incidence Functions"
time_unit: day # assumed
states:
  S_H: susceptible people
  I_H: infectious people
  R_H: immune people
  S_V: susceptible mosquitoes
  I_V: infectious mosquitoes
parameters:
  alpha_1: transmission from mosquitoes to people
  alpha_2: transmission from people to mosquitoes
  Lambda: {description: human recruitment, unit: 1/day}
  A: {description: mosquito recruitment, unit: 1/day}
  mu_H: {description: human death rate, unit: 1/day}
  mu_V: {description: mosquito death rate, unit: 1/day}
  gamma_H: {description: recovery rate, unit: 1/day}
definitions:
  human_infections: alpha_1 * S_H * I_V
  mosquito_infections: alpha_2 * S_V * I_H
equations:
  S_H: Lambda - human_infections - mu_H * S_H
  I_H: human_infections - (mu_H + gamma_H) * I_H
  R_H: gamma_H * I_H - mu_H * R_H
  S_V: A - mosquito_infections - mu_V * S_V
  I_V: mosquito_infections - mu_V * I_V
infected: [I_H, I_V]
new_infections:
  I_H: human_infections
  I_V: mosquito_infections
